"""A room as a grid of cells, whether it came as a map or as shapes."""

import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, position
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import FREE, MAX_CELLS, OCCUPIED, OccupancyMap
from bci_wheelchair_control.navigation.structure import cropped
from bci_wheelchair_simulation.worlds.room import Room

BORDER_CELLS = 40
"""Floor kept round a course, which need not be walled in."""


def rasterise(room: Room, cell_m: float) -> OccupancyMap:
    """Return all that stands still in a room, in cells of about this size."""
    grid = _empty(room, cell_m) if room.floor is None else _resampled(room.floor, cell_m)
    for corners in room.barriers:
        _fill(grid, corners)
    return grid


def _empty(room: Room, cell_m: float) -> OccupancyMap:
    points = np.append(room.solids.ravel(), [position(room.start), *room.route])
    width_m, depth_m = float(np.ptp(points.real)), float(np.ptp(points.imag))
    cell_m = max(cell_m, math.sqrt(10 * width_m * depth_m / MAX_CELLS))
    shape = [math.ceil(side_m / cell_m) + 2 * BORDER_CELLS for side_m in (depth_m, width_m)]
    border_m = BORDER_CELLS * cell_m
    corner = Pose(float(points.real.min()) - border_m, float(points.imag.min()) - border_m)
    return OccupancyMap(np.full(shape, FREE, np.int8), cell_m, corner)


def _resampled(floor: OccupancyMap, cell_m: float) -> OccupancyMap:
    floor, _ = cropped(floor)
    blocked, size_m = floor.cells != FREE, floor.resolution_m
    if (merged := int(cell_m / size_m + 1e-6)) > 1:
        for axis in (0, 1):
            starts = np.arange(0, blocked.shape[axis], merged)
            blocked = np.logical_or.reduceat(blocked, starts, axis)
        size_m *= merged
    elif (split := min(round(size_m / cell_m), math.isqrt(MAX_CELLS // blocked.size))) > 1:
        blocked, size_m = blocked.repeat(split, 0).repeat(split, 1), size_m / split
    return OccupancyMap(blocked * np.int8(OCCUPIED), size_m, floor.origin)


def _fill(grid: OccupancyMap, corners: Points) -> None:
    """Mark the cells whose middles lie in a rectangle, made at least a cell thick."""
    rows, columns = (
        np.arange(max(found.min() - 1, 0), min(found.max() + 2, size))
        for found, size in zip(grid.indices(corners), grid.cells.shape, strict=True)
    )
    offsets = grid.centres(rows[:, np.newaxis], columns) - corners.mean()
    inside = np.ones(offsets.shape, bool)
    for side in (corners[1] - corners[0], corners[2] - corners[1]):
        along = offsets * np.exp(-1j * np.angle(side))
        inside &= np.abs(along.real) <= max(abs(side), grid.resolution_m) / 2 + 1e-9
    grid.cells[np.ix_(rows, columns)] |= inside * np.int8(OCCUPIED)
