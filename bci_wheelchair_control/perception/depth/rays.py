"""Where the pixels of a mounted camera look."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_control.bases.base import DepthImage, Lens
from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.geometry import DepthCamera
from bci_wheelchair_interfaces.arrays import Booleans, Floats

Image = NDArray[Any]

MAX_PIXELS = 20_000
"""Larger images are thinned to this, so that no frame costs more than another."""
FLYING = 0.07
"""A pixel that lies between its two neighbours, this share of its depth from each, is a smear."""
SATURATED_M = 65.0


def is_sound(image: DepthImage) -> bool:
    """Return whether an image and its lens can be a camera's."""
    width, height, fx, fy, cx, cy = image.lens
    return (
        min(width, height, *image.depths.shape) >= 8
        and all(width / 20 < focal < 20 * width for focal in (fx, fy))
        and 0 < cx < width
        and 0 < cy < height
    )


class Rays:
    """A ray in `base_link` for each pixel that is kept, in rows that run from far to near."""

    def __init__(self, camera: DepthCamera, lens: Lens, shape: tuple[int, ...]) -> None:
        self._camera, self._rotation = camera, camera.rotation
        self._stride = stride = math.ceil(math.sqrt(shape[0] * shape[1] / MAX_PIXELS))
        self._quarters = -round(camera.roll_deg / 90)
        rows, columns = (np.arange(stride // 2, size, stride) + 0.5 for size in shape)
        # A driver that scales its images may still describe the full size.
        self._left = (lens.cx + 0.5 - columns * lens.width / shape[1]) / lens.fx
        self._up = (lens.cy + 0.5 - rows * lens.height / shape[0]) / lens.fy
        own = np.stack(np.broadcast_arrays(1.0, self._left, self._up[:, np.newaxis]))
        rays = np.rot90(np.tensordot(self._rotation, own, 1), self._quarters, (1, 2))
        self.directions: Image = np.ascontiguousarray(rays, np.float32)
        """Shape (3, rows, columns). Each is as long as gives a depth of 1."""

    def depths_m(self, image: DepthImage) -> Image:
        """Return the depth along each ray; NaN where nothing was measured."""
        kept = slice(self._stride // 2, None, self._stride)
        depths = np.rot90(image.depths[kept, kept], self._quarters).astype(np.float32, order="C")
        if image.depths.dtype.kind != "f":
            depths *= 0.001
        farthest_m = min(self._camera.max_range_m, SATURATED_M)
        depths[~((depths > self._camera.min_range_m) & (depths < farthest_m))] = np.nan
        for lines in (depths, depths.T):
            # A hole counts as 0, since a driver that rescales its images blends that in too.
            steps, least = np.diff(np.fmax(lines, 0), axis=0), FLYING * lines[1:-1]
            is_smear = np.minimum(steps[:-1], steps[1:]) > least
            lines[1:-1][is_smear | (np.maximum(steps[:-1], steps[1:]) < -least)] = np.nan
        return depths

    def points_m(self, depths_m: Image) -> Image:
        """Return x, y and z of each pixel, with shape (3, rows, columns)."""
        return self.directions * depths_m + self._camera.place_m.astype(np.float32)[:, None, None]

    def sees_past(self, depths_m: Image, places: Points, heights_m: Floats) -> Floats:
        """Return how far beyond each point all pixels round it reach; NaN if that is unknown."""
        depth_m, rows, columns, is_in_view = self._project(places, heights_m)
        depths_m = np.rot90(depths_m, -self._quarters)
        around = np.array([[-1], [0], [1]])
        # Most edges have holes beside them, so only the pixel itself must have been measured.
        least_m = np.fmin.reduce(depths_m[rows + around[:, None], columns + around], axis=(0, 1))
        return np.where(is_in_view & ~np.isnan(depths_m[rows, columns]), least_m - depth_m, np.nan)

    def in_view(self, places: Points, heights_m: Floats | float = 0.0) -> Booleans:
        """Return which points the camera faces."""
        return self._project(places, heights_m)[3]

    def _project(
        self, places: Points, heights_m: Floats | float
    ) -> tuple[Floats, Image, Image, Booleans]:
        points = np.stack(np.broadcast_arrays(places.real, places.imag, heights_m), axis=-1)
        depth_m, left_m, up_m = ((points - self._camera.place_m) @ self._rotation).T
        is_in_view = (depth_m > self._camera.min_range_m) & (depth_m < self._camera.max_range_m)
        pixels = []
        for aside_m, slopes in ((up_m, self._up), (left_m, self._left)):
            pixel = np.rint((aside_m / np.maximum(depth_m, 1e-3) - slopes[0]) / np.diff(slopes[:2]))
            is_in_view &= (pixel >= 1) & (pixel <= len(slopes) - 2)
            pixels.append(np.clip(pixel, 1, len(slopes) - 2).astype(np.intp))
        return depth_m, pixels[0], pixels[1], is_in_view


rays_of = functools.lru_cache(maxsize=8)(Rays)
