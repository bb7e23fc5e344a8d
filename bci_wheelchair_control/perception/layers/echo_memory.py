"""What a chair without a lidar has heard or run into, kept after its cones have moved on."""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import (
    NO_POINTS,
    Points,
    gaps_m,
    mounted,
    position,
    to_local,
    to_world,
)
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.perception.echoes import Sonar
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_interfaces.arrays import Booleans

HEARD_WIDTHS = 2.3
"""Further off than this, 1.5 m for a wheelchair, an echo's arc is too wide to be worth keeping."""
SAME_LOOK_RAD = math.radians(20)
"""A wall that is met at a slant gives no echo, so only a look from the same side disproves one."""
TRUSTED_WIDTHS = 6.0
"""Odometry drifts, so what was found this much travel ago is forgotten."""
KEPT_S = 120.0
"""Things move too, and a chair that cannot look again must not be shut in for good."""
OUTLINE_POINTS = 9


class EchoMemory(Layer):
    """The arcs of past echoes, and the places where the wheels stalled, in the odometry frame."""

    def __init__(self, body: Body, margin_m: float) -> None:
        self._body, self._margin_m = body, margin_m
        self.forget()

    def forget(self) -> None:
        self.points: Points = NO_POINTS
        self._looks: Points = NO_POINTS
        """The direction in which each point was heard; 0 for one that was run into."""
        self._found_at_m, self._kept_until_s = np.empty(0), np.empty(0)

    def guesses(self, pose: Pose, within_m: float) -> Points:
        return self.points[np.abs(self.points - position(pose)) < within_m]

    def add_echo(self, sonar: Sonar, rolled_m: float, now_s: float) -> None:
        """Let a sonar's latest readings replace what it heard from the same side before."""
        range_m, pose = sonar.nearest
        mount = mounted(sonar.sensor, pose)
        look = cmath.rect(1, mount.yaw_rad)
        if len(self.points):
            sights = (self.points - position(mount)) / look
            ranges_m = np.abs(sights)
            half_rad = math.radians(sonar.sensor.field_of_view_deg / 2)
            is_replaced = (
                (sights.real >= ranges_m * math.cos(1.02 * half_rad))
                & (ranges_m < min(1.05 * range_m + self._margin_m, sonar.sensor.max_range_m))
                & ((self._looks / look).real > math.cos(SAME_LOOK_RAD))
            )
            if is_replaced.any():
                self._keep(~is_replaced)
        if range_m < HEARD_WIDTHS * self._body.width_m:
            self._add(sonar.echo(), look, rolled_m, now_s + KEPT_S)

    def add_bump(self, velocity: Velocity, pose: Pose, rolled_m: float) -> None:
        """Put an obstacle along all of the outline that led this motion, leaving the way back."""
        body, shares = self._body, np.linspace(0.02, 0.98, OUTLINE_POINTS)
        half = 0.5j * body.width_m
        corners = np.array([body.front_m - half, body.front_m + half, half - body.rear_m])
        corners = np.append(corners, -body.rear_m - half)[:, np.newaxis]
        edges = np.roll(corners, -1, axis=0) - corners
        outline, normals = corners + edges * shares, -1j * edges / np.abs(edges)
        speeds = velocity.linear_m_s + 1j * velocity.angular_rad_s * outline
        leads = (speeds / normals).real > 0.2 * np.abs(speeds).max()
        bumps = to_world((outline + normals * self._margin_m)[leads], pose)
        self._add(bumps, 0j, rolled_m, math.inf)  # no wait makes it safe to push on

    def age(self, pose: Pose, rolled_m: float, now_s: float) -> None:
        """Drop what is too old to believe, and the bumps that the chair has been driven over."""
        if len(self.points):
            is_fresh = rolled_m - self._found_at_m < TRUSTED_WIDTHS * self._body.width_m
            is_fresh &= now_s < self._kept_until_s
            if (is_bump := self._looks == 0).any():
                is_fresh &= ~is_bump | (gaps_m(self._body, to_local(self.points, pose)) > 0)
            if not is_fresh.all():
                self._keep(is_fresh)

    def _add(self, points: Points, look: complex, rolled_m: float, until_s: float) -> None:
        self.points = np.concatenate([self.points, points])
        self._looks = np.concatenate([self._looks, np.full(len(points), look)])
        self._found_at_m = np.append(self._found_at_m, np.full(len(points), rolled_m))
        self._kept_until_s = np.append(self._kept_until_s, np.full(len(points), until_s))

    def _keep(self, kept: Booleans) -> None:
        self.points, self._looks = self.points[kept], self._looks[kept]
        self._found_at_m, self._kept_until_s = self._found_at_m[kept], self._kept_until_s[kept]
