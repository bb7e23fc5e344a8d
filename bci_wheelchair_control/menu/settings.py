"""Settings of the places menu."""

from dataclasses import dataclass

from bci_wheelchair_interfaces.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class MenuSettings(Settings):
    """How the menu asks, and how long it waits."""

    method: str = setting(
        "auto",
        doc="How the rider chooses; auto fits any decoder that lists its commands",
        choices=("auto", "direct", "cued", "scanning", "off"),
    )
    speak: bool = setting(False, doc="Have the page read each choice aloud, and wait for it")
    answer_s: float = setting(
        12.0, doc="Wait for an answer before starting again", unit="s", low=5, high=120
    )
    dwell_s: float = setting(
        0.0,
        doc="How long scanning offers each choice; 0 fits the switch",
        unit="s",
        low=0,
        high=30,
    )
    certainty: float = setting(
        0.98, doc="Belief that cued questions must reach in one choice", low=0.9, high=0.9999
    )
    return_s: float = setting(
        15.0,
        doc="Standing still while steering that brings the menu back",
        unit="s",
        low=5,
        high=600,
    )
