"""The bases. A new one is a module here and a line below."""

from bci_wheelchair_control.bases.base import Base, BaseCommand, BaseReading, Scan
from bci_wheelchair_interfaces.registry import Registry

__all__ = ["BASES", "Base", "BaseCommand", "BaseReading", "Scan"]

BASES: Registry[type[Base]] = Registry(
    "base",
    {
        "sim": f"{__name__}.sim:SimulatedBase",
        "stm32": f"{__name__}.stm32.driver:Stm32Base",
        "epuck2": f"{__name__}.epuck2:Epuck2Base",
        "webots": f"{__name__}.webots.driver:WebotsBase",
        "gazebo": f"{__name__}.gazebo:GazeboBase",
    },
)
