"""Slowing a chair that has only sonars, wherever it may touch what they cannot hear."""

from bci_wheelchair_control.core.plane import Points, gaps_m
from bci_wheelchair_control.geometry import Geometry, Velocity
from bci_wheelchair_control.perception.coverage import blind_sides
from bci_wheelchair_control.settings import SafetySettings

SPEED_FRACTION = 0.25
TURN_FRACTION = 0.4
"""Of the top speeds: 0.15 m/s, and 0.2 m/s at the corners of a turning wheelchair."""
NEAR_WIDTHS = 0.25
"""An echo's place is uncertain, so one this near the body may stand for something nearer."""
HALF_BLIND = 0.5


class Crawl:
    """The chair crawls toward a side that no sonar faces, and past things that it has heard."""

    def __init__(self, geometry: Geometry, limits: SafetySettings) -> None:
        self._body = geometry.body
        self._speed_m_s = SPEED_FRACTION * limits.max_speed_m_s
        self._turn_rad_s = TURN_FRACTION * limits.max_turn_rad_s
        self._blind = {side for side, share in blind_sides(geometry).items() if share > HALF_BLIND}

    def limit(self, wanted: Velocity, obstacles: Points) -> Velocity:
        """Return the same curve, at a crawl if need be. The points are in the body's frame."""
        linear_m_s, angular_rad_s = wanted
        if linear_m_s:
            sides = {"ahead" if linear_m_s > 0 else "behind"}
        else:
            sides = {"to the left", "to the right"}
        excess = max(abs(linear_m_s) / self._speed_m_s, abs(angular_rad_s) / self._turn_rad_s)
        near_m = NEAR_WIDTHS * self._body.width_m
        if excess > 1 and (sides & self._blind or (gaps_m(self._body, obstacles) < near_m).any()):
            return Velocity(linear_m_s / excess, angular_rad_s / excess)
        return wanted
