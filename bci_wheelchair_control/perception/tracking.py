"""Where odometry puts the chair now, and where it did a moment ago."""

import math
from collections import deque

from bci_wheelchair_control.core.plane import compose, position, relative, wrap
from bci_wheelchair_control.geometry import Body, Pose, Velocity

MAX_STEP_M = 0.5
MAX_STEP_RAD = 1.0
AT_ORIGIN = 1e-3
MAX_STEP_TO_ORIGIN = 0.05
"""In metres and radians. A base that restarts counts from zero again, however near that is."""
SPEED_SPAN_S = 0.09
HISTORY_S = 0.5


class PoseTracker:
    """Follows the base's poses. The yaw is unwrapped: it keeps counting past a full turn."""

    def __init__(self, body: Body) -> None:
        self._half_track_m = body.track_m / 2
        self._history: deque[tuple[float, Pose]] = deque(maxlen=200)
        self._correction = Pose()
        self.pose = Pose()
        self.velocity = Velocity()
        self.travel_m = 0.0
        self.rolled_m = 0.0
        """Travel that also counts turning, since that adds to drift as well."""

    def update(self, odometry: Pose, time_s: float) -> bool:
        """Take a pose with the time at which it was measured. Return False if it has jumped."""
        history = self._history
        step = relative(odometry, history[-1][1]) if history else Pose()
        is_smooth = abs(position(step)) <= MAX_STEP_M and abs(step.yaw_rad) <= MAX_STEP_RAD
        if math.hypot(*odometry) < AT_ORIGIN and math.hypot(*step) > MAX_STEP_TO_ORIGIN:
            is_smooth = False
        if is_smooth:
            self.travel_m += abs(position(step))
            self.rolled_m += math.hypot(abs(position(step)), step.yaw_rad * self._half_track_m)
        else:
            history.clear()
        history.append((time_s, odometry))
        while time_s - history[0][0] > HISTORY_S:
            history.popleft()
        self.pose = self._corrected(odometry)
        moved = relative(odometry, self._odometry_at(time_s - SPEED_SPAN_S))
        self.velocity = Velocity(moved.x_m / SPEED_SPAN_S, moved.yaw_rad / SPEED_SPAN_S)
        return is_smooth

    def at(self, time_s: float) -> Pose:
        """Return the pose at a recent time, such as that of a scan."""
        return self._corrected(self._odometry_at(time_s)) if self._history else self.pose

    def correct(self, believed: Pose, true: Pose) -> None:
        """Shift all poses, so that one that was `believed` becomes `true`."""
        shift = compose(true, relative(Pose(), believed))
        self._correction = compose(shift, self._correction)
        self.pose = self._corrected(self._history[-1][1]) if self._history else self.pose

    def _corrected(self, odometry: Pose) -> Pose:
        x_m, y_m, yaw_rad = compose(self._correction, odometry)
        return Pose(x_m, y_m, self.pose.yaw_rad + wrap(yaw_rad - self.pose.yaw_rad))

    def _odometry_at(self, time_s: float) -> Pose:
        later_s, later = self._history[-1]
        for then_s, then in reversed(self._history):
            if then_s <= time_s:
                share = (time_s - then_s) / (later_s - then_s) if later_s > time_s else 0.0
                step = relative(later, then)
                return compose(then, Pose(*(share * part for part in step)))
            later_s, later = then_s, then
        return later
