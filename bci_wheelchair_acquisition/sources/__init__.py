"""The sources of EEG. A new one is a module here and a line below."""

from bci_wheelchair_acquisition.sources.source import Delivery, Source
from bci_wheelchair_interfaces.registry import Registry

__all__ = ["SOURCES", "Delivery", "Source"]

SOURCES: Registry[type[Source]] = Registry(
    "source",
    {
        "brainflow": f"{__name__}.brainflow:BrainFlowSource",
        "lsl": f"{__name__}.lsl:LslSource",
        "mindwave": f"{__name__}.mindwave:MindWaveSource",
        "replay": f"{__name__}.replay:ReplaySource",
        "synthetic": f"{__name__}.synthetic:SyntheticSource",
    },
)
