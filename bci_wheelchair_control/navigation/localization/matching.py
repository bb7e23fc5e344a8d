"""Matches a scan to a map's distance field, compiled since it runs on every scan.

A correlative search (Olson, "Real-time correlative scan matching", ICRA 2009) finds the basins,
and Gauss-Newton with a robust weight finds the bottom of each. Lengths here are in cells, with
the centre of cell [row, column] at column + i row; a pose is an array of x, y and yaw.
"""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_interfaces.arrays import Floats

FAR = 1e3
"""The distance from a wall of anything off the map."""
_MAX_ITERATIONS = 12
_IN_A_WALL = 0.6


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
def _distance(field: Floats, point: complex) -> tuple[float, complex]:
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
def correlate(
    field: Floats, points: Points, centre: Floats, yaws: Floats, step: int, steps: int
) -> Floats:
    """Return the mean misfit, 0 to 1, by yaw, y and x, up to `steps` steps round `centre`."""
    side = 2 * steps + 1
    misfit = np.full((len(yaws), side, side), float(len(points)))
    scale = 1.0 / (2.0 * step) ** 2
    for index, yaw in enumerate(yaws):
        turn = cmath.rect(1.0, yaw)
        for point in points:
            end = point * turn + complex(centre[0], centre[1])
            left, bottom = round(end.real) - steps * step, round(end.imag) - steps * step
            for y in range(side):
                row = bottom + y * step
                for x in range(side if 0 <= row < field.shape[0] else 0):
                    column = left + x * step
                    if 0 <= column < field.shape[1]:
                        misfit[index, y, x] -= max(0.0, 1.0 - field[row, column] ** 2 * scale)
    return misfit / len(points)


@compiled
def refine(
    field: Floats,
    points: Points,
    guess: Floats,
    prior: Floats,
    prior_information: Floats,
    tolerance: float,
    weight: float,
) -> tuple[Floats, Floats, float]:
    """Return the likeliest pose near `guess`, its information matrix, and its cost.

    A point `tolerance` from a wall counts for a quarter (Geman-McClure), and `weight` is the
    information in a point on one.
    """
    pose, information, cost = guess.copy(), prior_information.copy(), 0.0
    jacobian, gradient = np.empty(3), np.empty(3)
    for _ in range(_MAX_ITERATIONS):
        information[:] = prior_information
        offset = pose - prior
        gradient[:] = (prior_information * offset).sum(axis=1)
        cost = (gradient * offset).sum() / 2
        turn = cmath.rect(1.0, pose[2])
        for point in points:
            arm = point * turn
            distance, slope = _distance(field, arm + complex(pose[0], pose[1]))
            trust = 1.0 / (1.0 + (distance / tolerance) ** 2)
            cost += weight * distance**2 * trust / 2
            jacobian[0], jacobian[1] = slope.real, slope.imag
            jacobian[2] = (slope * arm.conjugate()).imag
            for i in range(3):
                gradient[i] += weight * trust**2 * distance * jacobian[i]
                for j in range(3):
                    information[i, j] += weight * trust**2 * jacobian[i] * jacobian[j]
        change = np.linalg.solve(information, gradient)
        pose -= change
        if math.hypot(change[0], change[1]) < 0.02 and abs(change[2]) < 3e-4:
            break
    return pose, information, cost


@compiled
def agreement(
    field: Floats, points: Points, scanner: complex, pose: Floats, tolerance: float
) -> tuple[float, float]:
    """Return the share of beams that end on a mapped wall, and of those that go through one.

    The rest end early, on something that is not on the map, which is no sign of being lost.
    """
    turn, place = cmath.rect(1.0, pose[2]), complex(pose[0], pose[1])
    start = scanner * turn + place
    on_walls = through_walls = 0
    for point in points:
        end = point * turn + place
        aside = 1j * tolerance * cmath.rect(0.7, cmath.phase(end - start))
        # A beam that grazes a wall, or meets a chair leg on the map, is free a little to one side.
        if (
            _meets_a_wall(field, start, end, tolerance)
            and _meets_a_wall(field, start + aside, end + aside, tolerance)
            and _meets_a_wall(field, start - aside, end - aside, tolerance)
        ):
            through_walls += 1
        elif _distance(field, end)[0] < tolerance:
            on_walls += 1
    return on_walls / len(points), through_walls / len(points)


@compiled
def _meets_a_wall(field: Floats, start: complex, end: complex, tolerance: float) -> bool:
    """Return whether the map has a wall well short of `end`, by sphere tracing."""
    length, along = abs(end - start), tolerance
    while along < length - 2 * tolerance:
        distance, _ = _distance(field, start + (end - start) * (along / length))
        if distance < _IN_A_WALL:
            return True
        along += max(distance - 1.0, 0.5)
    return False
