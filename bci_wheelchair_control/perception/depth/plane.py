"""The floor's plane in a depth image, by RANSAC (Fischler and Bolles, 1981)."""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.geometry import DepthCamera
from bci_wheelchair_control.perception.depth.rays import Image
from bci_wheelchair_interfaces.arrays import Floats

POINTS, TRIALS = 400, 64
TOLERANCE_M = 0.02
FARTHEST_M, LOW_M = 3.5, 0.25
MAX_TILT_RAD = math.radians(35)
"""A plane that leans more, by the geometry's account of the mount, is taken for a wall."""

_TRIPLES = np.random.default_rng(0).random((3, TRIALS))


class FloorPlane(NamedTuple):
    """A plane in `base_link`, as a camera shows it if it is mounted as its geometry says."""

    normal: Floats
    camera_height_m: float
    share: float
    """Of the low points nearby, those that lie in it."""

    @property
    def tilt_rad(self) -> float:
        """How far it is from level."""
        return math.acos(min(self.normal[2], 1.0))

    def attitude_deg(self, camera: DepthCamera) -> tuple[float, float]:
        """Return the pitch and the roll that the camera has, if this plane is level."""
        forward, left, up = self.normal @ camera.rotation
        return -math.degrees(math.asin(forward)), math.degrees(math.atan2(left, up))


def fit_floor(points_m: Image, camera: DepthCamera) -> FloorPlane | None:
    """Return the largest plane below the camera that is not a wall, among points (3, n)."""
    points = points_m[:, :: max(points_m.shape[1] // (4 * POINTS), 1)].T - camera.place_m
    points = points[np.einsum("ij,ij->i", points, points) < FARTHEST_M**2]
    # In a room that is mostly furniture, three points drawn from all of it seldom lie on the floor.
    low = points[points[:, 2] < LOW_M - camera.z_m]
    points = low if len(low) > len(points) / 10 else points
    points = points[:: max(len(points) // POINTS, 1)]
    if len(points) < POINTS // 10:
        return None
    first, second, third = points[(_TRIPLES * len(points)).astype(np.intp)]
    normals = np.cross(second - first, third - first)
    normals /= np.copysign(np.linalg.norm(normals, axis=1) + 1e-12, normals[:, 2])[:, np.newaxis]
    heights_m = -np.einsum("ij,ij->i", normals, first)
    is_in = np.abs(points @ normals.T + heights_m) < TOLERANCE_M
    counts = is_in.sum(axis=0) * (normals[:, 2] > math.cos(MAX_TILT_RAD)) * (heights_m > 0)
    if counts.max() < POINTS // 20:
        return None
    inliers = points[is_in[:, counts.argmax()]]
    for _ in range(2):
        middle = inliers.mean(axis=0)
        normal = np.linalg.eigh((inliers - middle).T @ (inliers - middle))[1][:, 0]
        inliers = points[np.abs((points - middle) @ normal) < TOLERANCE_M]
    normal *= math.copysign(1, normal[2])
    return FloorPlane(normal, float(-normal @ middle), len(inliers) / len(points))
