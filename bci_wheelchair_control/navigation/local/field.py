"""How far each part of the floor is from the nearest obstacle, and the body from touching one."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.geometry import Body
from bci_wheelchair_control.navigation.local.compiled import compiled
from bci_wheelchair_interfaces.arrays import Floats

Grid = NDArray[Any]
"""Shape (rows, columns): rows run along y, and columns along x."""

FAR_M = 1e4
PROBES_PER_WIDTH = 5


class DistanceField(NamedTuple):
    """A grid whose cells each hold their nearest obstacle point, so distances are not rounded."""

    nearest: Grid
    distances_m: Grid
    """From each cell's centre to that point."""
    corner: complex
    """The centre of cell [0, 0]."""
    cell_m: float

    @classmethod
    def around(
        cls, points: Points, corner: complex, shape: tuple[int, int], cell_m: float
    ) -> "DistanceField":
        """Return the field of these obstacle points, on a grid of this shape."""
        nearest = np.full(shape, complex(FAR_M, FAR_M) + corner)
        squares_m2 = np.full(shape, FAR_M**2)
        _propagate(np.ascontiguousarray(points, complex), nearest, squares_m2, corner, cell_m)
        return cls(nearest, np.sqrt(squares_m2), complex(corner), cell_m)

    def cells(self, places: Points) -> tuple[Grid, Grid]:
        """Return the rows and columns of the cells nearest to these places."""
        offsets = (places - self.corner) / self.cell_m
        rows, columns = self.nearest.shape
        return (
            np.clip(np.rint(offsets.imag), 0, rows - 1).astype(np.int64),
            np.clip(np.rint(offsets.real), 0, columns - 1).astype(np.int64),
        )


class Footprint(NamedTuple):
    """The body's rectangle, with places on it from which to look for the nearest obstacles."""

    front_m: float
    rear_m: float
    half_width_m: float
    probes: Points

    @classmethod
    def of(cls, body: Body) -> "Footprint":
        """Return the footprint of a body."""
        half_m, spacing_m = body.width_m / 2, body.width_m / PROBES_PER_WIDTH
        count = math.ceil((body.front_m + body.rear_m) / spacing_m) + 1
        along = np.linspace(-body.rear_m, body.front_m, count)
        across = 1j * np.linspace(-half_m, half_m, PROBES_PER_WIDTH + 1)[1:-1]
        sides = [along + 1j * half_m, along - 1j * half_m, along[1:-1:3]]
        probes = np.concatenate([*sides, body.front_m + across, across - body.rear_m])
        return cls(float(body.front_m), float(body.rear_m), half_m, probes)


@compiled
def gap_m(field: DistanceField, body: Footprint, place: complex, heading: complex) -> float:
    """Return by how much the body could grow before it touched something, as `plane.gaps_m`.

    `heading` is a unit vector.
    """
    rows, columns = field.nearest.shape
    per_cell, least_m = 1 / field.cell_m, FAR_M
    for probe in body.probes:
        offset = place + probe * heading - field.corner
        row = min(max(int(offset.imag * per_cell + 0.5), 0), rows - 1)
        column = min(max(int(offset.real * per_cell + 0.5), 0), columns - 1)
        point = (field.nearest[row, column] - place) * heading.conjugate()
        lengthwise_m = max(point.real - body.front_m, -body.rear_m - point.real)
        least_m = min(least_m, max(lengthwise_m, abs(point.imag) - body.half_width_m))
    return least_m


@compiled
def path_gaps_m(field: DistanceField, body: Footprint, path: Floats) -> Floats:
    """Return the gap at each pose of a path of shape (poses, 3)."""
    gaps = np.empty(len(path))
    for index in range(len(path)):
        x_m, y_m, yaw_rad = path[index, 0], path[index, 1], path[index, 2]
        heading = complex(math.cos(yaw_rad), math.sin(yaw_rad))
        gaps[index] = gap_m(field, body, complex(x_m, y_m), heading)
    return gaps


@compiled
def _propagate(
    points: Points, nearest: Grid, squares_m2: Grid, corner: complex, cell_m: float
) -> None:
    """Hand nearest points from cell to cell in two passes: Danielsson's distance transform."""
    rows, columns = nearest.shape
    for point in points:
        offset = (point - corner) / cell_m
        middle_row, middle_column = round(offset.imag), round(offset.real)
        for row in range(max(middle_row - 1, 0), min(middle_row + 2, rows)):
            for column in range(max(middle_column - 1, 0), min(middle_column + 2, columns)):
                apart = point - corner - complex(column * cell_m, row * cell_m)
                if apart.real**2 + apart.imag**2 < squares_m2[row, column]:
                    squares_m2[row, column] = apart.real**2 + apart.imag**2
                    nearest[row, column] = point
    for step in (1, -1):
        for row in range(1, rows) if step > 0 else range(rows - 2, -1, -1):
            for way in (1, -1):
                for column in range(1, columns) if way > 0 else range(columns - 2, -1, -1):
                    centre = corner + complex(column * cell_m, row * cell_m)
                    for point in (nearest[row, column - way], nearest[row - step, column]):
                        apart = point - centre
                        if apart.real**2 + apart.imag**2 < squares_m2[row, column]:
                            squares_m2[row, column] = apart.real**2 + apart.imag**2
                            nearest[row, column] = point
