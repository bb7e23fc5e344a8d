"""The scan matcher: fits a scan to a map near a given pose, in a window, or anywhere.

Branch and bound finds the basins, and Gauss-Newton finds the bottom of each. It keeps no state, so
any thread may use it, on a whole map or on a piece of one. Poses are in the map's frame.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import Points, compose, relative, wrap
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.local.field import Grid
from bci_wheelchair_control.navigation.localization import branch_and_bound, matching
from bci_wheelchair_control.navigation.localization.branch_and_bound import BORDER, FULL
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from bci_wheelchair_control.navigation.structure import NEIGHBOURS, cropped, loose_cells, pooled
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_interfaces.arrays import Booleans, Floats

CELL_M, SEARCH_CELL_M = 0.05, 0.1
TOLERANCE_M = 0.1
RIM_M = 0.15
"""SLAM leaves grey up to this thick between the floor and a wall."""
SPACING_M, MAX_POINTS, SEARCH_POINTS = 0.08, 150, 75
MAX_RANGE_M = 40.0
SEARCH_TOLERANCE_M = 0.25
SEARCH_STEPS_RAD = (math.radians(0.75), math.radians(3))
LEAST_SCORE = 0.35
SLIDE_M, HOLDING_POINTS = 0.3, 2.5
"""Along a bare corridor fewer points than this notice such a slide, and the rest is noise."""

MAX_WINDOW_M = 5.0
BASIN_M, BASIN_RAD = 0.2, math.radians(6)
"""From within this, Gauss-Newton needs no search."""
BASINS, BASINS_WITHIN = 5, 0.15
FIT_NATS = 40.0
"""The log-likelihood of a whole scan. Its points share the map's errors, so it is not their sum."""


class View(NamedTuple):
    """Evenly spread points of a scan, and the scanner, in the body's frame."""

    points: Points
    scanner: complex

    @classmethod
    def of(cls, beams: Beams) -> "View":
        """Thin a scan out."""
        points = beams.surfaces()
        points = points[np.abs(points) < MAX_RANGE_M]
        return cls(matching.thin_out(points, SPACING_M, MAX_POINTS), complex(beams.origin))


class Match(NamedTuple):
    """A pose, and the shares of a scan that agree with the map there and that contradict it."""

    pose: Pose
    covariance: Floats
    on_walls: float = 0.0
    through_walls: float = 0.0

    @property
    def fit(self) -> float:
        """From -1 to 1. What ends on unmapped things, such as people, counts neither way."""
        return self.on_walls - self.through_walls


