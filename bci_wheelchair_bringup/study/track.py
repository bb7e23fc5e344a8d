"""Where the chair went: by odometry, and on the map while it knew its place there."""

import functools
from array import array

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.arrays import Floats

LEAST_STEP_M = 0.01
"""Less is the noise of encoders."""
JUMP_M = 0.5
"""More between two readings is odometry that was reset."""
JERK_STEP_S, JERK_SMOOTHING_S = 0.05, 0.2


class Track:
    """Add every reading in time order, and only then ask."""

    def __init__(self) -> None:
        self._odometry, self._fixes = array("d"), array("d")
        self._anchor: complex | None = None
        self._distance_m = 0.0

    def __bool__(self) -> bool:
        return bool(self._odometry)

    def on_odometry(self, pose: Pose, time_s: float) -> None:
        """Take a reading."""
        if all(abs(value) < 1e7 for value in pose):
            place = complex(pose.x_m, pose.y_m)
            step_m = JUMP_M if self._anchor is None else abs(place - self._anchor)
            if step_m > LEAST_STEP_M:
                self._anchor, self._distance_m = (
                    place,
                    self._distance_m + step_m * (step_m < JUMP_M),
                )
            last_s = self._odometry[-5] if self._odometry else time_s
            self._odometry.extend((max(time_s, last_s), *pose, self._distance_m))

    def on_fix(self, pose: Pose, time_s: float) -> None:
        """Take a pose on the map."""
        if all(abs(value) < 1e7 for value in pose):
            self._fixes.extend((time_s, *pose))

    @property
    def is_on_map(self) -> bool:
        """Whether `poses` are in the map's frame, and not in odometry's."""
        return bool(self._fixes)

    @functools.cached_property
    def _rows(self) -> Floats:
        return np.reshape(self._odometry, (-1, 5))

    @functools.cached_property
    def poses(self) -> Floats:
        """Rows of time, x, y and yaw. Each is carried on from the last fix before it."""
        times_s, x_m, y_m, yaws_rad, _ = self._rows.T
        places = x_m + 1j * y_m
        if self.is_on_map and self:
            fixes = np.reshape(self._fixes, (-1, 4))
            fixes = fixes[np.argsort(fixes[:, 0], kind="stable")]
            latest = fixes[np.maximum(fixes[:, 0].searchsorted(times_s, "right") - 1, 0)]
            then = np.maximum(times_s.searchsorted(latest[:, 0], "right") - 1, 0)
            turns_rad = latest[:, 3] - yaws_rad[then]
            places = (places - places[then]) * np.exp(1j * turns_rad) + latest[:, 1:3] @ [1, 1j]
            yaws_rad = np.angle(np.exp(1j * (yaws_rad + turns_rad)))
        return np.column_stack([times_s, places.real, places.imag, yaws_rad])

    def pose_at(self, time_s: float) -> Pose:
        """Return the last pose before a moment."""
        row = max(int(self.poses[:, 0].searchsorted(time_s, "right")) - 1, 0)
        return Pose(*self.poses[row, 1:].tolist())

    def distance_m(self, start_s: float, end_s: float) -> float | None:
        """Return how far the middle of the axle went."""
        if not self:
            return None
        first_m, last_m = np.interp([start_s, end_s], self._rows[:, 0], self._rows[:, 4])
        return float(last_m - first_m)

    def rms_jerk_m_s3(self, spans_s: list[tuple[float, float]]) -> float | None:
        """Return the root mean square, over these spans, of the jerk along the chair's heading."""
        times_s, jerks_m_s3 = self._jerks
        parts = [jerks_m_s3[slice(*times_s.searchsorted(span_s))] for span_s in spans_s]
        chosen = np.concatenate([[], *parts])
        return float(np.sqrt(np.mean(chosen**2))) if len(chosen) else None

    @functools.cached_property
    def _jerks(self) -> tuple[Floats, Floats]:
        if len(self._rows) < 2:
            return np.empty(0), np.empty(0)
        times_s, x_m, y_m, yaws_rad, _ = self._rows.T
        steps = np.diff(x_m + 1j * y_m) * np.exp(-1j * yaws_rad[1:])
        travel_m = np.cumsum([0, *np.where(np.abs(steps) < JUMP_M, steps.real, 0)])
        # Whole seconds that hold a reading, so that a clock which was set forward costs no memory.
        seconds = np.unique(np.floor(times_s))
        even_s = (seconds[:, np.newaxis] + np.arange(0, 1, JERK_STEP_S)).ravel()
        smooth_m = ndimage.gaussian_filter1d(
            np.interp(even_s, times_s, travel_m),
            JERK_SMOOTHING_S / JERK_STEP_S,
            mode="nearest",
            truncate=6,
        )
        return even_s, np.diff(np.pad(smooth_m, (1, 2), "edge"), 3) / JERK_STEP_S**3
