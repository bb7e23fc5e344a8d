"""The inner loops of fitting a scan to a map's distance fields, compiled to run on every scan.

Lengths here are in cells, with the centre of cell [row, column] at column + i row. A pose is an
array of x, y and yaw.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_control.navigation.local.field import Grid
from bci_wheelchair_interfaces.arrays import Floats

FAR = 1e3
"""The distance from a wall of anything off the map."""
EDGE_WORTH = 0.75
"""What a point earns on the grey edge of the floor, which may be a wall or only unexplored."""
_MAX_ITERATIONS = 12
_IN_A_WALL = 0.75


class Fields(NamedTuple):
    """How far each cell is from three kinds of surface."""

    walls: Grid
    """Black, or a grey rim before black."""
    edges: Grid
    """Where free floor ends in grey."""
    fixed: Grid
    """The walls that no beam should pass: neither specks nor loose furniture."""
    tolerance: float
    """How far a point may be from its surface, given the errors of the scanner and the map."""


@compiled
def thin_out(points: Points, spacing: float, most: int) -> Points:
    """Return evenly spread points, so that a person close by does not outvote the walls."""
    kept = np.empty_like(points)
    count = 0
    for point in points:
        if count == 0 or abs(point - kept[count - 1]) >= spacing:
            kept[count] = point
            count += 1
    if count <= most:
        return kept[:count]
    return kept[np.arange(most) * count // most]


@compiled
def _distance(field: Grid, point: complex) -> tuple[float, complex]:
    """Return the distance to the nearest wall, and its gradient, by bilinear interpolation."""
    if not (0 <= point.real < field.shape[1] - 1 and 0 <= point.imag < field.shape[0] - 1):
        return FAR, 0j
    column, row = int(point.real), int(point.imag)
    across, up = point.real - column, point.imag - row
    low_slope = field[row, column + 1] - field[row, column]
    high_slope = field[row + 1, column + 1] - field[row + 1, column]
    low = field[row, column] + across * low_slope
    high = field[row + 1, column] + across * high_slope
    return low + up * (high - low), complex(low_slope + up * (high_slope - low_slope), high - low)


@compiled
def _nearest(fields: Fields, point: complex) -> tuple[float, complex, float]:
    """Return the distance and the gradient of the surface that suits a point, and its worth."""
    distance, slope = _distance(fields.walls, point)
    if distance > fields.tolerance / 2:
        to_edge, edge_slope = _distance(fields.edges, point)
        scale = fields.tolerance**2
        if EDGE_WORTH * (scale + distance**2) > scale + to_edge**2:
            return to_edge, edge_slope, EDGE_WORTH
    return distance, slope, 1.0


@compiled
def _earned(fields: Fields, point: complex) -> float:
    """Return 1 for a point on a wall, falling to 0 at twice the tolerance."""
    distance, _, worth = _nearest(fields, point)
    return worth * min(max(4 / 3 - distance / fields.tolerance / 1.5, 0.0), 1.0)


@compiled
def refine(
    fields: Fields,
    points: Points,
    guess: Floats,
    prior: Floats,
    prior_information: Floats,
    blind: complex,
) -> tuple[Floats, Floats]:
    """Return the likeliest pose near `guess` and its information matrix, by Gauss-Newton.

    A point at the tolerance from its surface counts for a quarter (Geman-McClure). The scan is
    taken to say nothing along `blind`, which is a unit vector or 0.
    """
    pose, information = guess.copy(), prior_information.copy()
    jacobian, gradient, scale = np.empty(3), np.empty(3), fields.tolerance**2
    for _ in range(_MAX_ITERATIONS):
        information[:] = prior_information
        gradient[:] = (prior_information * (pose - prior)).sum(axis=1)
        turn = cmath.rect(1.0, pose[2])
        for point in points:
            arm = point * turn
            distance, slope, worth = _nearest(fields, arm + complex(pose[0], pose[1]))
            slope -= blind * (slope * blind.conjugate()).real
            weight = worth * scale / (scale + distance**2) ** 2
            jacobian[0], jacobian[1] = slope.real, slope.imag
            jacobian[2] = (slope * arm.conjugate()).imag
            for i in range(3):
                gradient[i] += weight * distance * jacobian[i]
                for j in range(3):
                    information[i, j] += weight * jacobian[i] * jacobian[j]
        change = np.linalg.solve(information, gradient)
        pose -= change
        if math.hypot(change[0], change[1]) < 0.02 and abs(change[2]) < 3e-4:
            break
    return pose, information


@compiled
def holding_points(fields: Fields, points: Points, pose: Floats, shift: complex) -> float:
    """Return how many points would leave their surfaces if the pose slid either way by `shift`."""
    turn, place = cmath.rect(1.0, pose[2]), complex(pose[0], pose[1])
    lost = 0.0
    for point in points:
        end = point * turn + place
        lost += _earned(fields, end)
        lost -= (_earned(fields, end + shift) + _earned(fields, end - shift)) / 2
    return lost


@compiled
def agreement(
    fields: Fields, points: Points, scanner: complex, pose: Floats
) -> tuple[float, float]:
    """Return the share of beams that end on a mapped surface, and of those that go through walls.

    The rest end early, on something that is not on the map, which is no sign of being lost. A beam
    may pass one wall if it ends on another: that is glass, or a door that was shut when mapped.
    """
    turn, place = cmath.rect(1.0, pose[2]), complex(pose[0], pose[1])
    start = scanner * turn + place
    on_walls = through_walls = 0.0
    for point in points:
        end = point * turn + place
        earned = _earned(fields, end)
        allowed = 1 if earned >= EDGE_WORTH else 0
        aside = cmath.rect(fields.tolerance, cmath.phase(end - start) + math.pi / 2)
        # A beam that grazes a wall is free a little to one side.
        if (
            _passes_walls(fields, start, end, allowed)
            and _passes_walls(fields, start + aside, end + aside, allowed)
            and _passes_walls(fields, start - aside, end - aside, allowed)
        ):
            through_walls += 1
        else:
            on_walls += earned
    return on_walls / len(points), through_walls / len(points)


@compiled
def _passes_walls(fields: Fields, start: complex, end: complex, allowed: int) -> bool:
    """Return whether more walls than allowed lie well short of `end`, by sphere tracing."""
    length, along = abs(end - start), 1.5 * fields.tolerance
    while along < length - 3 * fields.tolerance:
        distance, _ = _distance(fields.fixed, start + (end - start) * (along / length))
        if distance < _IN_A_WALL:
            if not allowed:
                return True
            allowed, along = allowed - 1, along + 3 * fields.tolerance
            while along < length and distance < 2 * _IN_A_WALL:
                distance, _ = _distance(fields.fixed, start + (end - start) * (along / length))
                along += 1.0
        along += max(distance - 1.0, 0.5)
    return False