class MapMatcher:
    """Its memory follows the free floor, not the grey that a map is padded with."""

    def __init__(self, floor: OccupancyMap) -> None:
        floor, _ = cropped(floor)
        stride = max(1, int(CELL_M / floor.resolution_m + 0.01))
        self._cell_m = cell_m = stride * floor.resolution_m
        self._frame = compose(floor.origin, Pose(cell_m / 2, cell_m / 2))
        walls, edges, fixed = (_distances(pooled(kind, stride)) for kind in _surfaces(floor))
        self._fields = matching.Fields(walls, edges, fixed, max(TOLERANCE_M / cell_m, 1.0))
        cos, sin = math.cos(self._frame.yaw_rad), math.sin(self._frame.yaw_rad)
        self._to_map = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1 / cell_m]]) * cell_m
        self._to_cells = np.linalg.inv(self._to_map)

        self._step = step = max(1, round(SEARCH_CELL_M / cell_m))
        reach = max(SEARCH_TOLERANCE_M / cell_m, 1.5)
        near_wall, near_edge = (1 - (f[::step, ::step] / reach) ** 2 for f in (walls, edges))
        scores = np.maximum(near_wall, matching.EDGE_WORTH * near_edge).clip(0)
        self._scores = branch_and_bound.pyramid((FULL * scores).astype(np.uint8))
        free = ndimage.maximum_filter(pooled(floor.cells == FREE, stride * step), 3)
        self._on_floor = branch_and_bound.pyramid(free)
        self._anywhere = np.ones_like(self._on_floor)

    def match(self, view: View, prior: Pose, covariance: Floats) -> Match:
        """Return the likeliest pose, searching as widely as the prior is vague.

        The covariance that comes back also spans any other pose there that fits about as well.
        """
        spans = 3 * np.sqrt(covariance.diagonal())
        guesses = [prior]
        if spans[:2].max() > BASIN_M or spans[2] > BASIN_RAD:
            guesses += self._search_round(view, prior, covariance)
        matches = [self.refine(view, guess, prior, covariance) for guess in guesses]
        if len(matches) == 1:
            return matches[0]
        offsets = np.array([_offset(match.pose, prior) for match in matches])
        costs = (offsets @ np.linalg.inv(covariance) * offsets).sum(axis=1) / 2
        costs -= FIT_NATS * np.array([match.fit for match in matches])
        best, weights = int(costs.argmin()), np.exp(costs.min() - costs)
        offsets -= offsets[best].copy()
        spread = offsets.T * (weights / weights.sum()) @ offsets
        return matches[best]._replace(covariance=matches[best].covariance + spread)

    def search(self, view: View, within: float, most: int) -> list[Pose]:
        """Return rough poses anywhere on the floor that score `within` the best, from 0 to 1."""
        rows, columns = self._scores.shape[1:]
        window = (BORDER, BORDER, columns - 1, rows - 1)
        return self._search(view, self._on_floor, window, (0.0, math.pi), within, most)

    def refine(self, view: View, guess: Pose, prior: Pose, covariance: Floats) -> Match:
        """Return the bottom of the basin that `guess` lies in."""
        fields, points = self._fields, view.points / self._cell_m
        centre, start = self._in_cells(prior), self._in_cells(guess)
        start[2] = centre[2] + wrap(start[2] - centre[2])
        known = np.linalg.inv(self._to_cells @ covariance @ self._to_cells.T)
        pose, information = matching.refine(fields, points, start, centre, known, 0j)
        (xx, xy), (_, yy) = (information - known)[:2, :2]
        weakest = cmath.rect(1, math.atan2(2 * xy, xx - yy) / 2 + math.pi / 2)
        slide = weakest * SLIDE_M / TOLERANCE_M * fields.tolerance
        if matching.holding_points(fields, points, pose, slide) < HOLDING_POINTS:
            pose, information = matching.refine(fields, points, pose, centre, known, weakest)
        return Match(
            self._on_map(*pose.tolist()),
            self._to_map @ np.linalg.inv(information) @ self._to_map.T,
            *matching.agreement(fields, points, view.scanner / self._cell_m, pose),
        )

    def _search_round(self, view: View, prior: Pose, covariance: Floats) -> list[Pose]:
        spans = 3 * np.sqrt((self._to_cells @ covariance @ self._to_cells.T).diagonal())
        centre, last = self._in_cells(prior), np.array(self._scores.shape[:0:-1]) - 1
        middle = centre[:2] / self._step + BORDER
        reach = np.minimum(spans[:2], MAX_WINDOW_M / self._cell_m) / self._step
        left, bottom = np.clip(np.floor(middle - reach), 0, last + 1).astype(int).tolist()
        right, top = np.clip(np.ceil(middle + reach), -1, last).astype(int).tolist()
        turns = (float(centre[2]), min(float(spans[2]), math.pi))
        window = (left, bottom, right, top)
        return self._search(view, self._anywhere, window, turns, BASINS_WITHIN, BASINS)

    def _search(
        self,
        view: View,
        allowed: Grid,
        window: tuple[int, int, int, int],
        turns: tuple[float, float],
        within: float,
        most: int,
    ) -> list[Pose]:
        points = matching.thin_out(view.points, 0.0, SEARCH_POINTS) / (self._cell_m * self._step)
        # The furthest points go first: they miss soonest, which ends a block's sum early.
        points = points[np.argsort(-np.abs(points))]
        step_rad = float(np.clip(1.5 / max(abs(points[len(points) // 8]), 1), *SEARCH_STEPS_RAD))
        steps = int(turns[1] / step_rad)
        yaws = turns[0] + step_rad * np.arange(-steps, steps + 1)
        turned = np.exp(1j * yaws)[:, np.newaxis] * points
        offsets = np.rint(np.stack([turned.real, turned.imag], axis=-1)).astype(np.int32)
        found = branch_and_bound.best_poses(
            self._scores, allowed, offsets, yaws, window, LEAST_SCORE, within, most
        )
        return [
            self._on_map((column - BORDER) * self._step, (row - BORDER) * self._step, yaw_rad)
            for column, row, yaw_rad, _ in found.tolist()
        ]

    def _in_cells(self, pose: Pose) -> Floats:
        x_m, y_m, yaw_rad = relative(pose, self._frame)
        return np.array([x_m / self._cell_m, y_m / self._cell_m, yaw_rad])

    def _on_map(self, column: float, row: float, yaw_rad: float) -> Pose:
        return compose(self._frame, Pose(column * self._cell_m, row * self._cell_m, yaw_rad))


def _offset(pose: Pose, other: Pose) -> tuple[float, float, float]:
    return pose.x_m - other.x_m, pose.y_m - other.y_m, wrap(pose.yaw_rad - other.yaw_rad)


def _surfaces(floor: OccupancyMap) -> tuple[Booleans, Booleans, Booleans]:
    """Return the cells of each of `Fields`. Only faces count, or a scan could sink into a wall."""
    free, black, grey = (floor.cells == kind for kind in (FREE, OCCUPIED, UNKNOWN))
    rim = max(1, round(RIM_M / floor.resolution_m))
    before = ndimage.binary_dilation(free, iterations=rim, mask=grey)
    faces = black & ndimage.binary_dilation(before, NEIGHBOURS)
    edges = grey & ndimage.binary_dilation(free, NEIGHBOURS)
    hidden = faces & ~ndimage.maximum_filter(free, 3)
    rims = edges & ndimage.maximum_filter(hidden, 2 * rim + 1)
    return faces | rims, edges, faces & ~loose_cells(floor)


def _distances(cells: Booleans) -> Grid:
    if not cells.any():
        return np.full(cells.shape, matching.FAR, np.float32)
    # Row by row, since SciPy would make several whole arrays of doubles on the way.
    nearest = ndimage.distance_transform_edt(~cells, return_distances=False, return_indices=True)
    distances, columns = np.empty(cells.shape, np.float32), np.arange(cells.shape[1])
    for row in range(len(cells)):
        distances[row] = np.hypot(nearest[0, row] - row, nearest[1, row] - columns)
    return distances
