"""Where a rider might want to go from a pose, and where the chair could wait on the way there."""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import Points, position
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.local.field import DistanceField, Grid
from bci_wheelchair_control.navigation.local.planner import LocalPlanner, near_to
from bci_wheelchair_control.navigation.local.wavefront import Wavefront, spread
from bci_wheelchair_interfaces.arrays import Booleans, Floats

BLOCK = 3
"""Distances to destinations are measured on blocks of this many cells each way."""
MAX_DESTINATIONS = 40
# In widths of the body.
HORIZON = 10.5
SPACING = 1.5
"""No part of the floor is further than this from a destination, if there are few enough."""


class Destination(NamedTuple):
    """A place that stands for the floor round it."""

    place: complex
    leads_on: bool
    """Whether there may be more floor beyond it, out of sight."""
    wavefront: Wavefront


class Survey:
    """The floor that the body's width can reach from a pose."""

    def __init__(self, planner: LocalPlanner, start: Pose) -> None:
        floor, self.start = planner.costmap.floor, start
        self._width_m, here = planner.body.width_m, position(start)
        self.field: DistanceField = planner.field(np.array([here]), HORIZON * self._width_m)
        self._seen = seen = floor.seen(self.field.corner, self.field.nearest.shape)
        is_wide = np.isfinite(planner.search.weights(self.field))
        (row,), (column,) = self.field.cells(np.array([here]))
        is_wide[row - 2 : row + 3, column - 2 : column + 3] = True
        weights = np.where(is_wide & near_to(seen), 1.0, np.inf)
        horizon_m = HORIZON * self._width_m
        fine = spread(weights, (row, column), self.field.cell_m, limit_m=horizon_m)

        # Each block is stood for by its reachable cell that is furthest from any obstacle.
        room_m = _blocks(np.where(np.isfinite(fine.costs_m), self.field.distances_m, -1.0))
        rows, columns = np.indices(room_m.shape[:2]) * BLOCK + divmod(room_m.argmax(axis=2), BLOCK)
        self.is_open: Booleans = room_m.max(axis=2) >= 0
        self.places: Points = self.field.corner + self.field.cell_m * (columns + 1j * rows)
        self.costs_m, back = straightened(
            fine.costs_m[rows, columns],
            fine.directions[rows, columns],
            here - self.places,
            self._width_m,
        )
        self.arrivals_rad: Floats = np.angle(-back)
        self.is_seen: Booleans = seen[rows, columns]
        self._is_edge = self.is_open & (~self.is_seen | (self.costs_m > horizon_m - self._width_m))

    @property
    def area_m2(self) -> float:
        """How much floor can be reached."""
        return float(np.count_nonzero(self.is_open)) * (BLOCK * self.field.cell_m) ** 2

    def unseen_m2(self, within_m: float) -> float:
        """Return how much of the floor nearby is only guessed at."""
        guessed = self.is_open & ~self.is_seen & (self.costs_m < within_m)
        return float(np.count_nonzero(guessed)) * (BLOCK * self.field.cell_m) ** 2

    def has_seen(self, places: Points) -> Booleans:
        """Return which of these places a sensor has seen."""
        return self._seen[self.field.cells(places)]

    def block(self, places: Points) -> tuple[Grid, Grid]:
        """Return the rows and columns of the blocks that hold these places."""
        rows, columns = self.field.cells(places)
        last_row, last_column = np.subtract(self.is_open.shape, 1)
        return np.minimum(rows // BLOCK, last_row), np.minimum(columns // BLOCK, last_column)

    def destinations(self) -> list[Destination]:
        """Return places spread evenly over the floor, by farthest-point sampling."""
        weights = np.where(self.is_open, 1.0, np.inf)
        apart_m = np.where(self.is_open, self.costs_m, 0.0)
        found: list[Destination] = []
        while len(found) < MAX_DESTINATIONS and apart_m.max() > SPACING * self._width_m:
            row, column = divmod(int(apart_m.argmax()), apart_m.shape[1])
            wavefront = spread(weights, (row, column), BLOCK * self.field.cell_m)
            leads_on = (self._is_edge & (wavefront.costs_m < self._width_m)).any()
            found.append(Destination(self.places[row, column], bool(leads_on), wavefront))
            apart_m = np.minimum(apart_m, wavefront.costs_m)
        return found


def straightened(
    costs_m: Floats, directions: Points, sights: Points, width_m: float
) -> tuple[Floats, Points]:
    """Return a wavefront's costs and directions, less the bias of a grid's eight directions.

    `sights` lead straight to its source. Where a cost is no more than a grid makes of that line,
    the line is taken to be clear.
    """
    across_m, up_m = np.abs(sights.real), np.abs(sights.imag)
    on_grid_m = np.maximum(across_m, up_m) + (math.sqrt(2) - 1) * np.minimum(across_m, up_m)
    is_clear = costs_m < on_grid_m + 0.15 * width_m
    return costs_m * (np.abs(sights) + 1e-9) / (on_grid_m + 1e-9), np.where(
        is_clear, sights, directions
    )


def _blocks(grid: Grid) -> Grid:
    """Return shape (rows, columns, cells of a block), leaving off the cells that fill no block."""
    rows, columns = (math.floor(size / BLOCK) for size in grid.shape)
    split = grid[: rows * BLOCK, : columns * BLOCK].reshape(rows, BLOCK, columns, BLOCK)
    return split.swapaxes(1, 2).reshape(rows, columns, -1)
