"""Range sensors with the flaws and habits of real ones."""

import cmath
import math
from collections.abc import Mapping

import numpy as np

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.bases.measures import rep117
from bci_wheelchair_control.core.plane import fan
from bci_wheelchair_control.geometry import Lidar, Pose, RangeSensor, Velocity
from bci_wheelchair_control.perception.deskew import HABITS, MAX_SWEEP_S
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.rays import Obstacles

HIDDEN_RANGES_M = (0.1, 0.3)
"""How far from a scanner the frame and the legs that hide a sector are."""


def _rays(sonar: RangeSensor) -> int:
    """Return how many rays stand for a cone: one for every 2°, so that they meet a chair's leg."""
    return max(15, round(sonar.field_of_view_deg / 2))


class Sonars:
    """Cones that hear the nearest surface, unless it is so oblique that the echo is lost."""

    def __init__(
        self,
        sonars: Mapping[str, RangeSensor],
        settings: SimulatorSettings,
        random: np.random.Generator,
    ) -> None:
        self._settings, self._random = settings, random
        echoing = math.cos(math.radians(settings.max_incidence_deg))
        self._cones = [
            (
                name,
                sonar,
                np.full(_rays(sonar), complex(sonar.x_m, sonar.y_m)),
                fan(sonar, _rays(sonar)) * cmath.rect(1, math.radians(sonar.yaw_deg)),
                0.0 if sonar.infrared else echoing,
            )
            for name, sonar in sonars.items()
        ]

    def read(self, obstacles: Obstacles, pose: Pose) -> dict[str, float]:
        """Return every range, by REP-117."""
        ranges_m = {}
        for name, sonar, origins, rays, least_cos in self._cones:
            hits_m = obstacles.cast(pose, origins, rays, sonar.max_range_m, least_cos)
            range_m = min(hits_m.tolist()) * abs(self._random.normal(1, self._settings.range_noise))
            dropped = self._random.random() < self._settings.dropped_readings
            ranges_m[name] = math.nan if dropped else rep117(range_m, sonar)
        return ranges_m


class Scanner:
    """A lidar. As in real drivers, a beam that fails looks like one that met nothing."""

    def __init__(
        self, lidar: Lidar, settings: SimulatorSettings, random: np.random.Generator
    ) -> None:
        self._lidar, self._settings, self._random = lidar, settings, random
        arc_deg = lidar.field_of_view_deg
        beams = int(arc_deg / lidar.step_deg + 1e-6) + (arc_deg < 360)
        self._angles_rad = np.radians(np.arange(beams) * lidar.step_deg - arc_deg / 2)
        self._origins = np.full(beams, complex(lidar.x_m, lidar.y_m))
        self._rays = np.exp(1j * lidar.body_angles_rad(self._angles_rad))
        nearest_m, farthest_m = HIDDEN_RANGES_M
        legs_m = nearest_m + (farthest_m - nearest_m) * np.sin(2 * self._angles_rad) ** 2
        self._hidden_m = np.where(lidar.hidden(self._angles_rad), legs_m, np.inf)
        self._no_return, self._too_close = {
            "inf": (math.inf, -math.inf),
            "nan": (math.nan, math.nan),
            "zero": (0.0, 0.0),
            "max": (lidar.max_range_m, 0.0),
        }[lidar.no_return]
        order = HABITS.get(lidar.driver, HABITS["standard"])[0] * settings.swept_scans
        self._sweep_s = order * min(arc_deg / 360 / lidar.rate_hz, MAX_SWEEP_S)
        self._ago_s = np.linspace(abs(self._sweep_s), 0, beams)[:: order or 1]

    def read(self, obstacles: Obstacles, pose: Pose, velocity: Velocity) -> Scan:
        """Return a sweep that ends now, made at this velocity, in the scanner's own frame."""
        lidar, beams = self._lidar, len(self._rays)
        half_turns = np.exp(-0.5j * self._ago_s * velocity.angular_rad_s)
        origins = self._origins * half_turns**2 - self._ago_s * velocity.linear_m_s * half_turns
        rays = self._rays * half_turns**2
        ranges_m = obstacles.cast(pose, origins, rays, lidar.max_range_m)
        np.minimum(ranges_m, self._hidden_m, out=ranges_m)
        ranges_m *= self._random.normal(1, self._settings.range_noise, beams)
        lost = ranges_m > lidar.max_range_m
        lost |= self._random.random(beams) < self._settings.dropped_readings
        ranges_m[ranges_m < lidar.min_range_m] = self._too_close
        ranges_m[lost] = self._no_return
        first_rad, step_rad = float(self._angles_rad[0]), math.radians(lidar.step_deg)
        return Scan(first_rad, step_rad, ranges_m, sweep_s=self._sweep_s)
