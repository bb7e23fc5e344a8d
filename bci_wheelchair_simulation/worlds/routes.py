"""How far a goal is from every pose in a room, for a chair that needs room to pass and to turn.

This is what a simulated rider knows of their home. It shares nothing with the chair's planners:
it is Dijkstra's search outward from the goal, over cells and 16 headings, for a rough outline.
"""

import cmath
import heapq
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import Points, position, wrap
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_control.navigation.maps import FREE
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.worlds.raster import rasterise
from bci_wheelchair_simulation.worlds.room import Room

CELLS_PER_WIDTH = 13
MAX_FLOOR_CELLS = 2_000_000
"""5,000 m² of connected floor for a wheelchair, whose search takes about 600 MB."""
NEARBY_CELLS = 3
"""A real pose is judged by the best of the searched ones this near to it."""

_STEPS = np.array([step * 1j**turn for turn in range(4) for step in (1, 2 + 1j, 1 + 1j, 1 + 2j)])
_HEADINGS = _STEPS / np.abs(_STEPS)
_HEADINGS_RAD = np.angle(_STEPS)
_BORDER = 40  # more cells than the chair's outline or a step reaches


class CostWeights(NamedTuple):
    """What makes one route worse than another, beside its length."""

    turn_widths_per_rad: float
    reversing: float
    """How many metres forward are as bad as one in reverse."""
    tightness: float
    """How much worse it is to move with nothing to spare; corners that touch are worse again."""


COMFORTABLE = CostWeights(turn_widths_per_rad=1.0, reversing=3.0, tightness=2.0)
SHORTEST = CostWeights(turn_widths_per_rad=1e-3, reversing=1.0, tightness=0.0)


class Routes:
    """The cost in metres from any pose to within `radius_m` of a room's goal."""

    def __init__(
        self, room: Room, body: Body, weights: CostWeights = COMFORTABLE, radius_m: float = 0.0
    ) -> None:
        self._grid = grid = rasterise(room, body.width_m / CELLS_PER_WIDTH)
        self._turn_m_per_rad = weights.turn_widths_per_rad * body.width_m
        cell_m = grid.resolution_m
        free = np.pad(grid.cells == FREE, _BORDER)
        clear = (ndimage.distance_transform_edt(free) - 0.5).astype(np.float32)
        half_width = body.width_m / 2 / cell_m
        parts, _ = ndimage.label(clear >= half_width - 0.5, np.ones((3, 3)))
        rows, columns, _ = self._nearby(position(room.start), parts.shape)
        floor = (parts == parts[rows, columns].max(initial=0)) & (parts > 0)
        self._rows, self._columns = rows, columns = np.nonzero(floor)
        if len(rows) > MAX_FLOOR_CELLS:
            limit_m2 = MAX_FLOOR_CELLS * cell_m**2
            raise InputError(f"a simulated rider knows at most {limit_m2:,.0f} m² of floor")
        self._numbers = np.full(floor.shape, -1, np.int32)
        self._numbers[rows, columns] = np.arange(len(rows))
        self._clear_m = clear * cell_m

        to_goal_m = np.abs(grid.centres(rows - _BORDER, columns - _BORDER) - room.route[-1])
        # A course's goal may lie on furniture: the nearest floor within its radius then counts.
        nearest_m = min(to_goal_m.min(initial=np.inf), room.goal_radius_m - cell_m)
        ends = np.flatnonzero(to_goal_m <= max(radius_m, nearest_m + cell_m))
        outline = body.front_m / cell_m, body.rear_m / cell_m, half_width
        effort = _efforts(clear, rows, columns, *outline, weights.tightness)
        turn = self._turn_m_per_rad / cell_m * math.tau / len(_STEPS)
        self._costs_m = _search(self._numbers, rows, columns, effort, ends, turn, weights.reversing)
        self._costs_m *= cell_m

    def cost_m(self, pose: Pose) -> float:
        """Return the cost of the best route from a pose; inf if there is none."""
        return self._best(pose)[0]

    def clearance_m(self, place: complex) -> float:
        """Return the distance from a place to the nearest thing."""
        rows, columns, away_m = self._nearby(place, self._numbers.shape)
        return float(self._clear_m[rows, columns][away_m.argmin()]) if len(rows) else 0.0

    def route(self, pose: Pose) -> Points:
        """Return the places along the best route from a pose; none if there is no route."""
        cost_m, cell, heading = self._best(pose)
        cells = []
        while cost_m < math.inf:
            cells.append(cell)
            states = [(cell, (heading + turn) % len(_STEPS)) for turn in (1, -1)]
            for step in (_STEPS[heading], -_STEPS[heading]):
                there = self._rows[cell] + int(step.imag), self._columns[cell] + int(step.real)
                states += [(self._numbers[there], heading)] * int(self._numbers[there] >= 0)
            here_m = self._costs_m[cell, heading]
            cell, heading = min(states, key=lambda state: self._costs_m[state])
            if self._costs_m[cell, heading] >= here_m:
                break
        visited = list(dict.fromkeys(cells))
        return self._grid.centres(self._rows[visited] - _BORDER, self._columns[visited] - _BORDER)

    def _best(self, pose: Pose) -> tuple[float, int, int]:
        rows, columns, away_m = self._nearby(position(pose), self._numbers.shape)
        cells = self._numbers[rows, columns]
        cells, away_m = cells[cells >= 0], away_m[cells >= 0]
        if not len(cells):
            return math.inf, 0, 0
        yaw_rad = pose.yaw_rad - self._grid.origin.yaw_rad
        off_rad = np.abs([wrap(heading - yaw_rad) for heading in _HEADINGS_RAD])
        turns_m = np.where(off_rad < 0.5, off_rad * self._turn_m_per_rad, np.inf)
        costs_m = self._costs_m[cells] + away_m[:, np.newaxis] + turns_m
        best, heading = divmod(int(costs_m.argmin()), len(_STEPS))
        return float(costs_m[best, heading]), int(cells[best]), heading

    def _nearby(self, place: complex, shape: tuple[int, ...]) -> tuple[Integers, Integers, Floats]:
        """Return the rows and columns round a place, and how far each is from it."""
        grid = self._grid
        local = (place - position(grid.origin)) * cmath.rect(1, -grid.origin.yaw_rad)
        local = local / grid.resolution_m + (_BORDER - 0.5) * (1 + 1j)
        around = np.arange(-NEARBY_CELLS, NEARBY_CELLS + 1)
        rows = np.repeat(round(local.imag) + around, len(around))
        columns = np.tile(round(local.real) + around, len(around))
        inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
        rows, columns = rows[inside], columns[inside]
        return rows, columns, np.abs(columns + 1j * rows - local) * grid.resolution_m


