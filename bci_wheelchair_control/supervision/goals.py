"""The answer to every goal, under its id."""

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.messages.state import MAX_NAME_CHARACTERS, Goal, GoalStatus

KEPT = 8
"""Answers stay in `chair_state` until this many newer ones have come."""
_BY_CHOICE = ("rider_stop", "parked", "by_hand", "canceled", "preempted")


class Goals:
    """At most one is active. The others are kept in the order in which they ended."""

    def __init__(self) -> None:
        self.active: Goal | None = None
        self.last_trip: Goal | None = None
        self._ended: tuple[Goal, ...] = ()
        self._number = 0

    @property
    def recent(self) -> tuple[Goal, ...]:
        """With the active one last."""
        return (*self._ended, self.active) if self.active else self._ended

    @property
    def unfinished(self) -> str:
        """The place of the last trip, until it is reached."""
        trip = self.last_trip
        return trip.place if trip and trip.status is not GoalStatus.SUCCEEDED else ""

    def new(self, goal_id: str, place: str, now_s: float) -> Goal:
        """Return a goal. One without an id gets one from the clock, which no restart repeats."""
        self._number = max(self._number + 1, int(now_s * 1000))
        return Goal(goal_id or str(self._number), place[:MAX_NAME_CHARACTERS])

    def answer(self, goal: Goal, why: Reason | None) -> None:
        """Note why a goal has ended, or was never taken up."""
        code, text = (why.code, why.text) if why and why != reasons.ARRIVED else ("", "")
        if goal is not self.active:
            status = GoalStatus.REJECTED
        elif why == reasons.ARRIVED:
            status = GoalStatus.SUCCEEDED
        else:
            status = GoalStatus.CANCELED if code in _BY_CHOICE else GoalStatus.ABORTED
        ended = Goal(goal.id, goal.place, status, code, text)
        self._ended = (*self._ended, ended)[-KEPT:]
        if goal is self.active:
            self.active, self.last_trip = None, ended
