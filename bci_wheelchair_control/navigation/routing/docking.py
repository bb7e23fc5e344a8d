"""The last stretch to a dock: square to the edge that the sensors show, and right up to it."""

import enum
import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, compose, position, relative, to_local, wrap
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_control.navigation.places import RUN_UP_M
from bci_wheelchair_control.navigation.routing import endings
from bci_wheelchair_interfaces.arrays import Floats

SETTLE_S, HELD_S = 0.6, 2.0
SPARE_M, NEAR_ENOUGH_M = 0.004, 0.04
"""How near to the safety filter's margin it must come; and how near, if that filter holds it."""
MAX_ASIDE_M, LINE_UP_M = 0.025, 0.25
"""A chair that is further off the dock's line first drives onto it, this much nearer the edge."""
EDGE_SEARCH_M, MAX_ASKEW_RAD = 0.45, math.radians(30)
"""How far from where the place puts it, and how much turned, the edge may be."""
STRIPS, MIN_STRIPS = 9, 6
CREEP_M_S, LEAST_M_S, SQUARE_RAD = 0.15, 0.025, math.radians(1.5)
TURN_GAIN_PER_S, MAX_TURN_RAD_S = 1.5, 0.3
PATH_STEP = 0.03


class _Phase(enum.Enum):
    LOOK = enum.auto()
    LINE_UP = enum.auto()
    CREEP = enum.auto()


class Docking:
    """Begins `RUN_UP_M` short of the dock. If no edge is seen, it goes by the place alone."""

    def __init__(self, local: LocalPlanner, dock: Pose, here: Pose, now_s: float) -> None:
        self._local, self._costmap = local, local.costmap
        self._target = compose(local.costmap.pose, relative(dock, here))
        """In the costmap's frame."""
        self._phase, self._since_s = _Phase.LOOK, now_s
        self._has_edge, self._least_m = False, math.inf
        self.has_arrived = False
        self.ending: Reason | None = None

    def step(self, speed_m_s: float, now_s: float, step_s: float) -> Velocity:
        """Return the velocity for this cycle."""
        local = self._local
        if self._phase is _Phase.CREEP:
            return self._creep(min(speed_m_s, CREEP_M_S), now_s)
        if self._phase is _Phase.LOOK and now_s - self._since_s >= SETTLE_S:
            self._square_target()
            self._phase, path = _Phase.LINE_UP, self._onto_the_line()
            local.follow(path if local.free_poses(local.gaps_m(path)) == len(path) else path[:1])
        elif self._phase is _Phase.LINE_UP and (local.has_arrived or local.is_blocked):
            local.halt()
            self._square_target()
            self._phase, self._since_s = _Phase.CREEP, now_s
        return local.drive(speed_m_s, now_s, step_s)

    def _square_target(self) -> None:
        body = self._local.body
        points = to_local(self._costmap.surfaces, self._target) - body.front_m
        is_near = (points.real > -body.footrest_m - EDGE_SEARCH_M) & (points.real < EDGE_SEARCH_M)
        askew_rad = _edge_rad(points[is_near], 1.3 * body.width_m)
        if abs(askew_rad) < MAX_ASKEW_RAD:
            self._target, self._has_edge = compose(self._target, Pose(0, 0, askew_rad)), True

    def _onto_the_line(self) -> Floats:
        pose = self._costmap.pose
        off = relative(pose, self._target)
        ahead = complex(max(-RUN_UP_M + LINE_UP_M, off.x_m + abs(off.y_m)), 0) - position(off)
        if abs(off.y_m) <= MAX_ASIDE_M:
            return np.array([pose])
        bearing_rad, steps = float(np.angle(ahead)), []
        for leg in ((0, wrap(bearing_rad - off.yaw_rad)), (abs(ahead), 0), (0, -bearing_rad)):
            count = math.ceil(abs(sum(leg)) / PATH_STEP)
            steps += [np.divide(leg, max(count, 1))] * count
        return paths.roll_out(pose, np.array(steps))

    def _creep(self, speed_m_s: float, now_s: float) -> Velocity:
        """Go straight on by our own rule, since the local planner keeps the footrest out."""
        body, off = self._local.body, relative(self._costmap.pose, self._target)
        margin_m, points = self._local.margin_m, self._costmap.obstacles(3 * body.front_m).seen
        ahead = points[(np.abs(points.imag) < body.width_m / 2 + margin_m) & (points.real > 0)]
        room_m = ahead.real.min(initial=np.inf) - body.front_m - margin_m
        left_m = min(room_m, EDGE_SEARCH_M * self._has_edge - off.x_m)
        if left_m + abs(off.yaw_rad) < self._least_m - SPARE_M:
            self._least_m, self._since_s = left_m + abs(off.yaw_rad), now_s
        is_held = now_s - self._since_s > HELD_S
        if left_m < (NEAR_ENOUGH_M if is_held else SPARE_M) and off.x_m > -EDGE_SEARCH_M:
            self.has_arrived = True
        elif is_held:
            self.ending = endings.cannot_get_there("something stands before the table")
        turn_rad_s = float(np.clip(-TURN_GAIN_PER_S * off.yaw_rad, -MAX_TURN_RAD_S, MAX_TURN_RAD_S))
        is_square = abs(off.yaw_rad) < SQUARE_RAD + 0.05 * abs(self._costmap.velocity.linear_m_s)
        return Velocity(
            is_square * (left_m > 0) * min(speed_m_s, max(left_m, LEAST_M_S)), turn_rad_s
        )


def _edge_rad(points: Points, width_m: float) -> float:
    """Return by how much the nearest edge is turned, or NaN, by Theil and Sen's median slope."""
    strips = np.floor((points.imag / width_m + 0.5) * STRIPS)
    groups = (points[strips == strip] for strip in range(STRIPS))
    nearest = np.array([group[group.real.argmin()] for group in groups if len(group)])
    if len(nearest) < MIN_STRIPS:
        return math.nan
    first, second = np.triu_indices(len(nearest), 3)
    return float(np.median(np.angle(nearest[second] - nearest[first]))) - math.pi / 2
