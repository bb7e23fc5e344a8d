"""What no map shows: boxes left by the way, and people who cross it."""

import cmath
import dataclasses
import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, compose, position
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_simulation.worlds.passable import is_passable
from bci_wheelchair_simulation.worlds.person import RADIUS_M
from bci_wheelchair_simulation.worlds.raster import rasterise
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room, rectangle
from bci_wheelchair_simulation.worlds.routes import CELLS_PER_WIDTH, Routes

BOX_SIDES_M = (0.3, 0.5)
TRIES_PER_BOX = 6
MAX_DETOUR_M = 1.5
"""A box that costs more than this has shut the way, or left only a squeeze."""
LEFT_FREE_M = 1.5
"""Nothing is put this near to the start or the goal."""
LONGEST_WALK_M = PASSING_M = 2.5


def add_clutter(
    room: Room, body: Body, random: np.random.Generator, *, boxes: int, walkers: int
) -> Room:
    """Return the room with up to so many boxes and walkers on the way, which stays passable."""
    routes = Routes(room, body)
    for _ in range(boxes):
        spots = sorted((spot for spot, _ in _spots(room, routes)), key=routes.clearance_m)
        roomier = np.array(spots[len(spots) // 2 :], complex)
        for spot in random.permutation(roomier)[:TRIES_PER_BOX]:
            middle = spot + cmath.rect(
                random.uniform(0, 1.5 * body.width_m), random.uniform(0, math.tau)
            )
            if routes.clearance_m(middle) < BOX_SIDES_M[0] / 2:
                continue
            box = rectangle(middle, complex(*random.uniform(*BOX_SIDES_M, 2)), random.uniform(0, 2))
            fuller = dataclasses.replace(room, solids=np.vstack([room.solids, box]))
            detours = Routes(fuller, body)
            is_short = detours.cost_m(room.start) <= routes.cost_m(room.start) + MAX_DETOUR_M
            if is_short and _fits_past(fuller, body, detours.route(room.start), middle):
                room, routes = fuller, detours
                break
    obstacles = Obstacles(room)
    walks = [_crossing(obstacles, spot, along) for spot, along in _spots(room, routes)]
    # The longest crossings leave the most room for the person to wait beside the way.
    walks.sort(key=lambda walk: -abs(walk[1] - walk[0]))
    longest = walks[: max(walkers, len(walks) // 4)]
    chosen = [longest[i] for i in random.permutation(len(longest))[:walkers]]
    return dataclasses.replace(room, walks=(*room.walks, *chosen))


def _fits_past(room: Room, body: Body, route: Points, box: complex) -> bool:
    """Return whether the chair's corners get past a box too, which `Routes` rounds off."""
    near = route[np.abs(route - box) < PASSING_M]
    if not len(near):
        return True
    grid = rasterise(room, body.width_m / CELLS_PER_WIDTH)
    row, column = map(int, grid.indices(np.array(box)))
    reach = math.ceil((PASSING_M + 2 * body.width_m) / grid.resolution_m)
    low, left = max(row - reach, 0), max(column - reach, 0)
    corner = compose(grid.origin, Pose(left * grid.resolution_m, low * grid.resolution_m))
    cells = grid.cells[low : row + reach, left : column + reach]
    part = OccupancyMap(cells, grid.resolution_m, corner)
    return is_passable(part, body, near[0], near[-1])


def _spots(room: Room, routes: Routes) -> list[tuple[complex, complex]]:
    """Return places on the way, away from its ends, each with the direction of travel."""
    route = routes.route(room.start).tolist()
    return [
        (here, later - here)
        for here, later in zip(route[::2], route[6::2], strict=False)
        if min(abs(here - position(room.start)), abs(here - room.route[-1])) > LEFT_FREE_M
    ]


def _crossing(obstacles: Obstacles, spot: complex, along: complex) -> tuple[complex, complex]:
    shoulder = cmath.rect(RADIUS_M, cmath.phase(along))
    ends = []
    for bearing_rad in (cmath.phase(along) + math.pi / 2, cmath.phase(along) - math.pi / 2):
        free_m = min(
            obstacles.distance_m(spot + side * shoulder, bearing_rad, LONGEST_WALK_M)
            for side in (-1, -0.5, 0, 0.5, 1)
        )
        ends.append(spot + cmath.rect(max(free_m - RADIUS_M, 0.0), bearing_rad))
    return ends[0], ends[1]
