"""The acquisition node's settings. Each source adds its own under its name."""

from dataclasses import dataclass, field

from bci_wheelchair_acquisition.quality.settings import QualitySettings
from bci_wheelchair_acquisition.sources import SOURCES
from bci_wheelchair_interfaces.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class AcquisitionSettings(Settings):
    """Where EEG comes from, and what counts as bad signal."""

    source: str = setting(choices=tuple(SOURCES), doc="where the EEG comes from")
    wait_for: tuple[str, ...] = setting(
        (), doc="nodes that must be listening before the first sample is sent"
    )
    quality: QualitySettings = field(default_factory=QualitySettings)
