"""Hybrid A* (Dolgov et al., 2008) for a body that drives in arcs, turns on the spot and reverses.

Poses are continuous, and only the best one in each bin of place and heading is expanded. The
heuristic is a wavefront from the goal, plus the turn that it takes to follow it. Costs are metres.
"""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_control.navigation.local.field import DistanceField, Footprint, Grid, gap_m
from bci_wheelchair_control.navigation.local.moves import (
    GRAZE,
    MOVES,
    STEP,
    TURN_COST,
    Costs,
    move_cost_m,
    swept_gap_m,
)
from bci_wheelchair_control.navigation.local.wavefront import Wavefront, pop, push

HEADING_BINS = 72


class Goal(NamedTuple):
    """Where a path should end."""

    place: complex
    tolerance_m: float
    yaw_rad: float = math.nan
    """NaN leaves the heading free."""
    tolerance_rad: float = math.radians(4)


class Nodes(NamedTuple):
    """The working memory of one search."""

    places: Grid
    values: Grid
    """Yaw, cost so far, cost to go, and the gap in widths."""
    links: Grid
    """The parent, and the move from it."""
    heap_keys: Grid
    heap_nodes: Grid
    closed: Grid
    """A hash set of the bins that have been expanded."""

    @classmethod
    def starting_at(cls, start: Pose, expansions: int) -> "Nodes":
        """Return room for this many expansions from a pose."""
        most = expansions * len(MOVES) + 1
        places, values = np.empty(most, complex), np.empty((most, 4))
        places[0], values[0, 0] = position(start), start.yaw_rad
        links, heap_nodes = np.empty((most, 2), np.int64), np.empty(most, np.int64)
        closed = np.zeros(4 * expansions + 1, np.int64)
        return cls(places, values, links, np.empty(most), heap_nodes, closed)


@compiled
def _cost_to_go_m(
    field: DistanceField,
    goal: Goal,
    guide: Wavefront,
    place: complex,
    yaw_rad: float,
    turn_m: float,
) -> float:
    offset = (place - field.corner) * (1 / field.cell_m)
    row, column = math.floor(offset.imag + 0.5), math.floor(offset.real + 0.5)
    rows, columns = guide.costs_m.shape
    if not (0 <= row < rows and 0 <= column < columns):
        return math.inf
    cost_m, ahead = guide.costs_m[row, column], guide.directions[row, column]
    turns_rad, arrival_rad = 0.0, yaw_rad
    if abs(place - goal.place) > goal.tolerance_m:
        arrival_rad = math.atan2(ahead.imag, ahead.real)
        turns_rad = _between_rad(arrival_rad, yaw_rad)
    elif cost_m < math.inf:
        cost_m = 0.0
    if not math.isnan(goal.yaw_rad):
        last_rad = _between_rad(goal.yaw_rad, arrival_rad)
        # Close by, the body may as well back into place as turn round twice.
        backing_rad = _between_rad(goal.yaw_rad, yaw_rad) + cost_m / turn_m
        turns_rad = min(turns_rad + last_rad * turn_m / (turn_m + cost_m), backing_rad)
    return cost_m + turn_m * turns_rad


@compiled
def _between_rad(one_rad: float, other_rad: float) -> float:
    return abs((one_rad - other_rad + math.pi) % math.tau - math.pi)


@compiled
def _close(closed: Grid, place: complex, yaw_rad: float, gap: float, adding: bool) -> bool:
    """Return whether a pose's bin is closed already, and if `adding`, close it.

    Lengths are in widths. Bins are finer where the gap is small, or no pose would line up with it.
    """
    fineness = 3 if gap < GRAZE * 0.7 else 1
    bins, per_bin = HEADING_BINS * fineness, fineness * 3 / STEP
    heading = math.floor(yaw_rad * bins / math.tau + 0.5) % bins
    row, column = (
        math.floor(place.imag * per_bin) & 0xFFFFF,
        math.floor(place.real * per_bin) & 0xFFFFF,
    )
    key = ((row << 20 | column) << 10 | heading) << 2 | fineness
    slot = (row * 73856093 + column * 19349663 + heading * 83492791) % len(closed)
    while closed[slot] and closed[slot] != key:
        slot = (slot + 1) % len(closed)
    was_closed = closed[slot] == key
    if adding:
        closed[slot] = key
    return was_closed


@compiled
def hybrid_astar(
    field: DistanceField,
    body: Footprint,
    goal: Goal,
    guide: Wavefront,
    nodes: Nodes,
    margin_m: float,
    costs: Costs,
) -> tuple[int, bool]:
    """Fill `nodes`. Return the last node of the best path, and whether it is at the goal."""
    places, values, links, keys, heap, closed = nodes
    width_m = 2 * body.half_width_m
    turn_m, step_m = TURN_COST * width_m, STEP * width_m
    start, start_rad = places[0], values[0, 0]
    start_gap_m = gap_m(field, body, start, complex(math.cos(start_rad), math.sin(start_rad)))
    values[0, 1], values[0, 2] = 0.0, _cost_to_go_m(field, goal, guide, start, start_rad, turn_m)
    values[0, 3] = start_gap_m / width_m
    links[0, 0], links[0, 1], keys[0], heap[0] = 0, -1, 0.0, 0
    size, count, best, budget = 1, 1, 0, len(closed) // 4
    while size and budget:
        node = heap[0]
        size = pop(keys, heap, size)
        place, yaw_rad, so_far_m = places[node], values[node, 0], values[node, 1]
        if _close(closed, (place - start) / width_m, yaw_rad - start_rad, values[node, 3], True):
            continue
        budget -= 1
        if abs(place - goal.place) <= goal.tolerance_m and not (
            _between_rad(goal.yaw_rad, yaw_rad) > goal.tolerance_rad
        ):
            return node, True
        if values[node, 2] + 0.3 * so_far_m < values[best, 2] + 0.3 * values[best, 1]:
            best = node
        least_m = min(margin_m, start_gap_m - 1e-3) if so_far_m < 2 * width_m else margin_m
        for move in range(len(MOVES)):
            half_rad = yaw_rad + MOVES[move, 1] / 2
            chord = MOVES[move, 0] * step_m * complex(math.cos(half_rad), math.sin(half_rad))
            there, there_rad = place + chord, yaw_rad + MOVES[move, 1]
            to_go_m = _cost_to_go_m(field, goal, guide, there, there_rad, turn_m)
            gap = swept_gap_m(field, body, place, yaw_rad, move, values[node, 3] * width_m, least_m)
            bin_of = (there - start) / width_m, there_rad - start_rad, gap / width_m
            if gap >= least_m and to_go_m < math.inf and not _close(closed, *bin_of, False):
                cost_m = so_far_m + move_cost_m(move, links[node, 1], gap, width_m, costs)
                places[count], links[count, 0], links[count, 1] = there, node, move
                values[count, 0], values[count, 1], values[count, 2] = there_rad, cost_m, to_go_m
                values[count, 3] = gap / width_m
                size = push(keys, heap, size, cost_m + costs.greed * to_go_m, count)
                count += 1
    return best, False
