"""One pose that the chair may be at: a Kalman filter on odometry, corrected by matching scans."""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import compose, position, wrap
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization import monitor
from bci_wheelchair_control.navigation.localization.matcher import MapMatcher, Match, View
from bci_wheelchair_interfaces.arrays import Floats

SLIP_M2_PER_M, SLIP_M2_PER_RAD = 0.1**2, 0.1**2
DRIFT_RAD2_PER_M, DRIFT_RAD2_PER_RAD = 0.08**2, 0.08**2
"""The variance that odometry gains. It is generous, for castors, carpet and soft tyres."""
SCALE_ERROR, BEND_RAD_PER_M = 0.05, 0.08
"""Errors that keep their sign, and so grow with the distance and not with its root."""
CREEP_M, CREEP_RAD = 0.008, 0.008
"""From one scan to the next. A chair can be nudged without its wheels turning."""
SAMPLE_M, SAMPLED_ERRORS = 0.4, 3.0
SAME_M, SAME_RAD = 0.5, math.radians(15)


def spread(error_m: float, error_rad: float) -> Floats:
    """Return the covariance of these standard deviations."""
    return np.diag([error_m**2, error_m**2, error_rad**2])


class Hypothesis:
    """A pose, and the evidence against it, in shares of a scan."""

    def __init__(self, pose: Pose, covariance: Floats, deficit: float = 0.0) -> None:
        self.match = Match(pose, covariance)
        """The pose and how the latest scan fitted, even if that was too poor to correct it."""
        self.past_deficit = deficit
        """How much better others explained the views from earlier spots."""
        self.present_deficit = 0.0
        """The same for the view from here, which counts once however long the chair stands."""
        self.proof = 0.0
        """Through how many views in a row it has fitted well."""

    @property
    def pose(self) -> Pose:
        """On the map."""
        return self.match.pose

    @property
    def deficit(self) -> float:
        """All the evidence against it."""
        return self.past_deficit + self.present_deficit

    @property
    def errors_m(self) -> tuple[float, float]:
        """The standard deviation of the position in its surest direction, and in its vaguest."""
        (xx, xy), (_, yy) = self.match.covariance[:2, :2].tolist()
        mean, half = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
        return math.sqrt(max(mean - half, 0.0)), math.sqrt(mean + half)

    def samples(self) -> list[Pose]:
        """Return the pose and, if it is vague as in a bare corridor, others along that line."""
        (xx, xy), (_, yy) = self.match.covariance[:2, :2].tolist()
        step = cmath.rect(SAMPLE_M, math.atan2(2 * xy, xx - yy) / 2)
        steps = int(SAMPLED_ERRORS * self.errors_m[1] / SAMPLE_M)
        x_m, y_m, yaw_rad = self.pose
        counts = sorted(range(-steps, steps + 1), key=abs)
        return [Pose(x_m + n * step.real, y_m + n * step.imag, yaw_rad) for n in counts]

    def is_at(self, pose: Pose) -> bool:
        """Return whether a pose is this one, for all that a rider would care."""
        is_near = abs(position(pose) - position(self.pose)) < SAME_M
        return is_near and abs(wrap(pose.yaw_rad - self.pose.yaw_rad)) < SAME_RAD

    def predict(self, moved: Pose) -> None:
        """Follow a step of odometry."""
        pose, covariance = self.match[:2]
        step = position(moved) * cmath.rect(1, pose.yaw_rad)
        travel_m, turn_rad = abs(step), abs(moved.yaw_rad)
        slip = SLIP_M2_PER_M * travel_m + SLIP_M2_PER_RAD * turn_rad + CREEP_M**2
        drift = DRIFT_RAD2_PER_M * travel_m + DRIFT_RAD2_PER_RAD * turn_rad + CREEP_RAD**2
        drift += (BEND_RAD_PER_M * travel_m + SCALE_ERROR * turn_rad) ** 2
        jacobian = np.array([[1, 0, -step.imag], [0, 1, step.real], [0, 0, 1]])
        halfway = np.array([-step.imag / 2, step.real / 2, 1])
        along = np.array([step.real, step.imag, 0]) / (travel_m or 1)
        stretch_m = SCALE_ERROR * travel_m
        stretch = stretch_m * (stretch_m + 2 * math.sqrt(along @ covariance @ along))
        covariance = jacobian @ covariance @ jacobian.T + np.diag([slip, slip, 0])
        covariance += drift * np.outer(halfway, halfway) + stretch * np.outer(along, along)
        self.match = Match(compose(pose, moved), covariance)

    def correct(self, matcher: MapMatcher, view: View) -> None:
        """Match a scan round the pose."""
        pose, covariance = self.match[:2]
        match = matcher.match(view, pose, covariance)
        is_usable = monitor.is_usable(match)
        self.match = match if is_usable else match._replace(pose=pose, covariance=covariance)
