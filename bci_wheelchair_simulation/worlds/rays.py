"""Where rays and bodies meet things: the cells of a map, and the sides of shapes.

Rays walk the grid cell by cell (Amanatides and Woo, 1987), so their cost does not depend on how
many walls a map has. Shapes keep their exact sides, which an e-puck's scale needs.
"""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, position
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_control.navigation.maps import FREE
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.worlds.room import Room, edges

NORMAL_CELLS = 4
"""A map's surfaces are staircases, so their direction is judged over this many cells each way."""


class Obstacles:
    """All that is solid in a room. On a map that includes the unknown, and what lies outside."""

    def __init__(self, room: Room) -> None:
        self._fixed_sides = self._sides = edges(room.barriers)
        floor = room.floor
        self._blocked = np.zeros((0, 0), bool) if floor is None else floor.cells != FREE
        self._corner = 0j if floor is None else position(floor.origin)
        # Multiplying by this turns an offset from the corner into columns and rows.
        self._scale = (
            1 + 0j if floor is None else cmath.rect(1 / floor.resolution_m, -floor.origin.yaw_rad)
        )

    def set_moving(self, outlines: list[Points]) -> None:
        """Put the sides of what moves, each of shape (sides, 2), in place of the last ones."""
        self._sides = np.concatenate([self._fixed_sides, *outlines])

    def cast(
        self, pose: Pose, origins: Points, directions: Points, reach_m: float, least_cos: float = 0
    ) -> Floats:
        """Return how far each unit ray, given in the frame of `pose`, runs: inf beyond reach.

        A ray that meets a surface with a cosine of incidence under `least_cos` is lost too.
        """
        place, heading = position(pose), cmath.rect(1, pose.yaw_rad)
        world = self._blocked, self._corner, self._scale, self._sides
        return _cast(place, heading, origins, directions, float(reach_m), float(least_cos), *world)

    def distance_m(self, place: complex, bearing_rad: float, reach_m: float) -> float:
        """Return how far one can see from a place in one direction, up to `reach_m`."""
        pose = Pose(place.real, place.imag, bearing_rad)
        seen_m = self.cast(pose, np.zeros(1, complex), np.ones(1, complex), reach_m)
        return min(float(seen_m[0]), reach_m)

    def in_view(self, place: complex, other: complex) -> bool:
        """Whether nothing stands between two places."""
        apart_m = abs(other - place)
        return self.distance_m(place, cmath.phase(other - place), apart_m) >= apart_m

    def has_arrived(self, room: Room, place: complex) -> bool:
        """Whether a place is at the room's goal, and on a map not behind a wall from it."""
        return room.at_goal(place) and (room.floor is None or self.in_view(place, room.route[-1]))

    def require_fit(self, body: Body, room: Room) -> None:
        """Raise an `InputError` if the body overlaps something at the room's start."""
        if self.touches(body, room.start):
            raise InputError(f"this robot does not fit at the start in '{room.name}'")

    def touches(self, body: Body, pose: Pose) -> bool:
        """Whether the body overlaps anything."""
        heading, half_length_m = cmath.rect(1, pose.yaw_rad), (body.front_m + body.rear_m) / 2
        middle = position(pose) + (body.front_m - half_length_m) * heading
        world = self._blocked, self._corner, self._scale, self._sides
        return bool(_touches(middle, heading, complex(half_length_m, body.width_m / 2), *world))


