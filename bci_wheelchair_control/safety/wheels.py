"""Noticing wheels that do more than they are told: running away, running backwards, or rolling.

Travel beyond all that the recent commands could explain is summed by Page's CUSUM test, so that
neither noise nor odometry that comes in bursts raises an alarm.
"""

import math
from collections import deque

import numpy as np

from bci_wheelchair_control.core.plane import relative
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.safety.filter import LAG_S
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_interfaces.arrays import Floats

LATE_ODOMETRY_S = 0.2
OVERSHOOT = 1.3
SWERVE = 0.3
"""In a curve, casters may pass this much of the difference on to the inner wheel."""
JITTER_S = 0.1
MIN_SAMPLES = 2.5
"""One jump of a filtered pose is never enough."""
ROLLING_S = 1.5
# In tracks, the distance between the wheels.
SLACK = 0.03
DRIFT_PER_S = 0.02


class WheelMonitor:
    """Works on four speeds, each positive: the left and right wheels forward, then backward."""

    def __init__(self, body: Body, limits: SafetySettings) -> None:
        self._track_m = body.track_m
        turning_m_s2 = limits.turn_acceleration_rad_s2 * body.track_m / 2
        self._braking_m_s2 = min(limits.braking_m_s2, turning_m_s2)
        self._sent: deque[tuple[float, Floats]] = deque()
        self._envelope_m_s, self._excess_m = np.zeros(4), np.zeros(4)
        self._last: tuple[Pose, float] | None = None
        self.rolls_until_s = -math.inf
        """Until when the chair counts as moving while it is told to stand."""

    def runs_away(
        self, sent: Velocity, pose: Pose | None, now_s: float, later_s: float = 0.0
    ) -> bool:
        """Take the command in force, and odometry's pose, or None if that cannot be trusted.

        The base is known to run `later_s` behind what is usual.
        """
        last, self._last = self._last, pose and (pose, now_s)
        step_s = now_s - last[1] if last else 0.0
        was_resting = not self._envelope_m_s.any()
        self._sent.append((now_s, np.maximum(self._four(*sent), 0.0)))
        bound_m_s = self._bound_m_s(now_s - LAG_S - LATE_ODOMETRY_S - later_s, step_s)
        if not (pose and last) or (was_resting and any(sent)):
            self._excess_m[:] = 0
            return False
        moved = relative(pose, last[0])
        slack_m = SLACK * self._track_m + JITTER_S * bound_m_s
        gain_m = self._four(moved.x_m, moved.yaw_rad) - bound_m_s * step_s
        gain_m = np.minimum(gain_m - DRIFT_PER_S * self._track_m * step_s, slack_m / MIN_SAMPLES)
        self._excess_m = np.maximum(self._excess_m + gain_m, 0.0)
        if (self._excess_m <= slack_m).all():
            return False
        self._excess_m[:] = 0
        self.rolls_until_s = self.rolls_until_s if any(sent) else now_s + ROLLING_S
        return any(sent)

    def _bound_m_s(self, since_s: float, step_s: float) -> Floats:
        """Return the most that a base may be doing which lags, overshoots and brakes weakly."""
        while self._sent[0][0] < since_s:
            self._sent.popleft()
        held_m_s = np.maximum.reduce([speeds for _, speeds in self._sent])
        self._envelope_m_s = np.maximum(held_m_s, self._envelope_m_s - self._braking_m_s2 * step_s)
        wheels_m_s = self._envelope_m_s.reshape(2, 2).max(axis=0)
        return OVERSHOOT * self._envelope_m_s + SWERVE * np.tile(wheels_m_s.max() - wheels_m_s, 2)

    def _four(self, linear: float, angular: float) -> Floats:
        rim = angular * self._track_m / 2
        return np.array([linear - rim, linear + rim, rim - linear, -linear - rim])
