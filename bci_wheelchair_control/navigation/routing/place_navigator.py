"""The navigator's behaviour on a map: localizing, keeping out of zones and going to places."""

import itertools
import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from bci_wheelchair_control.core.plane import (
    NO_POINTS,
    position,
    relative,
    to_local,
    to_world,
)
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.messages.orders import Progress
from bci_wheelchair_control.messages.places import Answer, Edit, PlacesState, Trip
from bci_wheelchair_control.messages.state import Localization
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_control.navigation.localization.amcl import AmclPose
from bci_wheelchair_control.navigation.localization.localizer import Localizer
from bci_wheelchair_control.navigation.places import Dock, find_place, route_end
from bci_wheelchair_control.navigation.routing import endings
from bci_wheelchair_control.navigation.routing.docking import Docking
from bci_wheelchair_control.navigation.routing.drops import FoundDrops
from bci_wheelchair_control.navigation.routing.global_planner import GlobalPlanner, Planned
from bci_wheelchair_control.navigation.routing.keep_out import KeepOutLayer
from bci_wheelchair_control.navigation.routing.look_round import LookRound
from bci_wheelchair_control.navigation.routing.path_follower import (
    BLOCKED,
    BuiltInPathFollower,
    PathFollower,
)
from bci_wheelchair_control.navigation.routing.path_validity import PathValidityChecker
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.perception.hazards import Hazard
from bci_wheelchair_control.safety.sweep import clear_fraction
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.errors import InputError

DETOUR_FACTOR, DETOUR_M = 2.0, 10.0
"""The route that was confirmed lets the chair drive this many times its length, and this much."""
STUCK_S = 25.0
"""Without getting a body's width further."""
ZONE_HORIZON_S = 0.6
DROPS_EVERY_CYCLES = 10
LEFT_M = 1.0
"""A chair that has been steered this far from a place is no longer at it."""
UNMOVED = 0.05
"""In metres and radians: a previewed route still starts here."""


