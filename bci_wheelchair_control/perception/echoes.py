"""Sonars and other single-beam rangers: what their echoes show, and whether they can be trusted."""

import math
from collections import deque

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import (
    NO_POINTS,
    Points,
    fan,
    mounted,
    to_local,
    to_world,
)
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.geometry import Pose, RangeSensor

ECHO_MEMORY = 3
"""An echo counts for this many readings, so that a missed one does not clear the way."""
POINTS_PER_ECHO = 7
ECHO_STEP_DEG = 5
STUCK_TRAVEL_M = 0.1
STUCK_READINGS = 4
AHEAD_DEG = 30
CLEARS_M = 1.0
"""Further off, a cone is so wide that too much in it would give no echo."""
BLUNT_M = 0.5
"""Nearer than this a cone is taken to keep its width, or no row of them would clear a bumper."""
MAX_BLUNT_HALF_WIDTH_M = 0.14


class Sonar:
    """One ranger: its latest echoes, and its watchdog."""

    def __init__(self, name: str, sensor: RangeSensor, timeout_s: float, cell_m: float) -> None:
        self.sensor = sensor
        self.watchdog = Watchdog(f"the {name} sonar", "Check the sensor and its cable.")
        self._timeout_s = timeout_s
        self._arc = fan(
            sensor, max(POINTS_PER_ECHO, round(sensor.field_of_view_deg / ECHO_STEP_DEG))
        )
        self._echoes: deque[tuple[float, Pose]] = deque([(math.inf, Pose())], ECHO_MEMORY)
        self._readings = 0
        self._repeated: tuple[float | None, int, float] = (None, 0, 0.0)
        offsets = np.arange(-CLEARS_M, CLEARS_M, 0.7 * cell_m)
        floor = (offsets[offsets >= 0] + 1j * offsets[:, np.newaxis]).ravel()
        spread = math.tan(math.radians(min(sensor.field_of_view_deg, 90) / 2))
        blunt_m = min(spread * BLUNT_M, MAX_BLUNT_HALF_WIDTH_M)
        self._cone = floor[np.abs(floor.imag) <= np.maximum(spread * floor.real, blunt_m)]

    @property
    def nearest_m(self) -> float:
        """The shortest of its latest ranges."""
        return min(self._echoes)[0]

    @property
    def nearest(self) -> tuple[float, Pose]:
        """That range, and where the chair was when it was heard; the latest, of equals."""
        return min(reversed(self._echoes), key=lambda echo: echo[0])

    def on_range(
        self, range_m: float, pose: Pose, travel_m: float, now_s: float, age_s: float
    ) -> bool:
        """Take a reading by REP-117, and return whether it counts. Failed ones end as silence."""
        sensor, until_s = self.sensor, now_s + self._timeout_s
        if math.isnan(range_m):
            return False
        if math.isfinite(range_m) and not 0 <= range_m <= 2 * sensor.max_range_m:
            self.watchdog.reject(until_s)
            return False
        if not self.watchdog.feed(now_s, age_s=age_s, timeout_s=self._timeout_s):
            return False
        # A sonar that looks sideways rightly reads the same all along a wall.
        looks_ahead = abs(sensor.yaw_deg) <= AHEAD_DEG
        measured = looks_ahead and sensor.min_range_m < range_m < sensor.max_range_m
        if self._is_stuck(range_m if measured else None, travel_m):
            self.watchdog.complain(reasons.stuck(self.watchdog.part, self.watchdog.remedy), until_s)
        range_m = math.inf if range_m >= sensor.max_range_m else max(range_m, sensor.min_range_m)
        self._echoes.append((range_m, pose))
        self._readings += 1
        return True

    def echo(self) -> Points:
        """Return the arc across its cone, anywhere on which the nearest echo may have come from."""
        range_m, pose = self.nearest
        if range_m == math.inf:
            return NO_POINTS
        return to_world(range_m * self._arc, mounted(self.sensor, pose))

    def is_explained_by(self, surfaces: Points, tolerance_m: float) -> bool:
        """Whether one of these known surfaces lies on the arc of the nearest echo."""
        range_m, pose = self.nearest
        sights = to_local(surfaces, mounted(self.sensor, pose))
        half_rad = math.radians(self.sensor.field_of_view_deg / 2) + tolerance_m / max(range_m, 0.1)
        on_arc = (np.abs(np.abs(sights) - range_m) < tolerance_m) & (
            np.abs(np.angle(sights)) < half_rad
        )
        return bool(on_arc.any())

    def clear_floor(self) -> Points:
        """Return places that its latest readings agree are clear."""
        if self._readings < ECHO_MEMORY:
            return NO_POINTS
        near = self._cone[np.abs(self._cone) < min(self.nearest_m, self.sensor.max_range_m)]
        return to_world(near, mounted(self.sensor, self._echoes[-1][1]))

    def _is_stuck(self, reading: float | None, travel_m: float) -> bool:
        """Whether the reading has not changed at all over a stretch of travel."""
        last, repeats, since_m = self._repeated
        if reading is None or reading != last:
            self._repeated = (reading, 0, travel_m)
            return False
        self._repeated = (last, repeats + 1, since_m)
        return repeats + 1 >= STUCK_READINGS and travel_m - since_m > STUCK_TRAVEL_M
