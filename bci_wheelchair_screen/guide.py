"""What `calibrate` and the screen say to each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bci_wheelchair_control.messages.menu import MenuView
from bci_wheelchair_interfaces.codec import Message
from bci_wheelchair_screen.targets import Target

STEP_TOPIC = "calibration_step"
CHOICE_TOPIC = "calibration_choice"

# Choices that are heard at any step.
CONSENT = "consent"
WITHDRAW = "withdraw"
"""Puts the lights out and pauses the trials. STOP sends it too."""


@dataclass(frozen=True)
class Step(Message):
    """Where a calibration stands, for the page and the terminal alike."""

    stage: str
    """`contact`, `trials`, `training`, `verdict`, `practice` or `done`."""
    title: str
    text: str = ""
    detail: str = ""
    """A count or a score, which changes more often than the title."""
    cue: str = ""
    progress: float | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    """Names and labels, the advised one first."""
    figures: Sequence[Sequence[str]] = ()
    verdict: str = ""
    troubled: bool = False
    has_report: bool = False
    targets: Sequence[Target] = ()
    stimulus: str = ""
    """`screen` or `leds`, if this calibration makes something flicker."""
    needs_consent: bool = False
    lit: bool = False
    """Whether the lights should flicker now."""
    menu: MenuView | None = None
    """Shown while the rider practises choosing places."""
