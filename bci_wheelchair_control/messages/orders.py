"""What the control node and the navigation node say to each other. It is internal."""

import math
from dataclasses import dataclass
from typing import Literal

from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.messages.places import MapPose
from bci_wheelchair_control.messages.state import Localization
from bci_wheelchair_interfaces.codec import Message
from bci_wheelchair_interfaces.commands import Command

HALT, PLACE, LOOK_ROUND = "", "place", "look_round"
YIELD_S = 5.0
"""On the way to a place, waiting this long for a passer-by is not yet a stop."""
WAY_COMMANDS = (Command.FORWARD, Command.LEFT, Command.RIGHT, Command.BACK)


@dataclass(frozen=True)
class Order(Message):
    """What the rider has last asked for. It is repeated, and carried out only when it is new."""

    number: int = 0
    command: str = HALT
    eeg_span_s: float = 0.0
    """How long before the order the EEG behind it began."""
    speed_m_s: float = 0.0
    travel_limit_m: float | None = None
    place: str = ""
    """Where a `PLACE` order leads, unless `goal` says."""
    goal: tuple[float, float, float] | None = None
    """Unbounded, since the planner must be able to read any pose that `goal_pose` takes."""
    can_turn: bool = True
    """False for a rider who has no `left` or `right`."""
    is_at_start: bool = False
    """Whether the start that the user gave still holds, as it does not once it has been used."""
    in_flight: MapPose = (0.0, 0.0, 0.0)
    """The motion that a base with an unusual delay has been sent, and has yet to begin."""

    @property
    def max_travel_m(self) -> float:
        """How far one command may move the chair."""
        return self.travel_limit_m or math.inf


@dataclass(frozen=True)
class Progress(Message):
    """What has come of the orders up to `number`, and how the chair stands on its map."""

    number: int = -1
    state: Literal["stopped", "cruising", "turning"] = "stopped"
    """`stopped` once there is nothing left to do."""
    taken: Command | None = None
    queued: Command | None = None
    """The command whose way begins at the end of the present one."""
    is_ready: bool = False
    """Whether the navigator has looked round, so that a command can mean something."""
    refusal: Reason | None = None
    """Why the last order was not taken."""
    reason: Reason | None = None
    """Why it was cut short."""
    localization: Localization = Localization.NONE
    trouble: Reason | None = None
    """That the chair is lost, or inside a zone, for as long as it is."""
    is_held: bool = False
    """Whether that forbids the rider to move it."""
    can_look_round: bool = False
    """Whether a turn on the spot is safe, and may show a lost chair where it is."""
    has_zones: bool = False
    places: tuple[str, ...] = ()
    unreachable: tuple[str, ...] = ()
    has_arrived: bool = False
    is_waiting: bool = False
    remaining_m: float = 0.0
