"""A map's walls as rectangles, since physics engines take boxes and not cells."""

import functools

import numpy as np
from scipy.ndimage import binary_dilation

from bci_wheelchair_control.core.plane import Points, position
from bci_wheelchair_control.navigation.maps import FREE, OccupancyMap
from bci_wheelchair_interfaces.arrays import Booleans
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.worlds.room import Room

MAX_RECTANGLES = 20_000


@functools.lru_cache(maxsize=1)
def solids(room: Room) -> Points:
    """Return the corners of every box in a room, as (boxes, 4).

    On a map the unknown and the outside are solid too, as in the built-in simulator.
    """
    if room.floor is None:
        return room.solids
    return np.concatenate([_map_solids(room.floor), room.solids])


def _map_solids(floor: OccupancyMap) -> Points:
    blocked = np.pad(floor.cells != FREE, 1, constant_values=True)
    bare = blocked & binary_dilation(~blocked)  # only cells beside the floor can be touched
    corners = []
    for row, column in np.argwhere(bare).tolist():
        if not bare[row, column]:
            continue
        near, far, left, right = max(
            _grow(blocked, row, column),
            _swapped(_grow(blocked.T, column, row)),
            key=lambda box: np.count_nonzero(bare[box[0] : box[1], box[2] : box[3]]),
        )
        bare[near:far, left:right] = False
        corners.append([left + 1j * near, right + 1j * near, right + 1j * far, left + 1j * far])
        if len(corners) > MAX_RECTANGLES:
            raise InputError(f"this map needs more than {MAX_RECTANGLES} boxes: crop or clean it")
    cell_m = floor.resolution_m * np.exp(1j * floor.origin.yaw_rad)
    return position(floor.origin) + (np.array(corners).reshape(-1, 4) - (1 + 1j)) * cell_m


def _grow(blocked: Booleans, row: int, column: int) -> tuple[int, int, int, int]:
    """Return the bounds of a blocked rectangle round a cell: along its row first, then across."""
    left, right = _run(blocked[row], column)
    near, far = row, row + 1
    while near > 0 and blocked[near - 1, left:right].all():
        near -= 1
    while far < len(blocked) and blocked[far, left:right].all():
        far += 1
    return near, far, left, right


def _run(line: Booleans, index: int) -> tuple[int, int]:
    gaps = np.flatnonzero(~line)
    after = np.searchsorted(gaps, index)
    return int(gaps[after - 1]) + 1 if after else 0, int(gaps[after]) if after < len(gaps) else len(
        line
    )


def _swapped(box: tuple[int, int, int, int]) -> tuple[int, int, int, int]:
    return box[2], box[3], box[0], box[1]
