"""The speed that a rider feels."""

from bci_wheelchair_control.core.plane import position, wrap
from bci_wheelchair_control.geometry import Pose

OVER_S = 0.5


class Feeling:
    """Follows the chair's motion over the last half second."""

    def __init__(self) -> None:
        self._last: tuple[float, Pose] | None = None
        self.speed_m_s = 0.0
        self.pace_m_s = 0.0
        """The speed, with a radian of turning counted as half a metre."""

    def update(self, pose: Pose, now_s: float) -> None:
        """Take the pose at this time."""
        then_s, before = self._last = self._last or (now_s, pose)
        if now_s - then_s >= OVER_S:
            self.speed_m_s = abs(position(pose) - position(before)) / (now_s - then_s)
            turn_rad_s = abs(wrap(pose.yaw_rad - before.yaw_rad)) / (now_s - then_s)
            self.pace_m_s = self.speed_m_s + turn_rad_s / 2
            self._last = now_s, pose
