"""Keep-out zones as a layer of the local costmap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_wheelchair_control.core.plane import (
    Points,
    gaps_m,
    position,
    to_local,
    to_world,
    turning_radius_m,
)
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_control.navigation.routing.planner import outline
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_interfaces.arrays import Booleans, Integers

REACH_WIDTHS = 12.0
LEEWAY_MARGINS = 2.0

Cells = tuple[Integers, Integers]


@dataclass(frozen=True, eq=False)
class Zones:
    """The cells of a map that the body keeps out of, and points along their edges."""

    floor: OccupancyMap
    cells: Booleans
    edges: Points

    @classmethod
    def of(cls, floor: OccupancyMap, cells: Booleans) -> "Zones":
        """Return these cells with their outline."""
        return cls(floor, cells, to_world(outline(cells) * floor.resolution_m, floor.origin))

    def under(self, body: Body, pose: Pose, within_m: float) -> Cells:
        """Return the rows and columns of those whose centres lie this near to the body."""
        window = self.window(pose, turning_radius_m(body) + 2 * within_m)
        rows, columns = np.nonzero(self.cells[window])
        rows, columns = rows + window[0].start, columns + window[1].start
        is_near = gaps_m(body, to_local(self.floor.centres(rows, columns), pose)) < within_m
        return rows[is_near], columns[is_near]

    def window(self, pose: Pose, reach_m: float) -> tuple[slice, slice]:
        """Return the square of cells that reaches this far from a pose."""
        reach = int(reach_m / self.floor.resolution_m) + 2
        row, column = map(int, self.floor.indices(np.array(position(pose))))
        return (
            slice(max(row - reach, 0), max(row + reach, 0)),
            slice(max(column - reach, 0), max(column + reach, 0)),
        )


class KeepOutLayer(Layer):
    """The edges of the zones near the chair.

    A body that is found over an edge is excused the cells under it, so that it can back off. They
    are given back as it leaves them, so no series of commands can creep further in.
    """

    def __init__(self, body: Body, margin_m: float) -> None:
        self._body, self._leeway_m = body, LEEWAY_MARGINS * margin_m
        self._excused: set[tuple[int, int]] = set()

    def update(self, zones: Zones, poses: Sequence[Pose], odometry: Pose) -> bool:
        """Place the edges by each plausible pose. Return whether the first is newly over one."""
        body, cell_m, here = self._body, zones.floor.resolution_m, poses[0]
        reach_m, edges, has_entered = REACH_WIDTHS * body.width_m, zones.edges, False
        if len(edges):
            has_entered = not _as_set(zones.under(body, here, 0.0)) <= self._excused
            if has_entered or self._excused:
                near = _as_set(zones.under(body, here, self._leeway_m + cell_m / 2))
                self._excused = near if has_entered else near & self._excused
        if self._excused and len(edges):
            rows, columns = window = zones.window(here, 2 * reach_m)
            cells = zones.cells[window].copy()
            cells[tuple((np.array(list(self._excused)) - (rows.start, columns.start)).T)] = False
            corners = outline(cells) + complex(columns.start, rows.start)
            edges = to_world(corners * cell_m, zones.floor.origin)
        seen = [to_local(edges, here), *(to_local(zones.edges, rival) for rival in poses[1:])]
        self.surfaces = to_world(np.concatenate([e[np.abs(e) < reach_m] for e in seen]), odometry)
        return has_entered


def _as_set(cells: Cells) -> set[tuple[int, int]]:
    return set(zip(*(part.tolist() for part in cells), strict=True))
