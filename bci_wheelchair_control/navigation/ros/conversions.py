"""Poses, paths and grids as ROS messages."""

import array
import math
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path

from bci_wheelchair_control.core.poses import quaternion
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_interfaces.arrays import Floats

X_Y_YAW = np.ix_([0, 1, 5], [0, 1, 5])
"""Their part of a 6 by 6 covariance."""


def pose_message(header: Any, pose: Pose) -> PoseStamped:
    """Return a pose on the floor."""
    message = PoseStamped(header=header)
    _fill(message.pose, pose)
    return message


def estimate_message(header: Any, pose: Pose, covariance: Floats) -> PoseWithCovarianceStamped:
    """Return a pose with the covariance of its x, y and yaw."""
    message, full = PoseWithCovarianceStamped(header=header), np.zeros((6, 6))
    _fill(message.pose.pose, pose)
    full[X_Y_YAW] = covariance
    message.pose.covariance = full.ravel()
    return message


def path_message(header: Any, path: Floats, most: int) -> Path:
    """Return about `most` poses of a path, and its last. Building many costs more than planning."""
    stride = max(1, math.ceil(len(path) / most))
    poses = [*path[:-1:stride].tolist(), *path[-1:].tolist()]
    return Path(header=header, poses=[pose_message(header, Pose(*pose)) for pose in poses])


def grid_message(header: Any, floor: OccupancyMap) -> OccupancyGrid:
    """Return a map."""
    message = OccupancyGrid(header=header)
    message.info.height, message.info.width = floor.cells.shape
    message.info.resolution = floor.resolution_m
    _fill(message.info.origin, floor.origin)
    message.data = array.array("b", floor.cells.tobytes())
    return message


def _fill(message: Any, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x_m), float(pose.y_m)
    _, _, message.orientation.z, message.orientation.w = quaternion(pose.yaw_rad)
