"""What a map's cells stand for: the building itself, or things that may have moved since."""

import math

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import compose
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, OccupancyMap
from bci_wheelchair_interfaces.arrays import Booleans

BLOCK_M, BORDER_M = 0.4, 4.0
"""The floor is the blocks that are mostly free. Stray rays reach further, and are cut off."""
LOOSE_M = 2.2
"""An island no longer than a bed may be furniture."""
STROKE_M, STROKE_WIDTH_M = 0.7, 0.2
"""A black line this long and this thin may be a wall that a carer drew, such as a glass screen."""

NEIGHBOURS = np.ones((3, 3), bool)


def cropped(floor: OccupancyMap) -> tuple[OccupancyMap, tuple[slice, slice]]:
    """Return the part of a map round its free floor, and which cells those are."""
    free, cell_m = floor.cells == FREE, floor.resolution_m
    side = max(1, round(BLOCK_M / cell_m))
    rows, columns = (size // side for size in free.shape)
    blocks = free[: rows * side, : columns * side].reshape(rows, side, columns, side)
    mostly_free = 2 * blocks.sum(axis=(1, 3), dtype=np.int32) > side**2
    box = np.s_[0 : free.shape[0], 0 : free.shape[1]]
    if mostly_free.any():
        box = _box(mostly_free, side, math.ceil(BORDER_M / cell_m))
        tight = _box(free[box], 1, math.ceil(BLOCK_M / cell_m))
        box = (_within(tight[0], box[0]), _within(tight[1], box[1]))
    origin = compose(floor.origin, Pose(box[1].start * cell_m, box[0].start * cell_m))
    return OccupancyMap(floor.cells[box], cell_m, origin), box


def loose_cells(floor: OccupancyMap) -> Booleans:
    """Return the specks and the furniture that stand free on the floor."""
    labels, count = ndimage.label(floor.cells != FREE, NEIGHBOURS)
    is_loose, cell_m = np.zeros(count + 1, bool), floor.resolution_m
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        sides_m = [(part.stop - part.start) * cell_m for part in box]
        if math.hypot(*sides_m) < STROKE_M:
            is_loose[label] = True
        elif max(sides_m) <= LOOSE_M:
            is_loose[label] = not _is_a_stroke(labels[box] == label, floor.cells[box], cell_m)
    for border in (labels[0], labels[-1], labels[:, 0], labels[:, -1]):
        is_loose[border] = False
    return np.asarray(is_loose[labels])


def pooled(cells: np.ndarray, side: int) -> np.ndarray:
    """Return the greatest value in each square of this many cells."""
    for axis in (0, 1) if side > 1 else ():
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], side), axis)
    return cells


def _is_a_stroke(island: Booleans, cells: np.ndarray, cell_m: float) -> bool:
    if (cells[island] != OCCUPIED).any():
        return False
    # A bar's variance across it is a twelfth of its width squared.
    variances = np.linalg.eigvalsh(np.cov(np.nonzero(island), bias=True)) if island.size > 1 else 0
    return bool(math.sqrt(12 * max(np.min(variances), 0) + 1) * cell_m <= STROKE_WIDTH_M)


def _box(cells: Booleans, scale: int, border: int) -> tuple[slice, slice]:
    rows, columns = (np.flatnonzero(cells.any(axis=axis)) for axis in (1, 0))
    return (
        slice(max(int(rows[0]) * scale - border, 0), int(rows[-1] + 1) * scale + border),
        slice(max(int(columns[0]) * scale - border, 0), int(columns[-1] + 1) * scale + border),
    )


def _within(inner: slice, outer: slice) -> slice:
    return slice(outer.start + inner.start, min(outer.start + inner.stop, outer.stop))
