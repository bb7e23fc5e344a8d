"""Signal quality, per sample and channel: the same code live and on recordings."""

from bci_wheelchair_acquisition.quality.monitor import QualityMonitor, check_quality
from bci_wheelchair_acquisition.quality.settings import QualitySettings

__all__ = ["QualityMonitor", "QualitySettings", "check_quality"]
