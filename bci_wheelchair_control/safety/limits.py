"""Speed and acceleration limits."""

import dataclasses
import math

from bci_wheelchair_control.geometry import Body, Velocity
from bci_wheelchair_control.settings import SafetySettings


def within_reach(settings: SafetySettings, body: Body) -> SafetySettings:
    """Return the limits, with a top speed that these wheels can reach."""
    top_speed_m_s = min(settings.max_speed_m_s, body.max_wheel_speed_m_s)
    return dataclasses.replace(settings, max_speed_m_s=top_speed_m_s)


def limit(wanted: Velocity, present: Velocity, step_s: float, settings: SafetySettings) -> Velocity:
    """Return the velocity on the way to `wanted` that may follow `present` after `step_s`.

    Both speeds are scaled together, so that a curve stays the curve that was asked for.
    """
    if not all(map(math.isfinite, wanted)):
        return Velocity()
    excess = max(
        1.0,
        abs(wanted.linear_m_s) / settings.max_speed_m_s,
        abs(wanted.angular_rad_s) / settings.max_turn_rad_s,
    )
    goal = Velocity(wanted.linear_m_s / excess, wanted.angular_rad_s / excess)
    if goal.linear_m_s * present.linear_m_s < 0:
        goal = Velocity(0.0, goal.angular_rad_s)
    linear_change = goal.linear_m_s - present.linear_m_s
    angular_change = goal.angular_rad_s - present.angular_rad_s
    slowing = abs(goal.linear_m_s) < abs(present.linear_m_s)
    needed_s = max(
        abs(linear_change) / (settings.braking_m_s2 if slowing else settings.acceleration_m_s2),
        abs(angular_change) / settings.turn_acceleration_rad_s2,
    )
    if needed_s <= step_s:
        return goal
    fraction = step_s / needed_s
    return Velocity(
        present.linear_m_s + fraction * linear_change,
        present.angular_rad_s + fraction * angular_change,
    )
