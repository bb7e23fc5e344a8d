"""The global planner: a route for the whole footprint across a map, by hybrid A*."""

import cmath
import contextlib
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import (
    NO_POINTS,
    Points,
    position,
    relative,
    to_local,
    to_world,
    wrap,
)
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.field import DistanceField, Grid, path_gaps_m
from bci_wheelchair_control.navigation.local.hybrid_astar import Goal
from bci_wheelchair_control.navigation.local.search import BLOCKED_WEIGHT, FootprintSearch
from bci_wheelchair_control.navigation.local.tables import table_weights
from bci_wheelchair_control.navigation.local.wavefront import Wavefront
from bci_wheelchair_control.navigation.maps import FREE, OccupancyMap
from bci_wheelchair_control.navigation.routing.loose_things import LooseThings
from bci_wheelchair_control.navigation.structure import cropped, loose_cells
from bci_wheelchair_interfaces.arrays import Booleans, Floats

OFF_THE_FLOOR = "it is not on the map's free floor"
IN_A_ZONE = "it is in a keep-out zone"
NO_ROOM = "the chair does not fit there"
NO_WAY = "no way to it is wide enough"

NEAR_ENOUGH_RAD = math.radians(10)
# In widths of the body.
GOAL_TOLERANCE = 0.15
NEAR_ENOUGH = 0.33
"""Where the body does not fit at the place itself, it may stop this far from it."""
MAPPED = 0.18
"""A surface this near to a mapped one is taken to be the same, seen from a slightly wrong pose."""
MAX_CELLS_PER_WIDTH = 18
REACH_OF_CHANGE = 2.0

EXPANSIONS, EXPANSIONS_PER_WIDTH = 25_000, 400
"""The budget of one search: a part for the ends, and a part that grows with the distance."""
ATTEMPTS = 5
DEAD_END_WEIGHT = 30.0
UNSEEN_WEIGHT = 4.0
DETOUR_FACTOR, DETOUR_WIDTHS = 1.4, 6.0
"""If going round what only the map shows costs more than this, the chair goes to look."""


class NoRouteError(Exception):
    """The message says why, as the end of a sentence about the place."""


class _Search(NamedTuple):
    field: DistanceField
    weights: Grid
    start: Pose
    goal: Goal
    guide: Wavefront


def outline(cells: Booleans) -> Points:
    """Return the cell corners on the edge of an area, in cells from the grid's outer corner."""
    padded = np.pad(cells, 1).astype(np.int8)
    covered = padded[1:, 1:] + padded[:-1, 1:] + padded[1:, :-1] + padded[:-1, :-1]
    rows, columns = np.nonzero((covered > 0) & (covered < 4))
    return columns + 1j * rows


