"""Decides when a pose that was sure is lost, from how well its scans agree with the map."""

from bci_wheelchair_control.navigation.localization.matcher import Match

NO_START = "The chair does not know yet where it is"
LOOK_ALIKES = "Several places on the map look like this one"
WRONG_START = "What the chair sees does not match the map where it was told it is"
MISMATCH = "What the chair sees no longer matches the map"
NO_LANDMARKS = "The chair has gone too far without seeing anything that is on the map"

UNSUPPORTED_M = 3.0
"""Of travel with too little of the map in view. Standing in a crowd is not being lost."""
CONTRADICTED_M, CONTRADICTED_SCANS = 0.5, 4
"""Of seeing through mapped walls. Scans count, since a carried chair's wheels stand still."""


def contradicts(match: Match) -> bool:
    """Return whether more is missing than opened doors and moved furniture would explain."""
    return match.through_walls > max(0.6 * match.on_walls, 0.15)


def is_usable(match: Match) -> bool:
    """Return whether the match may correct the pose."""
    return match.on_walls >= 0.2 and not contradicts(match)


def supports(match: Match) -> bool:
    """Return whether enough of the map is in view to go on trusting the pose."""
    return match.fit >= 0.3 and not contradicts(match)


class LocalizationMonitor:
    """A cumulative sum (CUSUM) of disagreement, in which 1 means lost."""

    def __init__(self) -> None:
        self._level = 0.0

    def is_lost(self, match: Match, travel_m: float) -> bool:
        """Weigh one scan, taken this far from the last."""
        step = max(travel_m / CONTRADICTED_M, 1 / CONTRADICTED_SCANS)
        if contradicts(match):
            self._level += step
        elif supports(match):
            self._level = max(0.0, self._level - step / 2)
        else:
            self._level += travel_m / UNSUPPORTED_M
        return self._level >= 1
