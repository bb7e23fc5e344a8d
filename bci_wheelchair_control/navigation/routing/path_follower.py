"""Driving along a route: the local planner takes it a stretch at a time, and surprises replan it.

What comes into the way while the chair watches is taken for a person, and waited for. What was
there when the chair first looked is taken for a box or a shut door, and planned round.
"""

import math
from abc import ABC, abstractmethod
from concurrent.futures import Future

import numpy as np

from bci_wheelchair_control.core.plane import compose, position, relative, wrap
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.messages.orders import YIELD_S
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_control.navigation.routing import endings
from bci_wheelchair_control.navigation.routing.global_planner import GlobalPlanner, Planned
from bci_wheelchair_control.navigation.routing.lead_out import LeadOut
from bci_wheelchair_control.navigation.routing.path_validity import Obstruction, PathValidityChecker
from bci_wheelchair_interfaces.arrays import Floats

WATCH_PERIOD_S = 0.4
SETTLED_S = 1.2
"""An obstruction that has not moved for this long is planned round."""
HELD_S = 0.7
RETRY_S = 1.5
ARRIVED_RAD = math.radians(10.5)
LAST_TRIES = 2
BLOCKED = "something that is not on the map blocks the way"
# In widths of the body.
STRETCH, REFILL = 6.5, 3.0
ARRIVED = 0.36
STANDSTILL_PER_S = 0.06
"""Slower than this, the chair is being held, by the planner or by the safety filter."""
RECOVERY_TRAVEL = 0.3
SHORT_DETOUR = 5.0
"""A longer detour is taken only after waiting, in case the way clears."""


class PathFollower(ABC):
    """One trip at a time. Poses and routes are in the map's frame."""

    def __init__(self) -> None:
        self.has_arrived = self.is_yielding = False
        self.ending: Reason | None = None
        """Why the trip cannot go on."""

    @property
    @abstractmethod
    def route(self) -> Floats:
        """What is left to drive."""

    def start(self, goal: Pose, route: Floats, here: Pose, now_s: float) -> None:  # noqa: ARG002
        """Set off along the route that the rider was shown."""
        self.has_arrived, self.is_yielding, self.ending = False, False, None

    @abstractmethod
    def step(self, here: Pose, speed_m_s: float, now_s: float, step_s: float) -> Velocity:
        """Return the velocity for this cycle."""

    @abstractmethod
    def halt(self) -> None:
        """End the trip."""


