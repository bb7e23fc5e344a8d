"""Tracks the chair on a map: a Kalman filter on odometry, corrected by matching each scan."""

import cmath
import math

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import Points, compose, position, relative, wrap
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization import matching
from bci_wheelchair_control.navigation.localization.monitor import Agreement, LocalizationMonitor
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, OccupancyMap
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_interfaces.arrays import Floats

START_ERROR_M, START_ERROR_RAD = 0.45, math.radians(15)
"""Standard deviations of a start pose. The first search covers `START_SEARCH_M`."""
SLIP_M2_PER_M, SLIP_M2_PER_RAD = 0.1**2, 0.1**2
DRIFT_RAD2_PER_M, DRIFT_RAD2_PER_RAD = 0.08**2, 0.08**2
"""The variance that odometry gains. It is generous, for castors, carpet and soft tyres."""
CREEP_M2_PER_S, CREEP_RAD2_PER_S = 0.02**2, 0.02**2
"""A chair can be nudged without its wheels turning."""

SPACING_M, MAX_POINTS, MIN_POINTS = 0.08, 120, 10
WALL_ERROR_M = 0.1
"""How far a point may be from its wall, given the errors of both the scanner and the map."""
POINT_ERROR_M = 0.1
"""Wider than a scanner's noise, since neighbouring points share the errors of the map."""
ON_A_WALL_M = 0.15
SEARCH_STEP_M, SEARCH_STEP_RAD = 0.1, math.radians(2)
START_SEARCH_M, MAX_SEARCH_M, MAX_SEARCH_RAD = 2.0, 0.8, math.radians(45)
CANDIDATES = 5


