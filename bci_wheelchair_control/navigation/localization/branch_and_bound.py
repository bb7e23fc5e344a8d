"""Correlative scan matching by branch and bound.

The method is that of Hess et al., "Real-time loop closure in 2D LIDAR SLAM", ICRA 2016. It is
changed to return every distinct pose that scores nearly as well as the best, since those are the
look-alikes. Lengths are in cells of the search grid.
"""

import math

import numpy as np

from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_control.navigation.local.field import Grid
from bci_wheelchair_interfaces.arrays import Floats

LEVELS = 5
BORDER = 2 ** (LEVELS - 1)
"""Empty cells before the first row and column, so that a block may begin off the map."""
FULL = 255
SAME_CELLS, SAME_RAD = 4, math.radians(15)
"""Poses this close are one."""


def pyramid(grid: Grid) -> Grid:
    """Return, for each level, the greatest value in the square of 2**level cells from each cell."""
    levels = np.repeat(np.pad(grid, ((BORDER, 0), (BORDER, 0)))[np.newaxis], LEVELS, axis=0)
    for level in range(1, LEVELS):
        half, own = 2 ** (level - 1), levels[level]
        own[:] = levels[level - 1]
        own[:-half] = np.maximum(own[:-half], own[half:])
        own[:, :-half] = np.maximum(own[:, :-half], own[:, half:])
    return levels


@compiled
def best_poses(
    scores: Grid,
    allowed: Grid,
    offsets: Grid,
    yaws: Floats,
    window: tuple[int, int, int, int],
    least: float,
    within: float,
    most: int,
) -> Floats:
    """Return rows of column, row, yaw and score from 0 to 1, the best first.

    Args:
        scores: The `pyramid` of what a point earns in each cell, up to `FULL`.
        allowed: The `pyramid` of where the robot may stand.
        offsets: Each point's columns and rows from the robot, of shape (yaws, points, 2).
        yaws: The headings to try.
        window: The first column and row to try, and the last.
        least: The lowest score of any use.
        within: How far below the best a pose may score.
        most: How many poses to return.
    """
    full = FULL * offsets.shape[1]
    bar = int(least * full)
    roots = _roots(scores, allowed, offsets, window, bar)
    found, count = np.zeros((most, 4)), 0
    stack = np.empty((4 * LEVELS, 5), np.int32)
    for root in np.argsort(-roots[:, 0]):
        stack[0], size = roots[root], 1
        while size:
            size -= 1
            bound, level, turn, column, row = stack[size]
            if bound <= bar:
                continue
            if not level:
                count = _keep(found, count, column, row, yaws[turn], bound)
                bar = max(bar, int(found[:count, 3].max() - within * full))
                bar = max(bar, int(found[:, 3].min()))
                continue
            first, half = size, 1 << (level - 1)
            for y in range(row, min(row + half, window[3]) + 1, half):
                for x in range(column, min(column + half, window[2]) + 1, half):
                    if allowed[level - 1, y, x]:
                        bound = _score(scores[level - 1], offsets[turn], x, y, bar)
                        if bound > bar:
                            _insert(stack, first, size, (bound, level - 1, turn, x, y))
                            size += 1
    found = found[:count][found[:count, 3] >= found[:, 3].max() - within * full]
    found[:, 3] /= full
    return found[np.argsort(-found[:, 3])]


@compiled
def _roots(
    scores: Grid, allowed: Grid, offsets: Grid, window: tuple[int, int, int, int], bar: int
) -> Grid:
    """Return the largest blocks, as rows of bound, level, heading, column and row."""
    left, bottom, right, top = window
    level = LEVELS - 1
    corners = [
        (column, row)
        for row in range(bottom, top + 1, BORDER)
        for column in range(left, right + 1, BORDER)
        if allowed[level, row, column]
    ]
    roots = np.empty((len(corners) * len(offsets), 5), np.int32)
    count = 0
    for column, row in corners:
        for turn in range(len(offsets)):
            bound = _score(scores[level], offsets[turn], column, row, bar)
            if bound > bar:
                _insert(roots, count, count, (bound, level, turn, column, row))
                count += 1
    return roots[:count]


@compiled
def _score(scores: Grid, offsets: Grid, column: int, row: int, bar: int) -> int:
    """Return the points' sum, or anything up to `bar` once it cannot pass that."""
    rows, columns = scores.shape
    bound = FULL * len(offsets)
    for point in range(len(offsets)):
        x, y = column + offsets[point, 0], row + offsets[point, 1]
        bound -= FULL
        if 0 <= x < columns and 0 <= y < rows:
            bound += scores[np.uint64(y), np.uint64(x)]
        if bound <= bar:
            break
    return bound


@compiled
def _insert(nodes: Grid, first: int, slot: int, node: tuple[int, int, int, int, int]) -> None:
    """Add a node to those from `first` up to `slot`, so that the most promising stays last."""
    while slot > first and nodes[slot - 1, 0] > node[0]:
        for part in range(5):
            nodes[slot, part] = nodes[slot - 1, part]
        slot -= 1
    nodes[slot, 0], nodes[slot, 1], nodes[slot, 2], nodes[slot, 3], nodes[slot, 4] = node


@compiled
def _keep(found: Floats, count: int, column: int, row: int, yaw: float, score: int) -> int:
    """Put a pose in place of a worse one beside it, or of the worst. Return the new count."""
    slot = count if count < len(found) else int(found[:, 3].argmin())
    for other in range(count):
        is_near = max(abs(found[other, 0] - column), abs(found[other, 1] - row)) <= SAME_CELLS
        if is_near and math.cos(found[other, 2] - yaw) > math.cos(SAME_RAD):
            slot = other
            break
    if score > found[slot, 3]:
        found[slot, 0], found[slot, 1], found[slot, 2], found[slot, 3] = column, row, yaw, score
    return max(count, slot + 1)
