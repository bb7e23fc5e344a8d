"""`chair_state`: all that the chair says of itself. Readers render it, and keep no copy."""

import enum
from dataclasses import dataclass, field
from typing import Annotated, Literal

from msgspec import Meta

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.messages.menu import MenuView
from bci_wheelchair_control.messages.places import MapPose
from bci_wheelchair_interfaces.codec import Message
from bci_wheelchair_interfaces.commands import Command

MAX_NAME_CHARACTERS = 200
REPEAT_S = 0.5
"""The state is sent again this often, so that its silence shows a control node that has died."""

Motion = Literal["stopped", "cruising", "turning", "hand"]
Effect = Literal["none", "stop", "move", "faster", "answer", "wake", "menu"]
"""What a command would do now."""


class Mode(str, enum.Enum):
    """Who or what is in charge of the chair."""

    PARKED = "parked"
    MENU = "menu"
    STEERING = "steering"
    TRIP = "trip"
    HAND = "hand"
    EMERGENCY_STOP = "emergency_stop"


class Localization(str, enum.Enum):
    """Whether the chair knows where it is on its map."""

    NONE = "none"
    SEARCHING = "searching"
    LOCATED = "located"
    LOST = "lost"


class GoalStatus(str, enum.Enum):
    """As in a ROS action. A person or a program cancels, and the chair aborts."""

    ACTIVE = "active"
    SUCCEEDED = "succeeded"
    CANCELED = "canceled"
    ABORTED = "aborted"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Goal:
    """A trip that was asked for, and what has come of it."""

    id: str
    place: str
    """Empty for a pose."""
    status: GoalStatus = GoalStatus.ACTIVE
    reason: str = ""
    """The code of why it did not succeed."""
    text: str = ""
    """That, in words."""
    remaining_m: float = 0.0
    is_waiting: bool = False
    """Whether the chair waits for the way to clear."""


@dataclass(frozen=True)
class GoalRequest(Message):
    """A message on `goal_request`: a place or a pose to go to, or neither to cancel that `id`."""

    id: Annotated[str, Meta(min_length=1, max_length=MAX_NAME_CHARACTERS)]
    place: str = ""
    pose: MapPose | None = None


@dataclass(frozen=True)
class LastCommand:
    """The rider's latest command. `serial` goes up with each."""

    serial: int
    command: Command
    accepted: bool
    reason: str = ""
    text: str = ""


@dataclass(frozen=True)
class ChairState(Message):
    """The chair at one moment."""

    seq: int = field(default=0, compare=False)
    mode: Mode = Mode.STEERING
    motion: Motion = "stopped"
    reason: Reason | None = reasons.WAITING
    """Why the chair stands still; None while it does not."""
    inhibits: tuple[Reason, ...] = ()
    """All that forbids motion now, the gravest first."""
    warnings: tuple[Reason, ...] = ()
    localization: Localization = Localization.NONE
    goal: Goal | None = None
    """The one that is active, or else the latest."""
    goals: tuple[Goal, ...] = ()
    """The last few, so that no program misses its answer."""
    last_command: LastCommand | None = None
    effects: dict[Command, Effect] = field(default_factory=dict)
    menu: MenuView = field(default_factory=MenuView)
    battery: None = None
    help: None = None
    is_parked: bool = False
    """Also true under a hand control or an emergency stop that will leave the chair parked."""
    wake: tuple[Command, ...] = ()
    """The commands still needed to wake it."""
    wake_done: int = 0
    taken: Command | None = None
    """The command whose way the chair has last taken, while it is on it."""
    next_turn: Command | None = None
    needs_command: bool = False
    """Whether the chair will soon stop by itself unless a new command comes."""
    needs_reset: bool = False
    forced_stops: int = 0

    @property
    def ready(self) -> bool:
        """Whether nothing forbids driving."""
        return not self.inhibits

    @property
    def alarm(self) -> bool:
        """Whether an obstacle holds the chair."""
        return self.reason == reasons.OBSTACLE or bool(
            self.reason and self.reason.remedy == reasons.GO_ROUND
        )
