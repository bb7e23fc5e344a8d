"""Noticing that odometry stands still while the wheels are told to turn."""

from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.plane import position

ASKED_TRACKS = 0.25
"""How much wheel travel, in track widths, is asked for between checks."""
MIN_FOLLOWED = 0.1
MIN_CHECK_S = 0.3


class StallCheck:
    """A blocked wheel or frozen odometry would otherwise make a turn go on and on."""

    def __init__(self, body: Body) -> None:
        self._track_m = body.track_m
        self._since: Pose | None = None
        self._asked_m = self._elapsed_s = 0.0

    def is_stalled(self, velocity: Velocity, pose: Pose, step_s: float) -> bool:
        """Note one step, and return whether the chair has all but failed to follow."""
        since = self._since
        if since is not None and any(velocity):
            self._asked_m += self._rim_travel(*velocity) * step_s
            self._elapsed_s += step_s
            if self._asked_m < ASKED_TRACKS * self._track_m or self._elapsed_s < MIN_CHECK_S:
                return False
            moved_m = self._rim_travel(
                abs(position(pose) - position(since)), pose.yaw_rad - since.yaw_rad
            )
            if moved_m < MIN_FOLLOWED * self._asked_m:
                return True
        self._since, self._asked_m, self._elapsed_s = pose, 0.0, 0.0
        return False

    def _rim_travel(self, linear: float, angular: float) -> float:
        return abs(linear) + abs(angular) * self._track_m / 2