@compiled
def _cast(
    place: complex,
    heading: complex,
    origins: Points,
    directions: Points,
    reach_m: float,
    least_cos: float,
    blocked: Booleans,
    corner: complex,
    scale: complex,
    sides: Points,
) -> Floats:
    distances_m = np.empty(len(directions))
    per_m = abs(scale)
    for ray in range(len(directions)):
        origin, direction = place + origins[ray] * heading, directions[ray] * heading
        hit_m, cos = np.inf, 1.0
        if blocked.size:
            start, along = (origin - corner) * scale, direction * scale / per_m
            cells = _walk(blocked, start, along, reach_m * per_m)
            hit_m = cells / per_m
            if least_cos and cells < np.inf:
                cos = _squareness(blocked, start + along * max(cells - 1.5, 0.0), along)
        # In the ray's own frame, a side is hit if its ends lie on opposite sides of the x axis.
        turn = direction.conjugate()
        for side in range(len(sides)):
            first, last = (sides[side, 0] - origin) * turn, (sides[side, 1] - origin) * turn
            if (first.imag < 0) != (last.imag < 0):
                span = last - first
                side_m = first.real - first.imag * span.real / span.imag
                if 0 < side_m < hit_m:
                    hit_m, cos = side_m, abs(span.imag) / abs(span) if least_cos else 1.0
        distances_m[ray] = hit_m if hit_m <= reach_m and cos >= least_cos else np.inf
    return distances_m


@compiled
def _is_blocked(blocked: Booleans, row: int, column: int) -> bool:
    inside = 0 <= row < blocked.shape[0] and 0 <= column < blocked.shape[1]
    return not inside or blocked[row, column]


@compiled
def _walk(blocked: Booleans, start: complex, along: complex, reach: float) -> float:
    """Return the distance in cells to the first blocked one."""
    column, row = math.floor(start.real), math.floor(start.imag)
    right, up = 1 if along.real > 0 else -1, 1 if along.imag > 0 else -1
    per_column, per_row = 1 / max(abs(along.real), 1e-12), 1 / max(abs(along.imag), 1e-12)
    to_column = abs(column + (right > 0) - start.real) * per_column
    to_row = abs(row + (up > 0) - start.imag) * per_row
    gone = 0.0
    while gone <= reach:
        if _is_blocked(blocked, row, column):
            return gone
        if to_column < to_row:
            gone, to_column, column = to_column, to_column + per_column, column + right
        else:
            gone, to_row, row = to_row, to_row + per_row, row + up
    return np.inf


@compiled
def _squareness(blocked: Booleans, before: complex, along: complex) -> float:
    """Return the cosine between a ray and the direction in which the nearby cells lie."""
    inward = 0j
    column, row = math.floor(before.real), math.floor(before.imag)
    for y in range(row - NORMAL_CELLS, row + NORMAL_CELLS + 1):
        for x in range(column - NORMAL_CELLS, column + NORMAL_CELLS + 1):
            offset = complex(x + 0.5, y + 0.5) - before
            if offset.real**2 + offset.imag**2 <= NORMAL_CELLS**2 and _is_blocked(blocked, y, x):
                inward += offset
    return (inward * along.conjugate()).real / max(abs(inward), 1e-9)


@compiled
def _touches(
    middle: complex,
    heading: complex,
    half: complex,
    blocked: Booleans,
    corner: complex,
    scale: complex,
    sides: Points,
) -> bool:
    """Apply the separating-axis test to a rectangle of half-size `half`."""
    for side in range(len(sides)):
        centre = ((sides[side, 1] + sides[side, 0]) / 2 - middle) * heading.conjugate()
        span = (sides[side, 1] - sides[side, 0]) / 2 * heading.conjugate()
        reach_x, reach_y = abs(span.real), abs(span.imag)
        if (
            abs(centre.real) <= half.real + reach_x
            and abs(centre.imag) <= half.imag + reach_y
            and abs((centre.conjugate() * span).imag) <= half.real * reach_y + half.imag * reach_x
        ):
            return True
    if not blocked.size:
        return False
    middle, half = (middle - corner) * scale, half * abs(scale)
    heading *= scale / abs(scale)
    cos, sin = abs(heading.real), abs(heading.imag)
    wide, high = half.real * cos + half.imag * sin, half.real * sin + half.imag * cos
    cell = (cos + sin) / 2
    for row in range(math.floor(middle.imag - high), math.floor(middle.imag + high) + 1):
        for column in range(math.floor(middle.real - wide), math.floor(middle.real + wide) + 1):
            if _is_blocked(blocked, row, column):
                centre = (complex(column + 0.5, row + 0.5) - middle) * heading.conjugate()
                if abs(centre.real) < half.real + cell and abs(centre.imag) < half.imag + cell:
                    return True
    return False
