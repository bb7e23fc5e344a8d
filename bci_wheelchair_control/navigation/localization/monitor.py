"""Decides when the chair is lost, from how well its scans agree with the map."""

from typing import NamedTuple

NO_START = "The chair has not been told where it is"
WRONG_START = "What the chair sees does not match the map where it was told it is"
MISMATCH = "What the chair sees no longer matches the map"
NO_LANDMARKS = "The chair has gone too far without seeing anything that is on the map"

LOST_AFTER_M = 1.2
"""Of travel with too little of the map in view. Standing in a crowd is not being lost."""
CONTRADICTED_M, CONTRADICTED_S = 0.5, 1.5
"""Of seeing through mapped walls. Time counts, since a carried chair's wheels stand still."""
MAX_ERROR_M = 0.5
FOUND_AFTER_M, FOUND_AFTER_SCANS = 6.0, 4
"""Of near-perfect scans. One corridor looks like another for a few metres."""
UNMOVED_M = 0.3


class Agreement(NamedTuple):
    """Shares of a scan. The rest ends on things that are not on the map, such as people."""

    on_walls: float
    through_walls: float

    @property
    def contradicts(self) -> bool:
        """Whether more is missing than opened doors and moved furniture would explain."""
        return self.through_walls > max(0.3 * (self.on_walls + self.through_walls), 0.1)

    @property
    def is_usable(self) -> bool:
        """Whether the match may correct the pose."""
        return self.on_walls >= 0.25 and not self.contradicts

    @property
    def supports(self) -> bool:
        """Whether enough of the map is in view to go on trusting the pose."""
        return self.on_walls >= 0.45 and not self.contradicts

    @property
    def confirms(self) -> bool:
        """Whether the match is good enough to trust a start pose."""
        return self.on_walls - self.through_walls >= 0.5 and not self.contradicts

    @property
    def is_near_perfect(self) -> bool:
        """Whether the match is good enough to count towards being found again."""
        return self.on_walls >= 0.85 and self.through_walls <= 0.08


class LocalizationMonitor:
    """A cumulative sum (CUSUM) of disagreement, in which 1 means lost."""

    def __init__(self) -> None:
        self.reason = NO_START
        """Why the chair is lost; empty if it is not."""
        self._level = self._unsupported_m = self._found_m = 0.0
        self._found_scans = 0

    def restart(self) -> None:
        """Wait for a scan that confirms a new start pose."""
        self.reason = WRONG_START
        self._level = self._unsupported_m = self._found_m = 0.0
        self._found_scans = 0

    def update(
        self, agreement: Agreement | None, error_m: float, travel_m: float, elapsed_s: float
    ) -> None:
        """Weigh one scan.

        Args:
            agreement: How it matched; None if it saw too little to tell.
            error_m: The standard deviation of the position.
            travel_m: How far the chair went since the last scan.
            elapsed_s: How long that took.
        """
        self._unsupported_m += travel_m
        if self.reason:
            self._recover(agreement, travel_m)
        elif error_m > MAX_ERROR_M:
            self.reason = NO_LANDMARKS
        elif agreement is not None:
            self._weigh(agreement, travel_m, elapsed_s)

    def _weigh(self, agreement: Agreement, travel_m: float, elapsed_s: float) -> None:
        if agreement.contradicts:
            self._level += max(travel_m / CONTRADICTED_M, elapsed_s / CONTRADICTED_S)
        elif agreement.supports:
            relief = max(travel_m / LOST_AFTER_M, elapsed_s / CONTRADICTED_S / 2)
            self._level, self._unsupported_m = max(0.0, self._level - relief), 0.0
        else:
            self._level += travel_m / LOST_AFTER_M
        if self._level >= 1:
            self.reason = MISMATCH

    def _recover(self, agreement: Agreement | None, travel_m: float) -> None:
        if agreement is not None and agreement.is_near_perfect:
            self._found_m += travel_m
            self._found_scans += 1
        else:
            self._found_m, self._found_scans = 0.0, 0
        unmoved = self._unsupported_m <= UNMOVED_M
        started = self.reason == WRONG_START and unmoved and agreement and agreement.confirms
        found = self._found_scans >= FOUND_AFTER_SCANS and (
            unmoved or self._found_m >= FOUND_AFTER_M
        )
        if started or found:
            self.restart()
            self.reason = ""
