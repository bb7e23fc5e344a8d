"""A site as this chair can use it: routes across it, and which of its places are within reach."""

import functools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import NO_POINTS, Points, position
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.messages.places import Answer, Edit
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.places import Dock, route_end
from bci_wheelchair_control.navigation.routing.keep_out import LEEWAY_MARGINS, Zones
from bci_wheelchair_control.navigation.routing.planner import NO_WAY, NoRouteError, RoutePlanner
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.navigation.routing.zones import distance_m
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.errors import InputError

ZONE_PADDING = 0.08
"""In widths of the body, for the error of the pose. Routes keep twice as far off."""
ZONE_IN_THE_WAY = "a keep-out zone is in the way"

ResultT = TypeVar("ResultT")


class Planned(NamedTuple):
    """A route in the map's frame, or why there is none."""

    route: Floats
    problem: str = ""
    is_zone: bool = False
    """Whether there would be a route, but for a keep-out zone."""


class GlobalPlanner:
    """Plans routes, and applies a carer's edits. All that takes long is done by the worker.

    Args:
        site: The map, the places and the zones.
        body: The chair.
        margin_m: What a route keeps from everything.
        worker: Has one thread, beside the planning cycle; without one, work is done at once.
    """

    def __init__(self, site: Site, body: Body, margin_m: float, worker: Executor | None) -> None:
        self.site = site
        self.answer = Answer()
        self.unreachable: dict[str, str] = {}
        self._body, self._margin_m, self._worker = body, margin_m, worker
        self._chores: list[Future[None]] = []
        self._areas: set[int] = set()
        self._take_in_zones()
        self._review(None)

    @property
    def has_zones(self) -> bool:
        """Whether any floor is forbidden."""
        return bool(len(self.zones.edges))

    def request(self, start: Pose, goal: Pose, *choices: Points) -> "Future[Planned]":
        """Plan round the first of these sets of obstacles that leaves a way."""
        return self._run(lambda: self._plan(start, goal, choices or (NO_POINTS,)))

    def is_in_a_zone(self, pose: Pose) -> bool:
        """Return whether the middle of the axle is in a keep-out zone."""
        if not self.has_zones:
            return False
        row, column = self.site.floor.indices(np.array(position(pose)))
        rows, columns = self.site.keep_out.shape
        return bool(0 <= row < rows and 0 <= column < columns and self.site.keep_out[row, column])

    def is_at_a_zone(self, pose: Pose) -> bool:
        """Return whether any part of the body is over a keep-out zone."""
        return bool(len(self.zones.under(self._body, pose, 0.0)[0]))

    def review(self, here: Pose) -> None:
        """Work out again which places are plainly out of reach from here."""
        self._areas = self.planner.areas_at(here)
        self._chores.append(self._run(lambda: self._review(here)))

    def has_left_area(self, here: Pose) -> bool:
        """Return whether the chair has passed where no route can, so that `review` is due."""
        areas = self.planner.areas_at(here)
        return bool(areas) and areas.isdisjoint(self._areas)

    def apply(self, edit: Edit, here: Pose | None) -> None:
        """Save an edit of the places or zones. `answer` tells when it has taken effect."""
        self._chores.append(self._run(lambda: self._apply(edit, here)))

    def poll(self) -> None:
        """Raise whatever has gone wrong on the worker's thread."""
        while self._chores and self._chores[0].done():
            self._chores.pop(0).result()

    def _plan(self, start: Pose, goal: Pose, choices: Sequence[Points]) -> Planned:
        planner, goal = self.planner, route_end(goal)
        if len(self.zones.under(self._body, start, self._margin_m)[0]):
            planner = self._planner_for_leaving(start)
        for obstacles in choices:
            try:
                return Planned(planner.plan(start, goal, obstacles))
            except NoRouteError as error:
                problem = str(error)
        zone = self._zone_in_the_way(start, goal, choices[-1])
        return Planned(paths.NO_PATH, zone or problem, is_zone=bool(zone))

    def _planner_for_leaving(self, start: Pose) -> RoutePlanner:
        """Return one for a body that is over the edge of a zone, with the floor under it free."""
        floor, cells = self.site.floor, self._padded(self.zones.cells).copy()
        spare_m = LEEWAY_MARGINS * self._margin_m + floor.resolution_m / 2
        cells[Zones(floor, cells, NO_POINTS).under(self._body, start, spare_m)] = False
        return RoutePlanner(floor, cells, self._body, self._margin_m)

    def _zone_in_the_way(self, start: Pose, goal: Pose, obstacles: Points) -> str:
        """Return which zone lies across the way that there would be without zones, if one does."""
        if not self.has_zones:
            return ""
        try:
            route = paths.places(self._without_zones.plan(start, goal, obstacles))
        except NoRouteError:
            return ""
        apart_m = {name: distance_m(corners, route) for name, corners in self.site.zones.items()}
        name = min(apart_m, key=lambda name: apart_m[name], default="")
        is_near = bool(name) and apart_m[name] < 2 * self._body.width_m
        return f"the keep-out zone '{name}' is in the way" if is_near else ZONE_IN_THE_WAY

    @functools.cached_property
    def _without_zones(self) -> RoutePlanner:
        no_cells = np.zeros(self.site.floor.cells.shape, bool)
        return RoutePlanner(self.site.floor, no_cells, self._body, self._margin_m)

    def _review(self, here: Pose | None) -> None:
        self._areas = self.planner.areas_at(here) if here else set()
        problems = {}
        for name, place in ((n, route_end(p)) for n, p in self.site.places.items()):
            why = self.planner.obstacle_to(place, here)
            if why == NO_WAY and here:
                why = self._zone_in_the_way(here, place, NO_POINTS) or why
            problems[name] = why
        self.unreachable = {name: _sentence(why) for name, why in problems.items() if why}

    def _apply(self, edit: Edit, here: Pose | None) -> None:
        site, name = self.site, edit.name
        try:
            if edit.action == "add_place":
                if not (pose := edit.pose or here):
                    raise InputError("the chair does not know where it is: tap the place instead")
                site.add_place(name, Dock(*pose) if edit.dock else Pose(*pose))
            elif edit.action == "remove_place":
                site.remove_place(name)
            elif edit.action == "add_zone":
                site.add_zone(name, edit.corners or ())
            else:
                site.remove_zone(name)
        except InputError as error:
            self.answer = Answer(str(edit.id), False, f"Not saved: {error}")
            return
        if site.keep_out is not self._keep_out:
            self._take_in_zones()
        self._review(here)
        message = f"{'Saved' if edit.action.startswith('add') else 'Removed'} {name}."
        if edit.action == "add_place":
            if here and (problem := self._plan(here, site.places[name], [NO_POINTS]).problem):
                self.unreachable = {**self.unreachable, name: _sentence(problem)}
            message += f" {self.unreachable[name]}." if name in self.unreachable else ""
        elif edit.action == "add_zone" and self.unreachable:
            message += f" Out of reach now: {', '.join(self.unreachable)}."
        self.answer = Answer(str(edit.id), True, message)

    def _take_in_zones(self) -> None:
        floor, self._keep_out = self.site.floor, self.site.keep_out
        self.zones = Zones.of(floor, self._padded(self._keep_out))  # it binds from now on
        cells = self._padded(self.zones.cells)
        self.planner = RoutePlanner(floor, cells, self._body, self._margin_m)

    def _padded(self, cells: Booleans) -> Booleans:
        by = math.ceil(ZONE_PADDING * self._body.width_m / self.site.floor.resolution_m - 0.1)
        return ndimage.maximum_filter(cells, 2 * by + 1) if cells.any() else cells

    def _run(self, work: Callable[[], ResultT]) -> "Future[ResultT]":
        if self._worker:
            return self._worker.submit(work)
        done: Future[ResultT] = Future()
        done.set_result(work())
        return done


def _sentence(why: str) -> str:
    return f"The chair cannot get there: {why}"