class Localizer:
    """Follows one pose from a given start. It does not search the whole map.

    Args:
        floor: The map.
    """

    def __init__(self, floor: OccupancyMap) -> None:
        self._cell_m = cell_m = floor.resolution_m
        self._grid = compose(floor.origin, Pose(cell_m / 2, cell_m / 2))
        # Only the faces of walls count, or a scan could sink into a thick one at no cost.
        faces = (floor.cells == OCCUPIED) & ndimage.maximum_filter(floor.cells == FREE, 3)
        self._field = np.full(faces.shape, matching.FAR, np.float32)
        if faces.any():
            self._field[:] = ndimage.distance_transform_edt(~faces)
        self._per_cell = np.array([cell_m, cell_m, 1.0])
        self._pose: Pose | None = None
        self._covariance = np.zeros((3, 3))
        self._last: tuple[Pose, float] | None = None
        self._monitor = LocalizationMonitor()
        self._just_started = False

    @property
    def lost(self) -> str:
        """Why the pose cannot be trusted, in a carer's words; empty if it can."""
        return self._monitor.reason

    @property
    def covariance(self) -> Floats:
        """Of x and y in m and yaw in rad, in the map's frame; shape (3, 3)."""
        cos, sin = math.cos(self._grid.yaw_rad), math.sin(self._grid.yaw_rad)
        turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        return turn @ self._covariance @ turn.T

    def start(self, pose: Pose, odometry: Pose | None = None) -> None:
        """Start again. The chair counts as lost until a scan agrees.

        Args:
            pose: Where the chair is on the map, within about 1 m and 40°.
            odometry: What odometry reads there; by default, what it reads at the next scan.
        """
        self._pose = relative(pose, self._grid)
        self._covariance = np.diag([START_ERROR_M**2, START_ERROR_M**2, START_ERROR_RAD**2])
        self._last = None if odometry is None else (odometry, math.inf)
        self._monitor.restart()
        self._just_started = True

    def pose(self, odometry: Pose) -> Pose | None:
        """Return the best guess of the pose on the map, even while lost; None before a start."""
        if self._pose is None:
            return None
        moved = relative(odometry, self._last[0]) if self._last else Pose()
        return compose(self._grid, compose(self._pose, moved))

    def update(self, beams: Beams, odometry: Pose, time_s: float) -> None:
        """Take in a scan.

        Args:
            beams: What one scanner saw.
            odometry: What odometry read when the scan was taken.
            time_s: When that was, on any clock.
        """
        if self._pose is None or not all(map(math.isfinite, odometry)):
            return
        before, before_s = self._last or (odometry, time_s)
        self._last = odometry, time_s
        moved, elapsed_s = relative(odometry, before), max(0.0, time_s - before_s)
        self._pose = self._predict(self._pose, moved, elapsed_s)
        points = matching.thin_out(beams.surfaces(), SPACING_M, MAX_POINTS) / self._cell_m
        agreement = None
        if len(points) >= MIN_POINTS:
            found, information = self._match(points, np.array(self._pose) / self._per_cell)
            scanner = complex(beams.origin) / self._cell_m
            near = max(ON_A_WALL_M / self._cell_m, 1.0)
            agreement = Agreement(*matching.agreement(self._field, points, scanner, found, near))
            if agreement.is_usable:
                x_m, y_m, yaw_rad = (found * self._per_cell).tolist()
                self._pose = Pose(x_m, y_m, wrap(yaw_rad))
                self._covariance = np.linalg.inv(information) * self._scales
        error_m = math.sqrt(self._covariance[0, 0] + self._covariance[1, 1])
        self._monitor.update(agreement, error_m, abs(position(moved)), elapsed_s)

    @property
    def _scales(self) -> Floats:
        return np.outer(self._per_cell, self._per_cell)

    def _predict(self, pose: Pose, moved: Pose, elapsed_s: float) -> Pose:
        step = position(moved) * cmath.rect(1, pose.yaw_rad)
        travel_m, turn_rad, elapsed_s = abs(step), abs(moved.yaw_rad), min(elapsed_s, 1.0)
        slip = SLIP_M2_PER_M * travel_m + SLIP_M2_PER_RAD * turn_rad + CREEP_M2_PER_S * elapsed_s
        drift = DRIFT_RAD2_PER_M * travel_m + DRIFT_RAD2_PER_RAD * turn_rad
        drift += CREEP_RAD2_PER_S * elapsed_s
        jacobian = np.array([[1, 0, -step.imag], [0, 1, step.real], [0, 0, 1]])
        self._covariance = jacobian @ self._covariance @ jacobian.T + np.diag([slip, slip, drift])
        return compose(pose, moved)

    def _match(self, points: Points, prior: Floats) -> tuple[Floats, Floats]:
        information = np.linalg.inv(self._covariance / self._scales)
        tolerance = max(WALL_ERROR_M / self._cell_m, 1.0)
        weight = (self._cell_m / POINT_ERROR_M) ** 2
        fits = [
            matching.refine(self._field, points, guess, prior, information, tolerance, weight)
            for guess in self._guesses(points, prior)
        ]
        pose, information, _ = min(fits, key=lambda fit: fit[2])
        return pose, information

    def _guesses(self, points: Points, prior: Floats) -> list[Floats]:
        """Return the prior and, if it is too vague to refine, the best poses round it."""
        variances = self._covariance.diagonal()
        reach_m = min(3 * math.sqrt(variances[:2].max()), MAX_SEARCH_M)
        if self._just_started:
            reach_m, self._just_started = START_SEARCH_M, False
        reach_rad = min(3 * math.sqrt(variances[2]), MAX_SEARCH_RAD)
        if reach_m < 2 * SEARCH_STEP_M and reach_rad < 3 * SEARCH_STEP_RAD:
            return [prior]
        step = max(1, round(SEARCH_STEP_M / self._cell_m))
        steps, turns = math.ceil(reach_m / self._cell_m / step), int(reach_rad / SEARCH_STEP_RAD)
        yaws = prior[2] + SEARCH_STEP_RAD * np.arange(-turns, turns + 1)
        misfit = matching.correlate(self._field, points, prior, yaws, step, steps)
        guesses = [prior]
        for _ in range(CANDIDATES):
            yaw, y, x = np.unravel_index(misfit.argmin(), misfit.shape)
            shift = step * (np.array([x, y]) - steps)
            guesses.append(np.array([*(prior[:2] + shift), yaws[yaw]]))
            misfit[max(0, yaw - 1) : yaw + 2, max(0, y - 1) : y + 2, max(0, x - 1) : x + 2] = 1.0
        return guesses


def compile_now() -> None:
    """Match a tiny scan, so that compiling delays the start and not a planning cycle."""
    localizer = Localizer(OccupancyMap(np.eye(9, dtype=np.int8), 0.5, Pose()))
    localizer.start(Pose())
    angles_rad = np.linspace(0, 3, 2 * MIN_POINTS)
    localizer.update(Beams(0j, angles_rad, np.ones_like(angles_rad), angles_rad >= 0), Pose(), 0.0)
