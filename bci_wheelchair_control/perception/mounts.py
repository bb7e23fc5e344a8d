"""Where `/tf_static` says that a scanner sits on the chair."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.arrays import Floats

MAX_TILT_RAD = math.radians(15)
MAX_FRAMES = 1000
_BASE_FRAMES = (frames.BASE, "base_footprint")


class Mount(NamedTuple):
    """A scanner's pose in `base_link`. The yaw is NaN if it is not level, or not a rotation."""

    pose: Pose
    upside_down: bool


class StaticTransforms:
    """The tree of fixed frames, which several programs may each publish a part of."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Floats]] = {}

    def add(self, transforms: Iterable[Any]) -> None:
        """Take `geometry_msgs/TransformStamped` messages."""
        for stamped in transforms:
            child = stamped.child_frame_id.lstrip("/")
            if child in self._parents or len(self._parents) < MAX_FRAMES:
                parent = stamped.header.frame_id.lstrip("/")
                self._parents[child] = parent, _matrix(stamped.transform)

    def mount(self, frame: str) -> Mount | None:
        """Return the mount of a frame, or None if no transforms join it to the base."""
        root, to_root = self._climb(frame.lstrip("/"))
        for base in _BASE_FRAMES:
            base_root, base_to_root = self._climb(base)
            # A scan that is labelled with the base's own frame says nothing of its mount.
            if base_root == root and frame.lstrip("/") != base:
                axes = base_to_root[:3, :3].T
                x_m, y_m, _ = (axes @ (to_root[:3, 3] - base_to_root[:3, 3])).tolist()
                rotation = axes @ to_root[:3, :3]
                is_level = abs(rotation[2, 2]) >= math.cos(MAX_TILT_RAD)
                yaw_rad = math.atan2(rotation[1, 0], rotation[0, 0]) if is_level else math.nan
                return Mount(Pose(x_m, y_m, yaw_rad), bool(rotation[2, 2] < 0))
        return None

    def _climb(self, frame: str) -> tuple[str, Floats]:
        matrix: Floats = np.eye(4)
        for _ in self._parents:  # no more steps than this, should the frames form a loop
            if frame not in self._parents:
                break
            frame, step = self._parents[frame]
            matrix = step @ matrix
        return frame, matrix


def _matrix(transform: Any) -> Floats:
    x, y, z, w = (getattr(transform.rotation, part) for part in "xyzw")
    shift = [getattr(transform.translation, part) for part in "xyz"]
    length = math.hypot(x, y, z, w)
    if not (0.9 < length < 1.1 and math.hypot(*shift) < 1e6):
        return np.full((4, 4), np.nan)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]) / length
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * (w / length) * cross + 2 * cross @ cross
    matrix[:3, 3] = shift
    return matrix