class BuiltInPathFollower(PathFollower):
    """A trip by the built-in planners."""

    def __init__(
        self, local: LocalPlanner, global_planner: GlobalPlanner, validity: PathValidityChecker
    ) -> None:
        super().__init__()
        self._local, self._global_planner, self._validity = local, global_planner, validity
        self._width_m, self._lead_out = local.body.width_m, LeadOut(local)
        self._route, self._index, self._handed = paths.NO_PATH, 0, 0
        self._job: Future[Planned] | None = None

    @property
    def route(self) -> Floats:
        return self._route[self._index :]

    def start(self, goal: Pose, route: Floats, here: Pose, now_s: float) -> None:
        super().start(goal, route, here, now_s)
        self._goal, self._tries, self._job = goal, 0, None
        self._watched_s = self._planned_s = self._recovered_s = -math.inf
        self._gear = 1
        self._free_s = now_s
        self._take(route, here)
        self._is_leading_out = self._lead_out.begin(is_first=True)

    def halt(self) -> None:
        self._local.halt()
        self._route, self._job = paths.NO_PATH, None

    def step(self, here: Pose, speed_m_s: float, now_s: float, step_s: float) -> Velocity:
        local = self._local
        self._advance(here)
        linear_m_s, angular_rad_s = local.costmap.velocity
        if abs(linear_m_s) / self._width_m + abs(angular_rad_s) > STANDSTILL_PER_S:
            self._free_s = now_s
        self.is_yielding = local.is_blocked or now_s - self._free_s > SETTLED_S
        if self._is_leading_out:
            self._lead_on(here, now_s)
            return local.drive(speed_m_s, now_s, step_s)
        if self._is_recovering:
            if local.has_arrived or now_s - self._recovered_s > YIELD_S / 2:
                self._hand_over(here)
        elif now_s - self._watched_s >= WATCH_PERIOD_S:
            self._watched_s = now_s
            self._react(self._validity.watch(self._route, self._index, here, now_s), here, now_s)
            if self._handed < len(self._route) and local.left_m < REFILL * self._width_m:
                self._hand_over(here)
        is_at_the_end = local.has_arrived and self._handed == len(self._route)
        if is_at_the_end and not (self._job or self._is_recovering):
            self._finish(here, now_s)
        if self._job and self._job.done():
            planned, self._job = self._job.result(), None
            self._consider(planned, here, now_s)
        return local.drive(speed_m_s, now_s, step_s)

    def _lead_on(self, here: Pose, now_s: float) -> None:
        """Once the first straight move has served, plan afresh from where it has led."""
        if not self._job and self._lead_out.is_done:
            self._replan(here, now_s)
        if self._job and self._job.done():
            (route, problem, _), self._job = self._job.result(), None
            self._take(self._route if problem else route, here)
            self._is_leading_out = False

    def _take(self, route: Floats, here: Pose) -> None:
        self._route, self._index = route, 0
        self._travel_m = paths.travel_m(route)
        self._validity.on_route(route)
        self._hand_over(here)

    def _hand_over(self, here: Pose) -> None:
        """Give the local planner the next stretch, placed by the latest pose."""
        reach_m = self._travel_m[self._index] + STRETCH * self._width_m
        self._handed = int(np.searchsorted(self._travel_m, reach_m, "right"))
        stretch = paths.seen_from(self._route[self._index : self._handed], here)
        self._local.follow(paths.placed_at(stretch, self._local.costmap.pose))
        self._is_recovering = False

    def _recover(self, now_s: float) -> None:
        """Free a chair that the safety filter holds, as when its tail would swing at a door post.

        Going straight closes no gap at the side. Each try goes the other way, if there is room.
        """
        local, self._recovered_s = self._local, now_s
        for gear in (self._gear, -self._gear):
            steps = np.tile([gear * RECOVERY_TRAVEL * self._width_m / 4, 0.0], (4, 1))
            path = paths.roll_out(local.costmap.pose, steps)
            if local.free_poses(local.gaps_m(path)) == len(path):
                local.follow(path)
                self._gear, self._is_recovering = -gear, True
                return

    def _advance(self, here: Pose) -> None:
        ahead = self._route[self._index : self._handed]
        turns = np.abs(np.exp(1j * (ahead[:, 2] - here.yaw_rad)) - 1)
        apart_m = np.abs(paths.places(ahead) - position(here)) + turns * self._width_m / 2
        self._index += int(apart_m.argmin())

    def _react(self, obstruction: Obstruction | None, here: Pose, now_s: float) -> None:
        waited_s = now_s - self._free_s
        is_settled = max(waited_s, obstruction.still_s if obstruction else 0.0) >= SETTLED_S
        is_held = waited_s >= HELD_S and not (self._local.is_blocked or self._local.has_arrived)
        if obstruction and obstruction.is_newcomer:
            self.ending = endings.WAITED if waited_s >= YIELD_S else None
        elif waited_s >= HELD_S and not self._job and self._lead_out.begin():
            self._is_leading_out = True
        elif is_held and now_s - self._recovered_s >= RETRY_S:
            self._recover(now_s)
        elif is_settled and not self._job and now_s - self._planned_s >= RETRY_S:
            # Walls count as seen only as a last resort: seen twice, they narrow every door.
            self._replan(here, now_s, doubts_the_map=waited_s >= YIELD_S / 2 and not obstruction)

    def _replan(self, here: Pose, now_s: float, *, doubts_the_map: bool = False) -> None:
        obstacles = self._validity.obstacles(here, doubts_the_map=doubts_the_map)
        fewer = self._validity.without_the_hidden(obstacles, here, now_s)
        choices = [obstacles] if fewer is None else [obstacles, fewer]
        start = compose(here, Pose(0.3 * self._local.costmap.velocity.linear_m_s))
        self._job, self._planned_s = (
            self._global_planner.request(start, self._goal, *choices),
            now_s,
        )

    def _consider(self, planned: Planned, here: Pose, now_s: float) -> None:
        has_waited = now_s - self._free_s >= YIELD_S or self._local.has_arrived
        if planned.problem:
            why = planned.problem if planned.is_zone else BLOCKED
            self.ending = endings.cannot_get_there(why) if has_waited else None
            return
        left_m = self._travel_m[-1] - self._travel_m[self._index]
        if has_waited or paths.travel_m(planned.route)[-1] < left_m + SHORT_DETOUR * self._width_m:
            self._validity.remember_obstruction()
            self._take(planned.route, here)

    def _finish(self, here: Pose, now_s: float) -> None:
        """Arrive, or close what is left between the chair and the place."""
        off = relative(here, self._goal)
        spare_m = abs(position(paths.end_pose(self._route)) - position(self._goal))
        limit_m = max(ARRIVED * self._width_m, spare_m + 0.05 * self._width_m)
        slack = 1.2 if self._tries >= LAST_TRIES else 1.0
        if abs(position(off)) <= slack * limit_m and abs(wrap(off.yaw_rad)) <= slack * ARRIVED_RAD:
            self.has_arrived = True
        elif self._tries >= LAST_TRIES:
            self.ending = endings.cannot_get_there("there is no room for the last step")
        else:
            self._tries += 1
            self._replan(here, now_s)