class PlaceNavigator:
    """Feed `localizer`; call `watch` in every cycle, and then `step` while `is_active`.

    Args:
        site: The map, the places and the zones.
        local: The planner that drives, and that is told of the zones.
        worker: Runs searches beside the planning cycle; without one they run at once.
    """

    def __init__(self, site: Site, local: LocalPlanner, worker: Executor | None = None) -> None:
        self.global_planner = GlobalPlanner(site, local.body, local.search.margin_m, worker)
        self._local, self._costmap = local, local.costmap
        self._keep_out = KeepOutLayer(local.body, local.search.margin_m)
        local.costmap.layers.append(self._keep_out)
        self.look_round = LookRound(local)
        self._validity = PathValidityChecker(local, self.global_planner)
        searcher = ThreadPoolExecutor(1) if worker else None  # no route waits for a search
        self.localizer: Localizer | AmclPose = Localizer(site.floor, searcher)
        self.follower: PathFollower = BuiltInPathFollower(
            local, self.global_planner, self._validity
        )
        self._trip, self._name, self._goal, self._problem = Trip.NONE, "", Pose(), ""
        self._job: Future[Planned] | None = None
        self._shown = paths.NO_PATH
        self._is_under_way = self._was_localized = self._was_told = False
        self._has_been_located = False
        self._has_arrived = False
        """On the latest order. `_trip` outlasts that order, and a preview changes it."""
        self._docking: Docking | None = None
        self._drops, self._cycles = FoundDrops(site), itertools.cycle(range(DROPS_EVERY_CYCLES))
        self._previewed = ""
        self._limit_m, self._reached = 0.0, (0j, 0.0)
        """The odometer's reading at which the trip ends; where and when it last made progress."""
        self._interrupted: Pose | None = None
        """The goal of a trip that was stopped, for which shut doors are still remembered."""

    @property
    def pose(self) -> Pose | None:
        """Where the chair is on the map; None while it is lost."""
        return None if self.localizer.lost else self.localizer.pose(self._costmap.pose)

    @property
    def is_active(self) -> bool:
        """Whether a trip has been ordered and has not ended."""
        return self._trip in (Trip.DRIVING, Trip.YIELDING)

    @property
    def route(self) -> Floats:
        """The route that is previewed or being driven, in the map's frame."""
        return self.follower.route if self._is_under_way else self._shown

    @property
    def trouble(self) -> Reason | None:
        """That the chair is lost, or inside a zone, for as long as it is."""
        if (here := self.pose) is None:
            return endings.lost(self.localizer.lost)
        return endings.IN_A_ZONE if self.global_planner.is_in_a_zone(here) else None

    @property
    def is_held(self) -> bool:
        """Whether the rider may not move the chair, since it could be in a zone."""
        planner = self.global_planner
        if not (planner.has_zones and self.trouble):
            return False
        poses = self.localizer.plausible_poses(self._costmap.pose)
        return not poses or any(planner.is_at_a_zone(pose) for pose in poses)

    def add_to(self, progress: Progress) -> Progress:
        """Return a report, with what the supervisor needs to know of the map."""
        trouble, planner = self.trouble, self.global_planner
        unsure = Localization.LOST if self._has_been_located else Localization.SEARCHING
        return replace(
            progress,
            localization=unsure if self.localizer.lost else Localization.LOCATED,
            trouble=trouble,
            is_held=self.is_held,
            can_look_round=self.look_round.is_on_offer,
            has_zones=planner.has_zones,
            places=tuple(planner.site.places),
            unreachable=tuple(planner.unreachable),
            has_arrived=self._has_arrived,
            is_waiting=self._trip is Trip.YIELDING,
            remaining_m=float(math.ceil(np.abs(np.diff(paths.places(self.route))).sum())),
        )

    def state(self) -> PlacesState:
        """Return what the menu and the carer's map show."""
        global_planner, route = self.global_planner, self.route
        return PlacesState(
            global_planner.site.places,
            dict(global_planner.unreachable),
            global_planner.site.zones,
            self.localizer.lost,
            self._name,
            self._trip,
            self._problem if self._trip is Trip.FAILED else "",
            round(float(paths.travel_m(route)[-1]), 1) if len(route) else 0.0,
            global_planner.answer,
            tuple(n for n, place in global_planner.site.places.items() if isinstance(place, Dock)),
            self._drops.offers,
        )

    def set_pose(self, pose: Pose) -> None:
        """Tell the chair roughly where it is. It counts as lost until its scans agree."""
        self.localizer.start(pose)
        self._was_told = True
        self._validity.forget()

    def edit(self, edit: Edit) -> None:
        """Carry out a carer's request, and answer it in `state`."""
        if edit.action != "start_at":
            self.global_planner.apply(edit, self.pose)
            if len(self._shown) and not self._is_under_way and (here := self.pose):
                self._plan(self._name, self._goal, here)  # a new zone may lie across it
            return
        try:
            self.set_pose(find_place(self.global_planner.site.places, edit.name))
            self.global_planner.answer = Answer(str(edit.id), True, f"Starting from {edit.name}.")
        except InputError as error:
            self.global_planner.answer = Answer(str(edit.id), False, f"Not done: {error}")

    def preview(self, name: str) -> None:
        """Plan the route to a place and show it, without moving. An empty name takes it away."""
        goal, here = self.global_planner.site.places.get(name), self.pose
        previewed, self._previewed = self._previewed, name
        if self.is_active or name == previewed:
            return
        if goal and here:
            self._trip = Trip.PREVIEW
            self._plan(name, goal, here)
        elif self._trip is Trip.PREVIEW:
            self._trip, self._name, self._shown, self._job = Trip.NONE, "", paths.NO_PATH, None

    def go(self, name: str, goal: Pose | None) -> Reason | None:
        """Set off for a named place, or else for a pose; or return why not."""
        self.halt()
        goal, here = self.global_planner.site.places.get(name) if name else goal, self.pose
        if here is None or goal is None or self.trouble:
            self._name = name
            return self._end(self.trouble or endings.PLACE_REMOVED)
        shown = self._shown
        is_shown = self._trip is Trip.PREVIEW and goal == self._goal and len(shown)
        if not (is_shown and max(map(abs, relative(Pose(*shown[0]), here))) < UNMOVED):
            self._plan(name, goal, here)
        self._trip = Trip.DRIVING
        return None

    def halt(self) -> None:
        """Stop the trip, if there is one. The same order again goes on with it."""
        self._has_arrived = False
        if self.is_active:
            self._end(None)

    def watch(self) -> Reason | None:
        """Tell the local planner of the zones, and return a reason to stop whatever is moving."""
        here, was_localized = self.pose, self._was_localized
        self._was_localized = here is not None
        self._has_been_located |= here is not None
        was_told, self._was_told = self._was_told, False
        self.global_planner.poll()
        # A scan may confirm a new pose before this sees the chair lost, so both stop it.
        moved = endings.NEW_POSE if was_told and was_localized else None
        poses, is_held = self.localizer.plausible_poses(self._costmap.pose), self.is_held
        self._keep_out.forget()
        zones, odometry = self.global_planner.zones, self._costmap.pose
        has_entered = bool(poses) and self._keep_out.update(zones, poses, odometry)
        self.look_round.review(is_wanted=here is None and not is_held)
        if here is None:
            return moved or (self.trouble if was_localized or self.is_active or is_held else None)
        if not was_localized or self.global_planner.has_left_area(here):
            self.global_planner.review(here)
        if self._costmap.sees_ground and not next(self._cycles):
            places, _, kinds = self._costmap.marks
            self._drops.add(
                to_world(to_local(places[kinds == Hazard.DROP], self._costmap.pose), here)
            )
        if self._trip is Trip.PREVIEW:
            self._take_plan()
        elif self._trip is Trip.ARRIVED and math.dist(here[:2], self._goal[:2]) > LEFT_M:
            self._trip, self._name = Trip.NONE, ""
        elif self.is_active and self._name:
            is_there = self.global_planner.site.places.get(self._name) == self._goal
            moved = moved or (None if is_there else endings.PLACE_REMOVED)
        return self.trouble or moved or (endings.KEEP_OUT if has_entered else None)

    def enters_a_zone(self, velocity: Velocity) -> bool:
        """Return whether this velocity is about to: a last check, whichever planner drives."""
        if not (len(self._keep_out.surfaces) and any(velocity)):
            return False
        edges = to_local(self._keep_out.surfaces, self._costmap.pose)
        return clear_fraction(self._local.body, velocity, ZONE_HORIZON_S, edges, 0.0) < 1

    def step(self, speed_m_s: float, now_s: float, step_s: float) -> tuple[Velocity, Reason | None]:
        """Return the velocity for this cycle and, if the trip has just ended short, why."""
        here, follower = self.pose, self.follower
        refusal = self._take_plan()
        if refusal or self._job or here is None:
            return Velocity(), refusal
        if not self._is_under_way:
            self._set_off(here, now_s)
        if self._docking:
            velocity = self._docking.step(speed_m_s, now_s, step_s)
        else:
            velocity = follower.step(here, speed_m_s, now_s, step_s)
            if follower.has_arrived and isinstance(self._goal, Dock):
                follower.halt()
                self._docking = Docking(self._local, self._goal, here, now_s)
        leg = self._docking or follower
        if leg.has_arrived and not self.localizer.is_sure:
            return Velocity(), self._end(endings.UNSURE_OF_ARRIVAL)
        if leg.has_arrived:
            self._end(None)
            self._trip, self._interrupted, self._has_arrived = Trip.ARRIVED, None, True
            return Velocity(), None
        if ending := leg.ending or self._overrun(here, now_s):
            return Velocity(), self._end(ending)
        self._trip = Trip.YIELDING if follower.is_yielding else Trip.DRIVING
        return velocity, None

    def _overrun(self, here: Pose, now_s: float) -> Reason | None:
        if abs(position(here) - self._reached[0]) > self._local.body.width_m:
            self._reached = position(here), now_s
        if now_s - self._reached[1] > STUCK_S:
            return endings.cannot_get_there(BLOCKED)
        return endings.DETOUR if self._costmap.travel_m > self._limit_m else None

    def _plan(self, name: str, goal: Pose, here: Pose) -> None:
        if goal != self._interrupted:
            self._validity.forget()
        self._name, self._goal, self._shown = name, goal, paths.NO_PATH
        # What shuts every way now may be a person, so the chair goes to see.
        obstacles = self._validity.obstacles(here)
        choices = (obstacles, NO_POINTS) if len(obstacles) else ()
        if self._job:
            self._job.cancel()
        self._job = self.global_planner.request(here, goal, *choices)

    def _take_plan(self) -> Reason | None:
        if self._job and self._job.done():
            (self._shown, problem, _), self._job = self._job.result(), None
            if problem:
                return self._end(endings.cannot_get_there(problem))
        return None

    def _set_off(self, here: Pose, now_s: float) -> None:
        length_m = float(paths.travel_m(self._shown)[-1])
        self._limit_m = self._costmap.travel_m + DETOUR_FACTOR * length_m + DETOUR_M
        self._reached, self._is_under_way = (position(here), now_s), True
        self.follower.start(route_end(self._goal), self._shown, here, now_s)

    def _end(self, reason: Reason | None) -> Reason | None:
        if self._is_under_way:
            self.follower.halt()
            self._local.halt()
        self._docking = None
        has_failed = reason is not None and reason.code == "no_route"
        self._trip = Trip.FAILED if has_failed else Trip.STOPPED
        self._problem = f"{reason.text}." if reason else ""
        self._interrupted = None if has_failed else self._goal
        self._is_under_way, self._job, self._shown = False, None, paths.NO_PATH
        return reason
