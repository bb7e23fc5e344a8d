"""Following a path: its own curvature, corrected by Kanayama's tracking law (1990)."""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import position, wrap
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.settings import USUAL_DELAY_S, SafetySettings
from bci_wheelchair_interfaces.arrays import Floats

LEAD_S = USUAL_DELAY_S
"""The motors lag, so the chair is steered from where it is about to be."""
GENTLENESS = 0.8
"""The fraction of the allowed accelerations that is planned for."""
ARRIVAL_PER_S = 2.2
"""Near the end of a leg, speed is this times what is left, which a lagging base can follow."""
TURN_FRACTION = 0.95
REVERSE_FRACTION = 0.6
TIGHT_FRACTION = 0.4
"""Of the cruising speed, where the body has only its margin to spare."""
MIN_FRACTION = 0.15
TURN_TOLERANCE_RAD = math.radians(1.5)
SMOOTHING_S = 0.12
"""Rounds the corners of the speed curve, which a rider feels as jerks."""
# In widths of the body.
TIGHT_GAP = 0.12
END_TOLERANCE = 0.025
SETTLING = 0.5
"""The distance over which a sideways error is taken out."""


class PathTracker:
    """Drives one leg at a time: forward, in reverse or on the spot, coming to rest between them."""

    def __init__(self, body: Body, limits: SafetySettings) -> None:
        self._width_m = body.width_m
        self._limits = limits
        self._velocity = Velocity()
        self.follow(paths.NO_PATH)

    def follow(self, path: Floats) -> None:
        """Start on a path, at whatever speed the chair has."""
        self.path, self.index = path, 0
        self._places = paths.places(path)
        self._forward_m, turns_rad = paths.steps(path)
        self._travel_m = paths.travel_m(path)
        self._effort_m = paths.travel_m(path, self._width_m)
        self._gears = np.where(self._forward_m, np.sign(self._forward_m), 2 * np.sign(turns_rad))
        self._leg_ends = np.append(np.flatnonzero(np.diff(self._gears)) + 1, len(self._gears))
        self._curvatures = turns_rad / np.where(self._forward_m, np.abs(self._forward_m), np.inf)
        self.gaps_m: Floats = np.full(len(path), np.inf)
        """How near the body comes to anything at each pose; it goes slower where that is near."""
        self.stop_index = len(path) - 1
        """The pose at which to come to rest."""

    @property
    def has_stopped(self) -> bool:
        """Whether the pose at which to rest has been reached."""
        return self.index >= self.stop_index

    @property
    def left_m(self) -> float:
        """How much of the path is left, counting a radian of turn as a width of the body."""
        return float(self._effort_m[-1] - self._effort_m[self.index])

    def error_m(self, pose: Pose) -> float:
        """Return how far to the side of the path the chair is."""
        heading = cmath.rect(1, -self.path[self.index, 2])
        return float(abs(((position(pose) - self._places[self.index]) * heading).imag))

    def velocity(self, pose: Pose, moving: Velocity, speed_m_s: float, step_s: float) -> Velocity:
        """Return the next velocity, given the measured one and the cruising speed."""
        yaw_rad = pose.yaw_rad + LEAD_S * moving.angular_rad_s
        place = position(pose) + cmath.rect(LEAD_S * moving.linear_m_s, pose.yaw_rad)
        wanted = None
        while wanted is None and not self.has_stopped:
            leg_end = self._leg_ends[np.searchsorted(self._leg_ends, self.index, "right")]
            end = min(int(leg_end), self.stop_index)
            if self._forward_m[self.index]:
                wanted = self._drive(place, yaw_rad, end, speed_m_s)
            else:
                wanted = self._pivot(yaw_rad, end)
            if wanted is None:
                self.index = end
        share = 1 - math.exp(-step_s / SMOOTHING_S) if wanted else 1.0
        before, (linear, angular) = self._velocity, wanted or Velocity()
        self._velocity = Velocity(
            float(before.linear_m_s + share * (linear - before.linear_m_s)),
            float(before.angular_rad_s + share * (angular - before.angular_rad_s)),
        )
        return self._velocity

    def rest(self) -> None:
        """Note that the chair has been halted."""
        self._velocity = Velocity()

    def _pivot(self, yaw_rad: float, end: int) -> Velocity | None:
        side = self._gears[self.index] / 2
        here_rad = self.path[self.index, 2]
        yaw_rad = here_rad + wrap(yaw_rad - here_rad)
        while self.index + 1 < end and side * (yaw_rad - self.path[self.index + 1, 2]) > 0:
            self.index += 1
        left_rad, limits = side * (self.path[end, 2] - yaw_rad), self._limits
        if left_rad < TURN_TOLERANCE_RAD:
            return None
        speed_rad_s = min(
            TURN_FRACTION * limits.max_turn_rad_s,
            math.sqrt(2 * GENTLENESS * limits.turn_acceleration_rad_s2 * left_rad),
            ARRIVAL_PER_S * left_rad + MIN_FRACTION * limits.max_turn_rad_s,
        )
        return Velocity(0.0, side * speed_rad_s)

    def _drive(self, place: complex, yaw_rad: float, end: int, speed_m_s: float) -> Velocity | None:
        gear, near = self._gears[self.index], slice(self.index, min(end, self.index + 8))
        self.index = index = self.index + int(np.abs(self._places[near] - place).argmin())
        offset = (place - self._places[index]) * cmath.rect(1, -self.path[index, 2])
        ahead_m = self._travel_m[index : end + 1] - self._travel_m[index] - gear * offset.real
        if ahead_m[-1] < END_TOLERANCE * self._width_m:
            return None
        path_rad = self.path[index, 2] + self._curvatures[index] * gear * offset.real
        settling_m = SETTLING * self._width_m
        curvature = (
            self._curvatures[index : min(end, index + 2)].mean()
            - gear * offset.imag / settling_m**2
            - 2 * wrap(yaw_rad - path_rad) / settling_m
        )
        top_rad_s = TURN_FRACTION * self._limits.max_turn_rad_s
        cruise_m_s = speed_m_s * (1.0 if gear > 0 else REVERSE_FRACTION)
        room = np.clip(self.gaps_m[index:end] / (TIGHT_GAP * self._width_m), TIGHT_FRACTION, 1)
        bends = np.maximum(np.abs(self._curvatures[index:end]), 1e-3)
        caps_m_s = np.append(np.minimum(cruise_m_s * room, top_rad_s / bends), 0.0)
        slowing_m_s2 = GENTLENESS * min(self._limits.acceleration_m_s2, self._limits.braking_m_s2)
        allowed_m_s = min(
            np.sqrt(caps_m_s**2 + 2 * slowing_m_s2 * np.maximum(ahead_m, 0)).min(),
            ARRIVAL_PER_S * ahead_m[-1] + MIN_FRACTION * speed_m_s,
            top_rad_s / max(abs(curvature), 1e-3),
        )
        return Velocity(gear * allowed_m_s, curvature * allowed_m_s)
