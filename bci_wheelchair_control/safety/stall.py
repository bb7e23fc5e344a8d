"""Noticing that odometry stands still while the wheels are told to turn."""

import math
from collections import deque
from typing import NamedTuple

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.safety.filter import LAG_S

# The chair is judged over the latest stretch that is this long in both time and travel.
STRETCH_S = 0.35
STRETCH_TRACKS = 0.25
MIN_FOLLOWED = 0.05


class _Mark(NamedTuple):
    time_s: float
    asked_m: float
    pose: Pose


class StallCheck:
    """A blocked wheel or frozen odometry would otherwise make a turn go on and on."""

    def __init__(self, body: Body) -> None:
        self._track_m = body.track_m
        self._marks: deque[_Mark] = deque()
        self._way = (0.0, 0.0)
        self._set_off_s = -math.inf

    def is_stalled(
        self, velocity: Velocity, pose: Pose, now_s: float, later_s: float = 0.0
    ) -> bool:
        """Note one step, and return whether the chair has all but failed to follow.

        The base is known to run `later_s` behind what is usual.
        """
        marks, way = self._marks, (velocity.linear_m_s, velocity.angular_rad_s * self._track_m / 2)
        # After a start or a reversal, a base that lags rightly stands still for a moment.
        if way[0] * self._way[0] + way[1] * self._way[1] <= 0:
            self._set_off_s = now_s
        self._way = way
        if now_s - self._set_off_s < LAG_S + later_s or not marks:
            marks.clear()
            marks.append(_Mark(now_s, 0.0, pose))
            return False
        asked_m = marks[-1].asked_m + self._at_the_rim(*velocity) * (now_s - marks[-1].time_s)
        marks.append(_Mark(now_s, asked_m, pose))
        while self._is_a_stretch_back(marks[1]):
            marks.popleft()
        then = marks[0]
        moved_m = max(
            self._at_the_rim(
                abs(position(mark.pose) - position(then.pose)),
                mark.pose.yaw_rad - then.pose.yaw_rad,
            )
            for mark in (marks[len(marks) // 2], marks[-1])
        )
        return self._is_a_stretch_back(then) and moved_m < MIN_FOLLOWED * (asked_m - then.asked_m)

    def _is_a_stretch_back(self, mark: _Mark) -> bool:
        last = self._marks[-1]
        far = last.asked_m - mark.asked_m >= STRETCH_TRACKS * self._track_m
        return far and last.time_s - mark.time_s >= STRETCH_S

    def _at_the_rim(self, linear: float, angular: float) -> float:
        return abs(linear) + abs(angular) * self._track_m / 2
