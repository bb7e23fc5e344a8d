"""Assistance from forward sonars and odometry. With no view to the sides it finds no openings."""

import math

from bci_wheelchair_control.driving.turning import turn_speed_rad_s
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.settings import SafetySettings

LOOK_AHEAD_STOP_DISTANCES = 3.0
SWERVE_RAD = math.radians(8)
MAX_DETOUR_RAD = math.radians(40)
MIN_SPEED_FRACTION = 0.3
"""This slows the chair but never halts it, so it never has to set it going again."""


class SonarAssistant:
    """Holds a heading, slows near things, and bears away from what only one side hears."""

    def __init__(self, limits: SafetySettings, costmap: LocalCostmap) -> None:
        self._limits = limits
        self._costmap = costmap
        sonars = costmap.geometry.sonars
        self._left = [n for n, s in sonars.items() if s.y_m > 0 and abs(s.yaw_deg) < 60]
        self._right = [n for n, s in sonars.items() if s.y_m < 0 and abs(s.yaw_deg) < 60]
        self._ahead = [n for n, s in sonars.items() if abs(s.yaw_deg) <= s.field_of_view_deg / 2]
        self.reset()

    def reset(self) -> None:
        """Hold the heading that the chair has when it next cruises."""
        self._heading_rad: float | None = None
        self._detour_rad = 0.0
        self._detour_until_m = 0.0

    def steer(self, speed_m_s: float) -> Velocity:
        """Return how to cruise at no more than this speed."""
        costmap, stop_distance_m = self._costmap, self._limits.stop_distance_m
        yaw_rad = costmap.pose.yaw_rad
        if self._heading_rad is None:
            self._heading_rad = yaw_rad
        left_m, right_m = self._nearest_m(self._left), self._nearest_m(self._right)
        nearer_m = min(left_m, right_m)
        if (
            nearer_m < LOOK_AHEAD_STOP_DISTANCES * stop_distance_m
            and max(left_m, right_m) > 1.3 * nearer_m
        ):
            away_rad = yaw_rad - self._heading_rad + math.copysign(SWERVE_RAD, left_m - right_m)
            self._detour_rad = max(-MAX_DETOUR_RAD, min(MAX_DETOUR_RAD, away_rad))
            # Nothing sees the thing once it is alongside, so bear back only after passing it.
            body = costmap.geometry.body
            self._detour_until_m = costmap.travel_m + nearer_m + body.front_m + body.rear_m
        elif costmap.travel_m > self._detour_until_m:
            self._detour_rad = 0.0
        # The square root makes the slowing steady in time.
        room = math.sqrt(max(0.0, self._nearest_m(self._ahead) / stop_distance_m - 1))
        return Velocity(
            speed_m_s * min(1.0, max(MIN_SPEED_FRACTION, room)),
            turn_speed_rad_s(self._heading_rad + self._detour_rad - yaw_rad, self._limits) / 2,
        )

    def _nearest_m(self, names: list[str]) -> float:
        return min(
            (self._costmap.sonars.sonars[name].nearest_m for name in names), default=math.inf
        )
