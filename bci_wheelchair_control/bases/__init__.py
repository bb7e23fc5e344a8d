"""The bases. A new one is a module here and a line below."""

from bci_wheelchair_control.bases.base import Base, BaseCommand, BaseReading, Scan
from bci_wheelchair_interfaces.registry import Registry

__all__ = ["BASES", "Base", "BaseCommand", "BaseReading", "Scan"]

BASES: Registry[type[Base]] = Registry(
    "base",
    {
        "sim": f"{__name__}.sim:SimulatedBase",
    },
)
