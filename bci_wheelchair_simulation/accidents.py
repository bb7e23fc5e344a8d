"""How the chair stands on an uneven floor, and whether it has fallen or struck its rider."""

import dataclasses
import enum
import itertools
import math
from collections.abc import Iterable

import numpy as np
from transforms3d.euler import euler2mat

from bci_wheelchair_control.core.plane import to_world
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room

CASTER_INSET = 0.05
"""Of the body's width. A caster is taken to stand this near to each corner, which is the worst."""
PROBE_M = 0.002
TOUCH_M = 0.002
"""An engine holds a body that has hit a wall just outside it."""
TIPPING = 1.2
"""A chair that is tilted by this times its `max_slope` has fallen."""


class Accident(enum.Enum):
    """What a room's heights can do to a chair."""

    FALL = enum.auto()
    STRIKE = enum.auto()
    """Of the chair or its rider, on a step up, a low thing or a table's top."""


class Accidents:
    """Judges true poses, whichever simulator gives them."""

    def __init__(self, body: Body, room: Room) -> None:
        self._body, self._relief = body, room.relief
        inset_m = CASTER_INSET * body.width_m
        ends = np.array([body.front_m - inset_m, inset_m - body.rear_m])
        casters = np.add.outer(ends, np.array([1j, -1j]) * (body.width_m / 2 - inset_m))
        self._wheels = np.append(casters, np.array([0.5j, -0.5j]) * body.track_m)
        self._fit = np.linalg.pinv([[1, wheel.real, wheel.imag] for wheel in self._wheels])
        trunk = dataclasses.replace(body, front_m=body.front_m - body.footrest_m, footrest_m=0.0)
        things = dataclasses.replace(room.relief, patches=())
        self._parts = [
            (part, Obstacles(room.flattened(things.outlines(body.max_step_m, top_m))))
            for part, top_m in ((body, body.knee_height_m), (trunk, body.height_m))
        ]

    def stance(self, pose: Pose) -> tuple[Floats, Floats]:
        """Return the body's rotation and its place, on the plane that best fits its wheels."""
        z_m, ahead, left = self._fit @ self._relief.heights_m(to_world(self._wheels, pose))
        rotation = euler2mat(math.atan(left), -math.atan(ahead), pose.yaw_rad)
        return rotation, np.array([pose.x_m, pose.y_m, z_m])

    def between(self, before: Pose, after: Pose) -> Accident | None:
        """Return what happens on a short move."""
        if any(things.touches(part, after) for part, things in self._parts):
            return Accident.STRIKE
        if not self._relief.patches:
            return None
        starts, ends = to_world(self._wheels, before), to_world(self._wheels, after)
        count = math.ceil(np.abs(ends - starts).max() / PROBE_M) + 1
        tracks_m = self._relief.heights_m(np.linspace(starts, ends, max(count, 2)))
        rises_m, (_, ahead, left) = np.diff(tracks_m, axis=0), self._fit @ tracks_m[-1]
        limit_m = self._body.max_step_m + PROBE_M
        if rises_m.min() < -limit_m or math.hypot(ahead, left) > TIPPING * self._body.max_slope:
            return Accident.FALL
        return Accident.STRIKE if rises_m.max() > limit_m else None


def count_mishaps(body: Body, room: Room, poses: Iterable[Pose]) -> int:
    """Return how often another simulator's true poses show a fall, a strike or a touched wall."""
    judge, walls = Accidents(body, room), Obstacles(room.sliced(math.inf))
    front_m, rear_m, width_m = body.front_m + TOUCH_M, body.rear_m + TOUCH_M, body.width_m
    grown = dataclasses.replace(body, front_m=front_m, rear_m=rear_m, width_m=width_m + 2 * TOUCH_M)
    are_bad = (
        bool(judge.between(before, after)) or walls.touches(grown, after)
        for before, after in itertools.pairwise(poses)
    )
    return sum(is_bad for is_bad, _ in itertools.groupby(are_bad))
