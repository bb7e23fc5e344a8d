"""The bases. Any installed package can add one through an entry point."""

from bci_wheelchair_control.bases.base import Base, BaseCommand, BaseReading, DepthImage, Lens, Scan
from bci_wheelchair_interfaces.registry import Registry

__all__ = ["BASES", "Base", "BaseCommand", "BaseReading", "DepthImage", "Lens", "Scan"]

BASES: Registry[type[Base]] = Registry.installed("base", "bci_wheelchair.bases")
