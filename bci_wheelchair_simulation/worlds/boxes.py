"""Where rays in three dimensions meet boxes, by the slab test (Kay and Kajiya, 1986)."""

from collections.abc import Iterable

import numpy as np

from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_simulation.worlds.relief import Block

TILE = 8
"""Boxes are culled for squares of this many rays each way."""


def packed(blocks: Iterable[Block]) -> Floats:
    """Return shape (boxes, 5, 3): each box's three axes, its centre and its half size."""
    rows = [[*block.rotation.T, block.place_m, np.divide(block.size_m, 2)] for block in blocks]
    return np.reshape(np.array(rows, float), (-1, 5, 3))


def placed(boxes: Floats, rotation: Floats, place_m: Floats) -> Floats:
    """Return boxes that were given in a frame which is turned and moved like this."""
    moved = boxes.copy()
    moved[:, :4] = boxes[:, :4] @ rotation.T
    moved[:, 3] += place_m
    return moved


def depths_m(boxes: Floats, rotation: Floats, place_m: Floats, left: Floats, up: Floats) -> Floats:
    """Return the depth of the nearest box along each ray (1, left, up) of a sensor; inf for none.

    `left` and `up` fall from the first column and row to the last.
    """
    return _cast(placed(boxes, rotation.T, -rotation.T @ place_m), left, up)


@compiled
def _cast(boxes: Floats, left: Floats, up: Floats) -> Floats:
    depths = np.full((len(up), len(left)), np.inf)
    for box in boxes:
        eye = -(box[:3] * box[3]).sum(axis=1)
        for top in range(0, len(up), TILE):
            bottom = min(top + TILE, len(up))
            if _is_behind(box, up[top], 0.0, -1.0) or _is_behind(box, -up[bottom - 1], 0.0, 1.0):
                continue
            for first in range(0, len(left), TILE):
                last = min(first + TILE, len(left))
                if _is_behind(box, left[first], -1.0, 0.0):
                    continue
                if _is_behind(box, -left[last - 1], 1.0, 0.0):
                    continue
                for row in range(top, bottom):
                    for column in range(first, last):
                        near, far = 0.0, depths[row, column]
                        for axis in range(3):
                            along = box[axis, 0] + box[axis, 1] * left[column]
                            per_m = 1 / (along + box[axis, 2] * up[row] + 1e-12)
                            middle, half = -eye[axis] * per_m, box[4, axis] * abs(per_m)
                            near, far = max(near, middle - half), min(far, middle + half)
                        if 0 < near < far:
                            depths[row, column] = near
    return depths


@compiled
def _is_behind(box: Floats, x: float, y: float, z: float) -> bool:
    """Return whether all of a box lies behind the plane through the eye that has this normal."""
    reach = box[3, 0] * x + box[3, 1] * y + box[3, 2] * z
    for axis in range(3):
        reach += box[4, axis] * abs(box[axis, 0] * x + box[axis, 1] * y + box[axis, 2] * z)
    return bool(reach < 0)
