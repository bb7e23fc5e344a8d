"""A rider whose commands are fixed turns, as in the papers. They follow a route's waypoints."""

import cmath
import math

import numpy as np

from bci_wheelchair_control.core.plane import position, wrap
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_simulation.riders.feeling import Feeling
from bci_wheelchair_simulation.riders.view import Screen
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room
from bci_wheelchair_simulation.worlds.routes import Routes

EXPECTED_DELAY_S = 3.0
"""Riders learn how long a command takes, and ask that much early."""
SHARP_CORNER_RAD = math.radians(65)
# In widths of the chair.
NEAR = 0.9
ROOM_TO_START = 1.0
STRAIGHT = 0.3
"""A stretch of the route that bends less than this is driven as one line."""


class UnassistedRider:
    """With a `stop_delay_s`, the rider also stops the chair at the goal."""

    def __init__(
        self, room: Room, body: Body, *, turn_deg: float, stop_delay_s: float | None = None
    ) -> None:
        self._room, self._body = room, body
        waypoints = room.route if room.floor is None else _find_waypoints(room, body)
        self._places = [position(room.start), *waypoints]
        self._obstacles = Obstacles(room)
        self._turn_rad = math.radians(turn_deg)
        self._stop_delay_s = stop_delay_s
        self._next = 1
        self._feeling = Feeling()
        self._speed_m_s = 0.0
        self._refused = self._stopping = False
        self._escape: Command | None = None
        self._last_turn: Command | None = None

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        self._feeling.update(pose, now_s)
        self._speed_m_s = max(self._feeling.speed_m_s, 0.995 * self._speed_m_s)
        self._follow_route(position(pose))
        if self._stop_delay_s is not None:
            soon = self._ahead(pose, self._feeling.speed_m_s * self._stop_delay_s / 2)
            self._stopping = screen.chair.motion != "stopped" and (
                self._stopping or self._room.at_goal(soon)
            )
            if self._stopping:
                return Command.STOP
            if self._obstacles.has_arrived(self._room, position(pose)):
                return None
        if screen.chair.is_parked:
            return screen.wakes_by
        if not screen.chair.ready or screen.chair.motion == "turning":
            self._refused = False
            return None
        if screen.chair.motion == "cruising":
            self._escape, wish = None, self._under_way(pose)
        else:
            wish = self._from_standstill(pose, screen)
        if wish in (Command.LEFT, Command.RIGHT):
            self._last_turn = wish
        return wish or (Command.FORWARD if screen.chair.needs_command else None)

    def _from_standstill(self, pose: Pose, screen: Screen) -> Command:
        """Face the waypoint and go; if that way is shut, keep turning to one that is not."""
        error_rad = self._error_rad(position(pose), pose.yaw_rad)
        facing = abs(error_rad) <= self._turn_rad * 0.6
        blocked = self._is_blocked(pose)
        if screen.reason == "no_room" and not self._refused:
            self._refused = True
            self._escape = Command.RIGHT if self._last_turn is Command.LEFT else Command.LEFT
        if not blocked and (facing or self._escape):
            return Command.FORWARD
        if blocked and facing and not self._escape:
            self._escape = _side(error_rad)
        return self._escape or _side(error_rad)

    def _under_way(self, pose: Pose) -> Command | None:
        soon = self._ahead(pose, self._speed_m_s * EXPECTED_DELAY_S)
        if self._next + 1 == len(self._places) and self._room.at_goal(soon):
            return None
        error_rad = self._error_rad(soon, pose.yaw_rad)
        return _side(error_rad) if abs(error_rad) > self._turn_rad * 0.6 else None

    @staticmethod
    def _ahead(pose: Pose, distance_m: float) -> complex:
        return position(pose) + cmath.rect(distance_m, pose.yaw_rad)

    def _follow_route(self, here: complex) -> None:
        """Move on from a waypoint that is reached or passed; go back to one if lost from view."""
        index = self._next
        if index + 1 < len(self._places):
            passed = self._to_go_m(here, index) < NEAR * self._body.width_m / 2
            round_the_corner = (
                self._to_go_m(here, index + 1)
                < abs(self._leg(index + 1)) - NEAR * self._body.width_m
            )
            cut = abs(self._corner_rad(index)) > SHARP_CORNER_RAD and round_the_corner
            if (passed or cut) and self._in_view(here, index + 1):
                self._next += 1
                return
        if not self._in_view(here, index):
            seen = [i for i in range(1, len(self._places)) if self._in_view(here, i)]
            self._next = max(seen, default=index)

    def _error_rad(self, place: complex, yaw_rad: float) -> float:
        """Return the turn toward the next waypoint, or the one after if that is all but reached."""
        index = self._next
        if (
            index + 1 < len(self._places)
            and self._to_go_m(place, index) < NEAR * self._body.width_m / 2
        ):
            index += self._in_view(place, index + 1)
        return wrap(cmath.phase(self._places[index] - place) - yaw_rad)

    def _leg(self, index: int) -> complex:
        return self._places[index] - self._places[index - 1]

    def _to_go_m(self, place: complex, index: int) -> float:
        return ((self._places[index] - place) * cmath.rect(1, -cmath.phase(self._leg(index)))).real

    def _corner_rad(self, index: int) -> float:
        if index + 1 == len(self._places):
            return 0.0
        return cmath.phase(self._leg(index + 1) * self._leg(index).conjugate())

    def _in_view(self, place: complex, index: int) -> bool:
        return self._obstacles.in_view(place, self._places[index])

    def _is_blocked(self, pose: Pose) -> bool:
        body = self._body
        needed_m = body.front_m + ROOM_TO_START * body.width_m
        sideways = 1j * cmath.rect(body.width_m, pose.yaw_rad) * np.linspace(-0.55, 0.55, 5)
        return any(
            self._obstacles.distance_m(start, pose.yaw_rad, needed_m) < needed_m
            for start in position(pose) + sideways
        )


def _find_waypoints(room: Room, body: Body) -> list[complex]:
    """Return the corners of the rider's own route, and the goal."""
    route, corners, first = Routes(room, body).route(room.start), [], 0
    for last in range(2, len(route)):
        along = cmath.rect(1, -cmath.phase(route[last] - route[first]))
        if (
            np.abs(((route[first:last] - route[first]) * along).imag).max()
            > STRAIGHT * body.width_m
        ):
            first = last - 1
            corners.append(complex(route[first]))
    return [*corners, room.route[-1]]


def _side(turn_rad: float) -> Command:
    return Command.LEFT if turn_rad > 0 else Command.RIGHT
