"""What the chair said of itself over a drive: its moments, its trips, and its answers to commands.

It is read from `chair_state`. The first two releases had none, and are read from the control
node's diagnostics, `places` and `menu`.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.messages.diagnostics import status_of
from bci_wheelchair_control.messages.places import PlacesState, Trip
from bci_wheelchair_control.messages.state import ChairState, Goal, GoalStatus, LastCommand
from bci_wheelchair_interfaces.commands import Intent

UNFINISHED = "unfinished"
"""The status of a trip that the bag ends in."""

_CHOOSING = ("choosing", "confirming")
_OLD_ENDINGS = {Trip.ARRIVED: GoalStatus.SUCCEEDED, Trip.FAILED: GoalStatus.ABORTED}


def command_name(intent: Intent) -> str:
    """Return what a decoder step asked for: a command, a menu's light, or nothing."""
    if intent.command:
        return intent.command.value
    return "" if intent.target is None else f"light {intent.target}"


class Moment(NamedTuple):
    """The chair's state from `time_s` until the next moment."""

    time_s: float
    mode: str
    is_moving: bool
    is_parked: bool
    reason: str
    text: str
    remedy: str
    forced_stops: int


@dataclass
class Leg:
    """One goal, from its setting out to its end."""

    place: str
    start_s: float
    asked_s: float | None
    """When the menu began to ask; None if a program sent the goal."""
    end_s: float | None = None
    status: str = UNFINISHED
    reason: str = ""


class History:
    """Feed it in time order."""

    def __init__(self) -> None:
        self.moments: list[Moment] = []
        self.legs: dict[str, Leg] = {}
        self.answers: list[tuple[float, LastCommand]] = []
        self.has_states = False
        self._asked_s: float | None = None
        self._was_confirming = False
        self._last_command: LastCommand | None = None
        self._old_leg: Leg | None = None

    def on_state(self, state: ChairState, time_s: float) -> None:
        """Take a `chair_state`."""
        if not self.has_states:
            self.has_states, self.moments, self.legs = True, [], {}
        for goal in state.goals:
            self._on_goal(goal, time_s)
        known = {goal.id for goal in state.goals}
        for key, leg in self.legs.items():
            if leg.end_s is None and key not in known:
                leg.end_s, leg.status, leg.reason = time_s, "aborted", reasons.FORGOTTEN.code
        self.on_menu(state.menu.phase, time_s)
        if state.last_command and state.last_command != self._last_command:
            self.answers.append((time_s, state.last_command))
        self._last_command = state.last_command
        is_stopped = state.motion == "stopped"
        status = status_of(
            dataclasses.replace(state, reason=state.reason or reasons.WAITING)
            if is_stopped
            else state
        )
        self._add(time_s, state.mode.value, status.message, status.values)

    def on_menu(self, phase: str, time_s: float) -> None:
        """Note when the menu began to ask."""
        if phase == "choosing" and self._asked_s is None:
            self._asked_s = time_s
        elif phase not in (*_CHOOSING, "going"):
            self._asked_s = None
        self._was_confirming = phase in ("confirming", "going") and self._asked_s is not None

    def on_old_status(self, text: str, values: Mapping[str, str], time_s: float) -> None:
        """Take the control node's diagnostics."""
        self._add(time_s, "parked" if values.get("parked") == "true" else "", text, values)
        leg, reason = self._old_leg, values.get("reason", "")
        if leg and leg.status == GoalStatus.CANCELED and time_s - (leg.end_s or 0) < 1 and reason:
            leg.reason = leg.reason or reason
            is_canceled = leg.reason in ("rider_stop", "parked", "waiting", "emergency_stop")
            leg.status = leg.status if is_canceled else GoalStatus.ABORTED.value

    def on_old_places(self, places: PlacesState, time_s: float) -> None:
        """Take `places`, whose trip was the only word on a goal."""
        leg, is_active = self._old_leg, places.trip in (Trip.DRIVING, Trip.YIELDING)
        if leg and leg.end_s is None and not (is_active and places.goal == leg.place):
            leg.end_s, leg.status = time_s, _OLD_ENDINGS.get(places.trip, GoalStatus.CANCELED).value
        if is_active and (leg is None or leg.end_s is not None):
            self._old_leg = self.legs[str(len(self.legs))] = self._new_leg(places.goal, time_s)

    def _on_goal(self, goal: Goal, time_s: float) -> None:
        if goal.id not in self.legs:
            self.legs[goal.id] = self._new_leg(goal.place, time_s)
        leg = self.legs[goal.id]
        if leg.end_s is None and goal.status is not GoalStatus.ACTIVE:
            leg.end_s, leg.status, leg.reason = time_s, goal.status.value, goal.reason

    def _new_leg(self, place: str, time_s: float) -> Leg:
        asked_s, self._asked_s = self._asked_s if self._was_confirming else None, None
        return Leg(place, time_s, asked_s)

    def _add(self, time_s: float, mode: str, text: str, values: Mapping[str, str]) -> None:
        count = values.get("forced_stops", "")
        moment = Moment(
            time_s,
            mode,
            values.get("state", "stopped") != "stopped",
            values.get("parked") == "true",
            values.get("reason", ""),
            text,
            values.get("remedy", ""),
            int(count) if count.isdecimal() else 0,
        )
        if not self.moments or moment[1:] != self.moments[-1][1:]:
            self.moments.append(moment)
