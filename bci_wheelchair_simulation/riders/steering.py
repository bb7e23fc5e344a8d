"""A rider who steers by the ways on the screen. They know their home, and nothing of planners."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import position, to_world, wrap
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_simulation.riders.feeling import Feeling
from bci_wheelchair_simulation.riders.view import Screen
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room
from bci_wheelchair_simulation.worlds.routes import Routes

READING_S = 0.7
"""To take in new ways and pick one, or to see that the chair took the wrong one."""
PATIENCE_S = 20.0
"""How long a command is tried before the rider looks again."""
NO_WAYS_S = 5.0
"""A rider who is left standing with nothing on offer tries forward."""
AIM = 0.6
"""The fraction of the goal's radius that a rider who has to stop the chair aims for."""

# What the rider weighs a way by, in metres of the route that remains.
TRAVEL_WEIGHT = 0.3
STOPPING_M = 1.5
"""The bother of having to stop the chair part of the way along."""
TRIED_M = 1.5
"""For each time that the same choice has only led back to here."""
ARRIVING_M = 2.0
NO_ROUTE_M = 1e4

SAME_M, SAME_RAD = 0.4, 0.5
"""Poses this close look the same."""
GLANCE_M = 0.2
"""The spacing of the points at which a way is weighed."""


class Way(NamedTuple):
    """A way as the rider sees it on the floor of the room."""

    poses: list[Pose]
    along_m: list[float]
    """The travel to each pose, with a radian of turning counted as half a metre."""

    @classmethod
    def seen(cls, path: Floats, chair: Pose) -> "Way":
        """Lay a path from the screen out from the chair."""
        places, yaws = to_world(path[:, 0] + 1j * path[:, 1], chair), path[:, 2] + chair.yaw_rad
        steps_m = np.abs(np.diff(places)) + np.abs(np.diff(np.unwrap(yaws))) / 2
        along_m = np.append(0, np.cumsum(steps_m))
        _, kept = np.unique(along_m // GLANCE_M, return_index=True)
        kept = np.union1d(kept, [len(path) - 1])
        rows = np.column_stack([places.real, places.imag, yaws])[kept].tolist()
        return cls([Pose(*row) for row in rows], along_m[kept].tolist())

    def ahead_of(self, chair: Pose) -> "Way":
        """Return what the chair has still to drive."""
        here = int(np.argmin([_apart_m(pose, chair) for pose in self.poses]))
        return Way(self.poses[here:], [m - self.along_m[here] for m in self.along_m[here:]])

    def looks_like(self, other: "Way") -> bool:
        """Whether both lead to the same pose."""
        return _same(self.poses[-1], other.poses[-1])


class SteeringRider:
    """Picks the way that helps most, and stops the chair at the goal or where it goes wrong."""

    def __init__(
        self, room: Room, body: Body, commands: Collection[Command], *, stop_delay_s: float
    ) -> None:
        self._room, self._commands, self._stop_delay_s = room, commands, stop_delay_s
        self._routes = Routes(room, body, radius_m=AIM * room.goal_radius_m)
        self._obstacles = Obstacles(room)
        self._feeling = Feeling()
        self._ways: dict[Command, Way] = {}
        self._plan: Way | None = None
        self._ways_from_s = self._plan_from_s = 0.0
        self._choice: Command | None = None
        self._tried: list[Way] = []
        self._stopping = False

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        self._feeling.update(pose, now_s)
        self._look(pose, screen, now_s)
        if not screen.chair.ready:
            self._choice, self._ways_from_s = None, now_s
            return None
        if self._plan is None:
            self._stopping = False
            if self._is_there(pose):
                return None
            if screen.chair.is_parked:
                self._ways_from_s = now_s
                return screen.wakes_by
        else:
            _, stop_in_m = self._weigh(self._plan, weight=0.0)
            seen = now_s - self._plan_from_s >= READING_S
            due = stop_in_m <= self._feeling.pace_m_s * self._stop_delay_s + GLANCE_M / 2
            self._stopping |= seen and due and Command.STOP in self._commands
            if self._stopping:
                return Command.STOP
            ends_here = stop_in_m < math.inf or self._is_there(self._plan.poses[-1])
            if ends_here or not self._ways:
                return Command.FORWARD if screen.chair.needs_command else None
        return self._choose(now_s)

    def _look(self, pose: Pose, screen: Screen, now_s: float) -> None:
        plan = Way.seen(screen.plan, pose).ahead_of(pose) if len(screen.plan) else None
        taken = plan is not None and not (self._plan and plan.looks_like(self._plan))
        if plan and taken:
            self._plan_from_s = now_s
            self._tried += [way for way in self._ways.values() if way.looks_like(plan)]
        self._plan = plan

        ways = {
            command: Way.seen(path, pose)
            for command, path in screen.ways.items()
            if len(path) and command in self._commands
        }
        kept = {c for c in ways.keys() & self._ways.keys() if ways[c].looks_like(self._ways[c])}
        unchanged = self._choice in kept if self._choice else bool(kept) or not (ways or self._ways)
        if taken or not unchanged:
            self._choice, self._ways_from_s = None, now_s
        self._ways = ways

    def _choose(self, now_s: float) -> Command | None:
        waited_s = now_s - self._ways_from_s
        if waited_s > PATIENCE_S:
            self._tried += [self._ways[self._choice]] if self._choice else []
            self._choice, self._ways_from_s = None, now_s
        elif not self._ways:
            return Command.FORWARD if waited_s > NO_WAYS_S else None
        elif self._choice is None and waited_s >= READING_S:
            self._choice = min(self._ways, key=lambda command: self._worth_m(self._ways[command]))
        return self._choice

    def _worth_m(self, way: Way) -> float:
        tries = sum(
            old.looks_like(way) and _same(old.poses[0], way.poses[0]) for old in self._tried
        )
        # A way that must be stopped at once is no use: the chair is further on by then.
        return self._weigh(way, TRAVEL_WEIGHT, from_m=1.0)[0] + TRIED_M * tries

    def _weigh(self, way: Way, weight: float, from_m: float = 0.0) -> tuple[float, float]:
        """Return what is left after a way's best point, and how far that is: inf for its end."""
        end = way.poses[-1]
        options = [(self._left_m(end, 1.0) + weight * way.along_m[-1], math.inf)]
        if Command.STOP in self._commands and not self._is_there(end):
            options += [
                (self._left_m(pose, 0.9) + weight * along_m + STOPPING_M, along_m)
                for pose, along_m in zip(way.poses[:-1], way.along_m, strict=False)
                if along_m >= from_m
            ]
        return min(options)

    def _left_m(self, pose: Pose, fraction: float) -> float:
        apart_m = abs(position(pose) - self._room.route[-1])
        if apart_m <= fraction * self._room.goal_radius_m and self._is_there(pose):
            return apart_m - ARRIVING_M - self._room.goal_radius_m
        return min(self._routes.cost_m(pose), NO_ROUTE_M + apart_m)

    def _is_there(self, pose: Pose) -> bool:
        return self._obstacles.has_arrived(self._room, position(pose))


def _same(one: Pose, other: Pose) -> bool:
    turn_rad = abs(wrap(one.yaw_rad - other.yaw_rad))
    return abs(position(one) - position(other)) < SAME_M and turn_rad < SAME_RAD


def _apart_m(one: Pose, other: Pose) -> float:
    return abs(position(one) - position(other)) + abs(wrap(one.yaw_rad - other.yaw_rad)) / 2
