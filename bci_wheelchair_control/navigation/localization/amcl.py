"""The pose from Nav2's AMCL, in place of the built-in localizer's."""

import math
from collections.abc import Callable

import numpy as np

from bci_wheelchair_control.core.plane import compose, position, relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization.monitor import NO_START
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_interfaces.arrays import Floats

UNSURE = "AMCL is not sure where the chair is"
SILENT = "AMCL has stopped saying where the chair is"
MAX_ERROR_M = 0.6
"""Just above the spread that RViz gives a start pose."""
MAX_UNCHECKED_M = 1.0
"""AMCL speaks only after the chair has moved, so its silence is measured in travel."""


class AmclPose:
    """Carries the latest `amcl_pose` on by odometry.

    Args:
        send_start: Publishes `initialpose`.
    """

    def __init__(self, send_start: Callable[[Pose], None]) -> None:
        self.start = send_start
        self.lost = NO_START
        self.covariance: Floats = np.zeros((3, 3))
        self._fix: tuple[Pose, Pose] | None = None

    def on_pose(self, pose: Pose, covariance: Floats, odometry: Pose) -> None:
        """Take AMCL's estimate, with what odometry read at its moment."""
        is_sure = all(map(math.isfinite, pose)) and covariance.diagonal()[:2].max() < MAX_ERROR_M**2
        self.lost, self.covariance = "" if is_sure else UNSURE, covariance
        self._fix = (pose, odometry) if is_sure else None

    def pose(self, odometry: Pose) -> Pose | None:
        """Return the pose on the map."""
        return self._fix and compose(self._fix[0], relative(odometry, self._fix[1]))

    def plausible_poses(self, odometry: Pose) -> list[Pose]:
        """Return the pose if it is trusted, since AMCL tells of no rivals."""
        pose = self.pose(odometry)
        return [pose] if pose and not self.lost else []

    @property
    def is_sure(self) -> bool:
        """Whether the pose is trusted."""
        return not self.lost

    def update(self, beams: Beams, odometry: Pose, time_s: float) -> None:  # noqa: ARG002
        """Notice that AMCL should have spoken by now."""
        if self._fix and abs(position(odometry) - position(self._fix[1])) > MAX_UNCHECKED_M:
            self.lost = SILENT
