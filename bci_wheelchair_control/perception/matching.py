"""Correcting odometry by matching each scan to an earlier one: point-to-line ICP (Censi, 2008).

Wheels that differ by 2% bend a straight path by 2° a metre, which would smear the memory and carry
a planned path half a metre aside within one room.
"""

import math

import numpy as np

from bci_wheelchair_control.core.plane import compose, position, relative, to_world
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.perception.beams import Beams

KEY_TRAVEL_M = 0.5
KEY_TURN_RAD = 0.5
MATCH_EVERY = 0.1
"""Of the way from one key scan to the next."""
NEIGHBOUR_RAD = math.radians(2)
"""A surface's direction is taken between the beams this far to either side."""
MAX_PAIR_M = 0.2
RESIDUAL_M = 0.02
ITERATIONS = 4
_ODOMETRY_WEIGHTS = np.array([1 / 0.008, 1 / 0.008, 1 / 0.03]) ** 2
"""From one match to the next, slipping wheels are good to about 8 mm and 0.03 rad."""


class ScanMatcher:
    """Matches one scanner's scans, whenever the chair has moved enough for drift to show."""

    def __init__(self) -> None:
        self._key: tuple[Beams, Pose] | None = None
        self._matched = Pose()

    def corrected(self, beams: Beams, pose: Pose) -> Pose:
        """Return the pose at which this scan fits the last, given where odometry puts it."""
        if self._key:
            key_beams, key_pose = self._key
            if _key_steps(relative(pose, self._matched)) < MATCH_EVERY:
                return pose
            moved = _match(key_beams, beams, relative(pose, key_pose))
            self._matched = pose = compose(key_pose, moved)
            if _key_steps(moved) < 1:
                return pose
        self._key, self._matched = (beams, pose), pose
        return pose


def _key_steps(moved: Pose) -> float:
    return max(abs(position(moved)) / KEY_TRAVEL_M, abs(moved.yaw_rad) / KEY_TURN_RAD)


def _match(key: Beams, beams: Beams, guess: Pose) -> Pose:
    ends = key.origin + key.clear_m * np.exp(1j * key.angles_rad)
    side = math.ceil(NEIGHBOUR_RAD * len(ends) / max(float(np.ptp(key.angles_rad)), 1e-3) - 0.1)
    before, after = np.roll(ends, side), np.roll(ends, -side)
    chords = after - before
    normals = 1j * chords / np.maximum(np.abs(chords), 1e-9)
    is_flat = key.hit & np.roll(key.hit, side) & np.roll(key.hit, -side)
    is_flat &= np.abs(before + after - 2 * ends) < 0.5 * np.abs(chords)
    surfaces, change = beams.surfaces(), np.zeros(3)
    for _ in range(ITERATIONS):
        pose = Pose(*(change + guess))
        points = to_world(surfaces, pose)
        beam, is_faced = key.nearest(np.angle(points - key.origin))
        apart, normal = points - ends[beam], normals[beam]
        residuals_m = (apart * normal.conj()).real
        levers_m = (1j * (points - position(pose)) * normal.conj()).real
        slopes = np.array([normal.real, normal.imag, levers_m])
        is_paired = is_faced & is_flat[beam] & (np.abs(apart) < MAX_PAIR_M)
        weighted = slopes * (is_paired / (RESIDUAL_M**2 + residuals_m**2))  # Cauchy's loss
        change -= np.linalg.solve(
            weighted @ slopes.T + np.diag(_ODOMETRY_WEIGHTS),
            weighted @ residuals_m + _ODOMETRY_WEIGHTS * change,
        )
    return Pose(*(change + guess).tolist())
