"""Poses on the floor, from and to the fields of ROS messages."""

import math
from typing import Any

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.errors import InputError


def quaternion(yaw_rad: float) -> tuple[float, float, float, float]:
    """Return a heading in ROS's order: x, y, z, w."""
    return 0.0, 0.0, math.sin(yaw_rad / 2), math.cos(yaw_rad / 2)


def floor_pose(pose: Any) -> Pose:
    """Return a `geometry_msgs/Pose` on the floor. The yaw is NaN if it holds no rotation."""
    x, y, z, w = (getattr(pose.orientation, part) for part in "xyzw")
    is_rotation = 0.9 < math.hypot(x, y, z, w) < 1.1
    yaw_rad = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return Pose(pose.position.x, pose.position.y, yaw_rad if is_rotation else math.nan)


def map_pose(header: Any, pose: Any) -> Pose:
    """Return a `geometry_msgs/Pose` on the map, or raise `InputError`. No frame means `map`."""
    if header.frame_id.strip("/") not in ("", "map"):
        raise InputError(f"its frame must be map, not '{header.frame_id}'")
    found = floor_pose(pose)
    if not all(abs(value) < 1e7 for value in found):
        raise InputError("it needs a finite position and a unit quaternion")
    return found
