"""Settings of the attention methods."""

from dataclasses import dataclass

from bci_wheelchair_decoding.blink.gestures import GestureSettings
from bci_wheelchair_interfaces.settings import setting

FILTERS = {"hanning": (0.25, 0.5, 0.25), "boxcar": (1 / 3, 1 / 3, 1 / 3), "none": (1.0,)}


@dataclass(frozen=True, kw_only=True)
class AttentionSettings(GestureSettings):
    """How attention and blinks become speeds."""

    filter: str = setting("hanning", choices=tuple(FILTERS), doc="How attention is smoothed.")
    threshold: float = setting(
        50.0,
        low=1,
        high=99,
        doc="The classifier's output, of 100, from which the rider is focused.",
    )
    start: str = setting(
        "gesture",
        choices=("gesture", "level"),
        doc="What starts the chair: the blink gesture while focused, or focus alone (unsafe).",
    )
    blinks: str = setting(
        "auto",
        choices=("auto", "raw", "drops"),
        doc="Where blinks are read: in the raw signal, from drops in attention, "
        "or in the raw signal if the recordings have one.",
    )
    faster_every_s: float = setting(
        5.0, unit="s", low=1, high=20, doc="Time between the steps of speed while accelerating."
    )
    max_steps: int = setting(4, low=0, high=20, doc="Steps of speed allowed after each start.")
