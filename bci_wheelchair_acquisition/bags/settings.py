"""The recorder node's settings."""

from dataclasses import dataclass

from bci_wheelchair_interfaces.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class RecorderSettings(Settings):
    """Where the recorder writes."""

    directory: str = setting(doc="The folder of the new bag. An existing bag is never overwritten.")
