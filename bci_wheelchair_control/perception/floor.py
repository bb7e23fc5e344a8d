"""The floor round the chair that some sensor has seen, kept after it leaves the view."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_control.core.plane import (
    Points,
    gaps_m,
    position,
    to_local,
    to_world,
    turning_radius_m,
)
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_interfaces.arrays import Booleans, Floats

CELLS_PER_WIDTH = 13
"""5 cm for a wheelchair. Surfaces are kept as exact points, so only unseen floor is this coarse."""
TRUSTED_WIDTHS = 12.0
"""Odometry drifts, so what was seen this much travel ago is forgotten, and is unseen again."""
SLACK_CELLS = 8
"""How far the chair goes before the grid is moved to be round it again."""
SURE = 255
"""Of floor that a lidar has seen. Each reading of a sonar adds one, but never gets this far."""
BEARINGS = 720


class SeenFloor:
    """A rolling grid that the layers share. What stands on that floor is each layer's own.

    Everything is in the frame of the poses that it is given. `travel_m` is the odometer.
    """

    def __init__(
        self, body: Body, reach_m: float, margin_m: float, trusted_widths: float = TRUSTED_WIDTHS
    ) -> None:
        self._trusted_m = trusted_widths * body.width_m
        self.cell_m = body.width_m / CELLS_PER_WIDTH
        self._body, self.reach_m, self._margin_m = body, reach_m, margin_m
        self._reach = math.ceil(reach_m / self.cell_m)
        self._half = self._reach + SLACK_CELLS
        self.shape = (2 * self._half + 1, 2 * self._half + 1)
        self.forget()

    def forget(self) -> None:
        """Start again, as after a jump of odometry."""
        self.corner = 0j
        """The centre of cell [0, 0]. Rows run along y."""
        self._seen_m = np.full(self.shape, -np.inf, np.float32)
        self._sureness = np.zeros(self.shape, np.uint8)
        self._trusted_since_m = -math.inf

    def add_beams(self, beams: Beams, pose: Pose, travel_m: float) -> None:
        """Take a scan, made at this pose."""
        self.stand_at(pose, travel_m)
        self._add_floor(beams, pose, travel_m)

    def stand_at(self, pose: Pose, travel_m: float) -> None:
        """Move the grid along with the chair."""
        is_first = self._trusted_since_m == -math.inf
        self._trusted_since_m = travel_m - self._trusted_m
        self._centre_on(position(pose))
        # The chair stands on clear floor, and must be taken to start with its margin to spare.
        centres = self.centres(position(pose), turning_radius_m(self._body) + 2 * self.cell_m)
        spare_m = self._margin_m + self.cell_m / 4 if is_first else 0.0
        self.add_sure(centres[gaps_m(self._body, to_local(centres, pose)) <= spare_m], travel_m)

    def add_clear(self, places: Points, travel_m: float) -> None:
        """Take places near the chair that a sensor has found clear, which may be wrong."""
        cells = self._cells(places)
        self._sureness[cells] *= self._seen_m[cells] > self._trusted_since_m
        self._seen_m[cells] = travel_m
        self._sureness[cells] += self._sureness[cells] < SURE - 1

    def add_sure(self, places: Points, travel_m: float) -> None:
        """Take places that have been seen well."""
        cells = self._cells(places)
        self._seen_m[cells], self._sureness[cells] = travel_m, SURE

    def centres(self, place: complex, within_m: float) -> Points:
        """Return the centres of the cells in a square round a place."""
        row, column = self._cell(place)
        square = _square(math.ceil(within_m / self.cell_m)).ravel()
        return self.corner + self.cell_m * (square + complex(column, row))

    def is_sure(self, places: Points) -> Booleans:
        """Return which places have been seen well, and not too long ago."""
        cells = self._cells(places)
        return (self._sureness[cells] == SURE) & (self._seen_m[cells] > self._trusted_since_m)

    def least_sure(self, places: Points) -> Points:
        """Return those of these places for which there is least evidence that they are clear."""
        cells = self._cells(places)
        sureness = self._sureness[cells] * (self._seen_m[cells] > self._trusted_since_m)
        return places[sureness <= min(1.5 * sureness.min(), max(SURE - 1, sureness.min()))]

    def seen(self, corner: complex, shape: tuple[int, ...]) -> Booleans:
        """Return which cells of a grid are seen: clear floor, and a cell's depth of its bounds."""
        rows, columns = (
            np.arange(first, first + size)
            for first, size in zip(self._cell(corner), shape, strict=True)
        )
        padded = np.pad(self._seen_m > self._trusted_since_m, 1)
        return padded.take(rows + 1, axis=0, mode="clip").take(columns + 1, axis=1, mode="clip")

    def unseen_edge(self, place: complex, within_m: float) -> Points:
        """Return the centres of the unseen cells that border on seen floor, near a place."""
        window = self._window(place, math.ceil(within_m / self.cell_m) + 1)
        seen = self._seen_m[window] > self._trusted_since_m
        borders = seen[:-2, 1:-1] | seen[2:, 1:-1] | seen[1:-1, :-2] | seen[1:-1, 2:]
        rows, columns = np.nonzero(borders & ~seen[1:-1, 1:-1])
        cells = columns + window[1].start + 1 + 1j * (rows + window[0].start + 1)
        return self.corner + self.cell_m * cells

    def remembers(self, places: Points, seen_at_m: Floats) -> Booleans:
        """Return which marks must be kept, or the floor that is known round them would pass."""
        offsets = (places - self.corner) / self.cell_m - complex(self._half, self._half)
        is_on_grid = np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) <= self._half + 1
        return is_on_grid & (seen_at_m > self._trusted_since_m)

    def _cell(self, place: complex) -> tuple[int, int]:
        offset = (place - self.corner) / self.cell_m
        return round(offset.imag), round(offset.real)

    def _cells(self, places: Points) -> tuple[NDArray[Any], NDArray[Any]]:
        offsets = (places - self.corner) / self.cell_m
        rows, columns = np.clip(np.rint([offsets.imag, offsets.real]), 0, self.shape[0] - 1).astype(
            int
        )
        return rows, columns

    def _window(self, place: complex, cells: int) -> tuple[slice, slice]:
        rows, columns = (
            slice(min(max(middle - cells, 0), size), min(max(middle + cells + 1, 0), size))
            for middle, size in zip(self._cell(place), self.shape, strict=True)
        )
        return rows, columns

    def _centre_on(self, place: complex) -> None:
        row, column = self._cell(place)
        if max(abs(row - self._half), abs(column - self._half)) > SLACK_CELLS:
            old_window = self._window(place, self._half)
            old_middle = self.corner + self.cell_m * complex(self._half, self._half)
            self.corner += self.cell_m * complex(column - self._half, row - self._half)
            for grid, blank in ((self._seen_m, -np.inf), (self._sureness, 0)):
                kept = grid[old_window].copy()
                grid.fill(blank)
                grid[self._window(old_middle, self._half)] = kept

    def _add_floor(self, beams: Beams, pose: Pose, travel_m: float) -> None:
        """Look up each cell's bearing among the beams, which costs less than tracing them."""
        beam, is_faced = beams.nearest(_BEARINGS_RAD - pose.yaw_rad)
        # Reaching a little behind a surface keeps the unseen edge from thickening it.
        reaches = (beams.clear_m / self.cell_m + 1.5 * beams.hit)[beam] * is_faced
        origin = complex(to_world(np.array(beams.origin), pose))
        rows, columns = window = self._window(origin, self._reach)
        top, left = (middle - self._reach for middle in self._cell(origin))
        part = np.s_[rows.start - top : rows.stop - top, columns.start - left : columns.stop - left]
        ranges, bearings = _polar_table(self._reach)
        is_seen = ranges[part] < reaches.astype(np.float32).take(bearings[part])
        np.copyto(self._seen_m[window], travel_m, where=is_seen)
        np.copyto(self._sureness[window], SURE, where=is_seen)


_BEARINGS_RAD: Floats = np.arange(BEARINGS) * (math.tau / BEARINGS)


@functools.cache
def _square(cells: int) -> Points:
    offsets = np.arange(-cells, cells + 1)
    return offsets + 1j * offsets[:, np.newaxis]


@functools.cache
def _polar_table(cells: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the range in cells, and the number of the bearing, of each cell of a square."""
    square = _square(cells)
    ranges = np.where(np.abs(square) <= cells, np.abs(square), np.inf).astype(np.float32)
    return ranges, np.rint(np.angle(square) * (BEARINGS / math.tau)).astype(np.intp) % BEARINGS