@compiled
def _efforts(
    clear: Floats,
    rows: Integers,
    columns: Integers,
    front: float,
    rear: float,
    half_width: float,
    tightness: float,
) -> Floats:
    """Return the cost of a cell's travel at each pose: inf where even a rounded chair is stuck."""
    efforts = np.ones((len(rows), len(_STEPS)), np.float32)
    ample, corner = half_width / 2, half_width / 3
    ahead, behind = max(front - half_width, 0.0), -max(rear - half_width, 0.0)
    side = 1j * (half_width - corner)
    nose, tail = front - corner, corner - rear
    discs = np.array([ahead, behind, 0j, nose + side, nose - side, tail + side, tail - side])
    for cell in range(len(rows)):
        if clear[rows[cell], columns[cell]] > max(front, rear) + half_width + ample:
            continue
        for heading in range(len(_STEPS)):
            spine = corners = ample
            for disc in range(len(discs)):
                offset = discs[disc] * _HEADINGS[heading]
                row = min(max(rows[cell] + round(offset.imag), 0), clear.shape[0] - 1)
                column = min(max(columns[cell] + round(offset.real), 0), clear.shape[1] - 1)
                if disc < 3:
                    spine = min(spine, clear[row, column] - half_width)
                else:
                    corners = min(corners, clear[row, column] - corner)
            squeeze = 1 - min(spine, corners) / ample
            efforts[cell, heading] = 1 + tightness * squeeze**4 if spine >= -0.5 else np.inf
    return efforts


@compiled
def _search(
    numbers: Integers,
    rows: Integers,
    columns: Integers,
    efforts: Floats,
    ends: Integers,
    turn: float,
    reversing: float,
) -> Floats:
    """Return the cost in cells from each pose to the nearest of `ends`."""
    count, lengths = len(_STEPS), np.abs(_STEPS)
    costs = np.full(efforts.shape, np.inf)
    queue = [(0.0, 0)][:0]  # empty, but Numba must see the type
    for end in ends:
        costs[end] = 0
        for first in range(end * count, (end + 1) * count):
            queue.append((0.0, first))
    while queue:
        cost, state = heapq.heappop(queue)
        cell, heading = state // count, state % count
        if cost > costs[cell, heading]:
            continue
        for move in range(4):
            sign = 1 if move % 2 else -1
            other, facing, length = cell, (heading + sign) % count, turn
            if move < 2:
                step, facing = sign * _STEPS[heading], heading
                other = numbers[rows[cell] - int(step.imag), columns[cell] - int(step.real)]
                length = lengths[heading] * (1.0 if sign > 0 else reversing)
            if other < 0:
                continue
            total = cost + length * efforts[other, facing]
            if total < costs[other, facing]:
                costs[other, facing] = total
                heapq.heappush(queue, (total, other * count + facing))
    return costs
