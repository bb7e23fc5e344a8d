"""A polar grid on the floor, whose rows run out from the axle."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_control.core.plane import Points, gaps_m
from bci_wheelchair_control.geometry import Body, DepthCamera
from bci_wheelchair_interfaces.arrays import Integers

Grid = NDArray[Any]

RING_M = 0.05
SECTOR_RAD = math.radians(2)
SECTORS = 110
REACH_M = 3.0
"""From the camera. Further off, a stereo camera's noise is as high as a kerb."""


class Fan:
    """Cells of shape (sectors, rings). The outermost ones take all that lies beyond them."""

    def __init__(self, body: Body, camera: DepthCamera) -> None:
        under = complex(camera.x_m, camera.y_m)
        self.reach_m = abs(under) + REACH_M
        self.shape = (SECTORS, math.ceil(self.reach_m / RING_M))
        self._heading = complex(np.exp(1j * math.radians(camera.yaw_deg)))
        sectors, rings = np.indices(self.shape) + 0.5
        self.outward: Points = self._heading * np.exp(1j * SECTOR_RAD * (sectors - SECTORS / 2))
        self.ranges_m = (RING_M * rings).astype(np.float32)
        self.centres: Points = RING_M * rings * self.outward
        self.gaps_m = gaps_m(body, self.centres)
        self.sights_m = np.hypot(np.abs(self.centres - under), camera.z_m).astype(np.float32)
        """From the camera to each cell."""
        self.is_inner = np.pad(np.ones(np.subtract(self.shape, 2), bool), 1)

    def cells(self, x_m: Grid, y_m: Grid) -> Integers:
        """Return the flat index of the cell of each place."""
        cos, sin = self._heading.real, self._heading.imag
        bearings_rad = np.arctan2(y_m * cos - x_m * sin, x_m * cos + y_m * sin)
        sectors = np.clip(bearings_rad / SECTOR_RAD + SECTORS / 2, 0, SECTORS - 1).astype(np.intp)
        rings = np.minimum(np.sqrt(x_m * x_m + y_m * y_m) / RING_M, self.shape[1] - 1)
        return sectors * self.shape[1] + rings.astype(np.intp)

    def shifted(self, offset_m: complex) -> Integers:
        """Return for each cell the one at this offset: outward, and to the left of that."""
        places = self.centres + offset_m * self.outward
        return self.cells(places.real, places.imag)

    def total(self, cells: Integers, values: Grid | None = None) -> Grid:
        """Return the sum of the values in each cell, or else the count."""
        sums = np.bincount(cells, values, self.centres.size).reshape(self.shape)
        return (sums * self.is_inner).astype(np.float32)


def around(grid: Grid, sectors: int = 1, rings: int = 1) -> Grid:
    """Return the sum of the cells within so many sectors and rings of each."""
    return _spread(grid.view(np.uint8) if grid.dtype == bool else grid, sectors, rings)


def grown(is_set: Grid, sectors: int, rings: int) -> Grid:
    """Return the cells within so many sectors and rings of one that is set."""
    return _spread(is_set, sectors, rings)


def _spread(grid: Grid, sectors: int, rings: int) -> Grid:
    """Add shifted copies along each axis in turn, which on a small grid beats SciPy's filters."""
    if not grid.any():
        return grid.copy()
    for count in (sectors, rings):
        sums = grid.copy()
        for shift in range(1, count + 1):
            sums[shift:] += grid[:-shift]
            sums[:-shift] += grid[shift:]
        grid = np.ascontiguousarray(sums.T)
    return grid
