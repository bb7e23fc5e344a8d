"""People who walk to and fro across the chair's way, or step into it and stay."""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, gaps_m, position, to_local
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import edges

RADIUS_M, HEIGHT_M = 0.22, 1.7
SPEED_M_S = 0.8
PAUSE_S = (2.0, 8.0)
PERSONAL_SPACE_M = 0.3
STEP_IN_AHEAD_M = 1.5
STEP_IN_FROM_M = 0.8

_SIDES = edges(np.array([[cmath.rect(RADIUS_M, cmath.tau * i / 8) for i in range(8)]]))


class Person:
    """Turns back sooner than walk into the chair, but never dodges it."""

    def __init__(
        self, walk: tuple[complex, complex], random: np.random.Generator, *, stays: bool = False
    ) -> None:
        self._from, self._to = walk
        self._random = random
        self.place = self._from
        self._stays = stays
        self._pause_s = 0.0 if stays else random.uniform(0, PAUSE_S[1])

    @property
    def sides(self) -> Points:
        """The person's outline."""
        return _SIDES + self.place

    def advance(self, step_s: float, body: Body, chair: Pose) -> None:
        """Walk on, or wait."""
        self._pause_s -= step_s
        if self._pause_s > 0:
            return
        remaining, stride_m = self._to - self.place, SPEED_M_S * step_s
        if abs(remaining) > stride_m:
            ahead = self.place + stride_m * remaining / abs(remaining)
            gap_m, next_gap_m = gaps_m(body, to_local(np.array([self.place, ahead]), chair))
            if next_gap_m >= min(gap_m, RADIUS_M + PERSONAL_SPACE_M):
                self.place = ahead
                return
        self._from, self._to = self._to, self._from
        self._pause_s = math.inf if self._stays else self._random.uniform(*PAUSE_S)


def step_in(obstacles: Obstacles, body: Body, chair: Pose) -> tuple[complex, complex] | None:
    """Return a walk from one side into the chair's way, or None if there is no room for one."""
    spot = position(chair) + cmath.rect(body.front_m + STEP_IN_AHEAD_M, chair.yaw_rad)
    if obstacles.in_view(position(chair), spot + cmath.rect(RADIUS_M, chair.yaw_rad)):
        for bearing_rad in (chair.yaw_rad + math.pi / 2, chair.yaw_rad - math.pi / 2):
            if obstacles.in_view(spot, spot + cmath.rect(STEP_IN_FROM_M + RADIUS_M, bearing_rad)):
                return spot + cmath.rect(STEP_IN_FROM_M, bearing_rad), spot
    return None