class RoutePlanner:
    """Plans on free floor outside the keep-out zones. Poses are in the map's frame.

    Args:
        floor: The map. Its walls and unknown floor never yield, but its `loose` things may.
        keep_out: Which of its cells to keep out of.
        body: The chair.
        margin_m: What the body keeps from everything.
    """

    def __init__(
        self, floor: OccupancyMap, keep_out: Booleans, body: Body, margin_m: float
    ) -> None:
        self._width_m = body.width_m
        self._search = FootprintSearch(body, margin_m)
        # Savers pad a map with unknown floor, and some maps are finer than planning needs.
        (part, box), cell_m = cropped(floor), floor.resolution_m
        loose, self._frame = loose_cells(part), part.origin
        self.loose = LooseThings(
            to_world(outline(loose) * cell_m, self._frame), MAPPED * body.width_m
        )
        free = ((part.cells == FREE) | loose) & ~keep_out[box]
        self._floor = OccupancyMap(np.where(loose, np.int8(FREE), part.cells), cell_m, part.origin)
        self._keep_out = keep_out[box]
        stride = math.ceil(body.width_m / MAX_CELLS_PER_WIDTH / cell_m)
        self._free = free[::stride, ::stride]
        self._field = DistanceField.around(
            outline(free) * cell_m, (0.5 + 0.5j) * cell_m, self._free.shape, stride * cell_m
        )
        self._weights = np.where(self._free, self._search.weights(self._field), np.inf)
        self._areas, _ = ndimage.label(np.isfinite(self._weights), np.ones((3, 3)))

    def obstacle_to(self, goal: Pose, start: Pose | None) -> str:
        """Return why a place is plainly out of reach, without a search; else an empty string."""
        point = np.array([position(goal)])
        if self._floor.at(point)[0] != FREE:
            return OFF_THE_FLOOR
        if self._keep_out[self._floor.indices(point)][0]:
            return IN_A_ZONE
        end = self._room_near(self._field, relative(goal, self._frame))
        if end is None:
            return NO_ROOM
        here = self.areas_at(start) if start else set()
        there = self._areas[self._round(position(end), 0.1)]
        return NO_WAY if here and here.isdisjoint(there.flat) else ""

    def areas_at(self, pose: Pose) -> set[int]:
        """Return the numbers of the connected areas of floor that the chair stands on."""
        under = self._areas[self._round(position(relative(pose, self._frame)), 0.5)]
        return set(under.ravel().tolist()) - {0}

    def off_the_walls(self, surfaces: Points) -> Points:
        """Return those of these points that lie on open floor, or on loose things."""
        cells = self._field.cells(to_local(surfaces, self._frame))
        is_new = self._free[cells] & (self._field.distances_m[cells] > MAPPED * self._width_m)
        return surfaces[is_new]

    def unmapped(self, surfaces: Points) -> Points:
        """Return those of these points that nothing on the map accounts for."""
        surfaces = self.off_the_walls(surfaces)
        return surfaces[~self.loose.explain(surfaces)]

    def plan(self, start: Pose, goal: Pose, obstacles: Points = NO_POINTS) -> Floats:
        """Return a route of shape (poses, 3), which also avoids these points.

        It goes round loose things that the chair has not yet seen, unless they shut the way.

        Raises:
            NoRouteError: There is none, or the search ran out of its budget.
        """
        if why := self.obstacle_to(goal, start):
            raise NoRouteError(why)
        start, goal = relative(start, self._frame), relative(goal, self._frame)
        seen, unseen = np.append(obstacles, self.loose.there), self.loose.unseen
        field, weights = self._with(self._field, self._weights, to_local(seen, self._frame))
        if not len(unseen):
            return self._find(self._prepare(field, weights, start, goal))
        wary_field, wary_weights = self._with(field, weights, to_local(unseen, self._frame))
        weights = np.minimum(wary_weights, UNSEEN_WEIGHT * weights)
        hopeful = self._prepare(field, weights, start, goal)
        with contextlib.suppress(NoRouteError):
            wary = self._prepare(wary_field, wary_weights, start, goal)
            limit_m = DETOUR_FACTOR * self._cost_m(hopeful) + DETOUR_WIDTHS * self._width_m
            if self._cost_m(wary) <= limit_m:
                return self._find(wary, attempts=2)
        return self._find(hopeful)

    def _prepare(self, field: DistanceField, weights: Grid, start: Pose, goal: Pose) -> _Search:
        end = self._room_near(field, goal)
        if end is None:
            raise NoRouteError(NO_ROOM)
        spare = NEAR_ENOUGH - math.dist(end[:2], goal[:2]) / self._width_m
        tolerance_m = min(GOAL_TOLERANCE, spare + 0.08) * self._width_m
        target = Goal(position(end), tolerance_m, end.yaw_rad)
        for pose in (start, end):
            near = self._round(position(pose), 0.2)
            weights[near] = np.minimum(weights[near], BLOCKED_WEIGHT)
        return _Search(field, weights, start, target, self._search.guide(field, target, weights))

    def _cost_m(self, search: _Search) -> float:
        return float(search.guide.costs_m[search.field.cells(np.array(position(search.start)))])

    def _find(self, search: _Search, attempts: int = ATTEMPTS) -> Floats:
        """Search; where that sticks, at a gap that the width fits but the length not, try round."""
        field, weights, start, goal, guide = search
        cell = field.cells(np.array(position(start)))
        for attempt in range(attempts):
            guide = self._search.guide(field, goal, weights) if attempt else guide
            if math.isinf(guide.costs_m[cell]):
                break
            if not attempt:
                budget = EXPANSIONS + EXPANSIONS_PER_WIDTH * guide.costs_m[cell] / self._width_m
            found = self._search.find(field, start, goal, guide, max_expansions=int(budget))
            if found.is_whole:
                return paths.placed_at(found.path, self._frame)
            stuck = paths.end_pose(found.path)
            if abs(position(stuck) - goal.place) < 2 * self._width_m:
                if attempt:
                    break
                budget *= 3  # the last manoeuvre is the hard part, and there is no way round it
            else:
                weights[self._round(self._ahead(guide, position(stuck)), 0.5)] *= DEAD_END_WEIGHT
        raise NoRouteError(NO_WAY)

    def _ahead(self, guide: Wavefront, place: complex) -> complex:
        direction = guide.directions[self._field.cells(np.array(place))]
        return place + cmath.rect(self._width_m / 2, cmath.phase(direction))

    def _round(self, place: complex, widths: float) -> tuple[slice, slice]:
        """Return the square of cells that reaches this many widths from a place."""
        row, column = map(int, self._field.cells(np.array(place)))
        reach = math.ceil(widths * self._width_m / self._field.cell_m)
        return (
            slice(max(row - reach, 0), row + reach + 1),
            slice(max(column - reach, 0), column + reach + 1),
        )

    def _room_near(self, field: DistanceField, goal: Pose) -> Pose | None:
        """Return the pose nearest to a place at which the body fits, if one is near enough."""
        steps = np.linspace(-1, 1, 13)
        shifts = (steps + 1j * steps[:, np.newaxis]).ravel()
        shift, turn = (a.ravel() for a in np.meshgrid(shifts[np.abs(shifts) <= 1], [0, -0.6, 0.6]))
        places = position(goal) + shift * NEAR_ENOUGH * self._width_m
        poses = np.column_stack([places.real, places.imag, goal.yaw_rad + turn * NEAR_ENOUGH_RAD])
        gaps_m, margin_m = path_gaps_m(field, self._search.footprint, poses), self._search.margin_m
        # A pose with nothing to spare is one that the search's steps would hardly ever hit.
        costs = np.abs(shift) + np.abs(turn) + 2 * np.clip(2 - gaps_m / margin_m, 0, 1)
        costs[(gaps_m < margin_m) | ~self._free[field.cells(places)]] = np.inf
        x_m, y_m, yaw_rad = poses[costs.argmin()].tolist()
        return Pose(x_m, y_m, wrap(yaw_rad)) if np.isfinite(costs.min()) else None

    def _with(
        self, field: DistanceField, weights: Grid, obstacles: Points
    ) -> tuple[DistanceField, Grid]:
        """Return the field and the weights, worked out afresh only round these points."""
        weights = weights.copy()
        if not len(obstacles):
            return field, weights
        rows, columns = field.cells(obstacles)
        reach = math.ceil(REACH_OF_CHANGE * self._width_m / field.cell_m)
        low, left = max(rows.min() - reach, 0), max(columns.min() - reach, 0)
        box = np.s_[low : rows.max() + reach, left : columns.max() + reach]
        corner = field.corner + complex(left, low) * field.cell_m
        patch = DistanceField.around(obstacles, corner, weights[box].shape, field.cell_m)
        nearest, distances_m = field.nearest.copy(), field.distances_m.copy()
        np.copyto(nearest[box], patch.nearest, where=patch.distances_m < distances_m[box])
        distances_m[box] = np.minimum(distances_m[box], patch.distances_m)
        weights[box] = np.maximum(weights[box], self._search.weights(patch) * table_weights(patch))
        return field._replace(nearest=nearest, distances_m=distances_m), weights
