"""Noticing that an input has gone silent, stale or wrong."""

import math

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason

MAX_AGE_S = 0.4
MAX_LEAD_S = 0.1
"""How far in the future a stamp may lie, since two computers' clocks never quite agree."""


class Watchdog:
    """Watches one input. Times are monotonic; ages come from the messages' stamps."""

    def __init__(self, part: str, remedy: str) -> None:
        self.part = part
        self.remedy = remedy
        self._silence = reasons.silent(part, remedy)
        self._good_until_s = -math.inf
        self._complaint: Reason | None = None
        self._complaint_until_s = -math.inf

    def feed(self, now_s: float, *, age_s: float, timeout_s: float) -> bool:
        """Note a message, and return whether it is fresh enough to use."""
        if not -MAX_LEAD_S <= age_s <= MAX_AGE_S:
            self.complain(reasons.mistimed(self.part, age_s), now_s + timeout_s)
            return False
        self._good_until_s = now_s + timeout_s
        return True

    def complain(self, reason: Reason, until_s: float) -> None:
        """Distrust the input for a while, however many good messages follow."""
        self._complaint, self._complaint_until_s = reason, until_s

    def reject(self, until_s: float) -> None:
        """Distrust the input for a while, because a message made no sense."""
        self.complain(reasons.nonsense(self.part, self.remedy), until_s)

    def is_silent(self, now_s: float) -> bool:
        """Whether the input was heard once, and has timed out since."""
        return -math.inf < self._good_until_s < now_s

    def cause(self, now_s: float) -> Reason | None:
        """Return why the input cannot be relied on, if it cannot."""
        if now_s <= self._complaint_until_s:
            return self._complaint
        return None if now_s <= self._good_until_s else self._silence
