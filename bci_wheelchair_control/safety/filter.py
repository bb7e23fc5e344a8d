"""The safety filter: a velocity in, and a safe one out. Whatever proposes a motion, this is last.

With a lidar the chair is slowed until the path that it needs is clear, as by the approach model of
Nav2's collision monitor. With sonars alone it is stopped, at the full stop distance at any speed.
"""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import Points, turning_radius_m
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Geometry, Velocity
from bci_wheelchair_control.perception.costmap import Obstacles
from bci_wheelchair_control.safety.limits import limit, within_reach
from bci_wheelchair_control.safety.sweep import clear_fraction
from bci_wheelchair_control.settings import SafetySettings

REACTION_S = 0.3
"""From a thing coming into view to the brakes biting: a sensor period, two hops, the motors."""
LAG_S = 0.5
"""How far behind its commands a base may run, for a chair that goes right up to things."""
PIVOT_CLEARANCE_RAD = math.radians(5)
MAX_CURVE_RAD = math.radians(45)
"""With sonars, a tight curve is followed this far, which is well past where it could stop."""
STANDSTILL_WIDTHS_PER_S = 0.015
"""A chair that has had to be slowed to less than this is blocked."""


class Filtered(NamedTuple):
    """What the wheels may do."""

    velocity: Velocity
    is_slowed: bool = False
    blocked: Reason | None = None
    """Why the chair may not move at all."""


class SafetyFilter:
    """Limits speed and acceleration, and keeps the body able to stop within clear floor."""

    def __init__(self, geometry: Geometry, limits: SafetySettings, cruise_speed_m_s: float) -> None:
        self._body = geometry.body
        self._has_lidar = bool(geometry.lidars)
        self.limits = within_reach(limits, geometry.body)
        self._cruise_m_s = min(cruise_speed_m_s, self.limits.max_speed_m_s)
        self._radius_m = turning_radius_m(geometry.body)
        self.reach_m = self._radius_m + self.stop_distance_m(self.limits.max_speed_m_s)
        """Nothing further than this from the axle can matter."""

    def apply(
        self, wanted: Velocity, present: Velocity, obstacles: Obstacles, step_s: float
    ) -> Filtered:
        """Return the velocity that may follow `present` after `step_s`, on the way to `wanted`."""
        velocity = limit(wanted, present, step_s, self.limits)
        if not any(velocity):
            return Filtered(velocity)
        points = np.concatenate(obstacles)
        is_braking = not wanted.linear_m_s
        fraction = self.clear_fraction(velocity, points, is_braking=is_braking)
        if fraction == 1:
            return Filtered(velocity)
        slowed = Velocity(velocity.linear_m_s * fraction, velocity.angular_rad_s * fraction)
        # A slower chair needs its path for longer, up to the cruising speed.
        fraction *= min(1.0, self._horizon_s(velocity) / self._horizon_s(slowed)) if fraction else 0
        slowed = Velocity(velocity.linear_m_s * fraction, velocity.angular_rad_s * fraction)
        rim_m_s = abs(slowed.linear_m_s) + abs(slowed.angular_rad_s) * self._radius_m
        if self._has_lidar and rim_m_s >= STANDSTILL_WIDTHS_PER_S * self._body.width_m:
            return Filtered(slowed, is_slowed=True)
        if self.clear_fraction(velocity, obstacles.seen, is_braking=is_braking) == 1:
            return Filtered(Velocity(), blocked=reasons.UNSEEN)
        is_pivot = is_braking and wanted.angular_rad_s
        return Filtered(Velocity(), blocked=reasons.NO_ROOM if is_pivot else reasons.OBSTACLE)

    def stop_distance_m(self, speed_m_s: float) -> float:
        """Return the clear path that driving straight at this speed needs."""
        speed_m_s = max(speed_m_s, 1e-6)
        return speed_m_s * self._horizon_s(Velocity(speed_m_s, 0.0)) + self.limits.margin_m

    def clear_fraction(
        self, velocity: Velocity, points: Points, *, is_braking: bool = False
    ) -> float:
        """Return how much of the path that this velocity needs is clear of these points."""
        horizon_s = self._horizon_s(velocity, is_braking=is_braking)
        return clear_fraction(self._body, velocity, horizon_s, points, self.limits.margin_m)

    def _horizon_s(self, velocity: Velocity, *, is_braking: bool = False) -> float:
        """Return for how long the chair must be able to hold this velocity."""
        limits = self.limits
        speed_m_s, turn_rad_s = abs(velocity.linear_m_s), abs(velocity.angular_rad_s)
        stopping_s = REACTION_S + max(
            speed_m_s / (2 * limits.braking_m_s2),
            turn_rad_s / (2 * limits.turn_acceleration_rad_s2),
        )
        path_m = limits.stop_distance_m - limits.margin_m
        if self._has_lidar:
            return max(
                stopping_s + LAG_S, path_m / max(speed_m_s, self._cruise_m_s) * (speed_m_s > 0)
            )
        rolling_m = speed_m_s * stopping_s + limits.margin_m
        path_m = rolling_m if is_braking else max(path_m, rolling_m)
        swing_rad = turn_rad_s * stopping_s + PIVOT_CLEARANCE_RAD
        swing_rad = max(swing_rad, MAX_CURVE_RAD if speed_m_s and not is_braking else 0.0)
        return min(
            path_m / speed_m_s if speed_m_s else math.inf,
            swing_rad / turn_rad_s if turn_rad_s else math.inf,
        )
