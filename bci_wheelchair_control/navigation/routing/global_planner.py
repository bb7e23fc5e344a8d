"""A site as this chair can use it: routes across it, and which of its places are within reach."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import NO_POINTS, Points, position, to_world
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.messages.places import Answer, Edit
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.routing.planner import NoRouteError, RoutePlanner, outline
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.errors import InputError

ZONE_PADDING = 0.08
"""In widths of the body, for the error of the pose. Routes keep twice as far off."""


class Planned(NamedTuple):
    """A route in the map's frame, or why there is none."""

    route: Floats
    problem: str = ""


class GlobalPlanner:
    """Plans routes, and applies a carer's edits.

    Args:
        site: The map, the places and the zones.
        body: The chair.
        margin_m: What a route keeps from everything.
        worker: Runs searches beside the planning cycle; without one they run at once.
    """

    def __init__(self, site: Site, body: Body, margin_m: float, worker: Executor | None) -> None:
        self.site = site
        self.answer = Answer()
        self.unreachable: dict[str, str] = {}
        self._body, self._margin_m, self._worker = body, margin_m, worker
        self._trials: list[tuple[Edit, Future[Planned]]] = []
        self._take_in_zones()
        self.review(None)

    def request(self, start: Pose, goal: Pose, *choices: Points) -> "Future[Planned]":
        """Plan round the first of these sets of obstacles that leaves a way."""
        planner = self.planner

        def plan() -> Planned:
            for obstacles in choices or (NO_POINTS,):
                try:
                    return Planned(planner.plan(start, goal, obstacles))
                except NoRouteError as error:
                    problem = str(error)
            return Planned(paths.NO_PATH, problem)

        return self._run(plan)

    def zone_edges(self, place: complex, within_m: float) -> Points:
        """Return points along the edges of the keep-out zones, near a place."""
        return self._edges[np.abs(self._edges - place) < within_m]

    def is_in_a_zone(self, pose: Pose) -> bool:
        """Return whether the middle of the axle is in a keep-out zone."""
        if not len(self._edges):
            return False
        row, column = self.site.floor.indices(np.array(position(pose)))
        rows, columns = self.site.keep_out.shape
        return bool(0 <= row < rows and 0 <= column < columns and self.site.keep_out[row, column])

    def review(self, here: Pose | None) -> None:
        """Work out again which places are plainly out of reach from here."""
        self._areas = self.planner.areas_at(here) if here else set()
        problems = {n: self.planner.obstacle_to(p, here) for n, p in self.site.places.items()}
        self.unreachable = {name: _sentence(why) for name, why in problems.items() if why}

    def has_left_area(self, here: Pose) -> bool:
        """Return whether the chair has passed where no route can, so that `review` is due."""
        areas = self.planner.areas_at(here)
        return bool(areas) and areas.isdisjoint(self._areas)

    def apply(self, edit: Edit, here: Pose | None) -> None:
        """Save an edit of the places or zones. The answer waits for a plan to a new place."""
        site = self.site
        try:
            if edit.action == "add_place":
                if not (pose := edit.pose or here):
                    raise InputError("the chair does not know where it is: tap the place instead")
                site.add_place(edit.name, pose)
            elif edit.action == "remove_place":
                site.remove_place(edit.name)
            elif edit.action == "add_zone":
                site.add_zone(edit.name, edit.corners)
            else:
                site.remove_zone(edit.name)
        except InputError as error:
            self.answer = Answer(edit.id, False, f"Not saved: {error}")
            return
        if site.keep_out is not self._keep_out:
            self._take_in_zones()
        self.review(here)
        if edit.action == "add_place" and here:
            self._trials.append((edit, self.request(here, site.places[edit.name])))
            self.poll()
        else:
            self._answer(edit)

    def poll(self) -> None:
        """Take in the searches for new places that have ended."""
        while self._trials and self._trials[0][1].done():
            edit, trial = self._trials.pop(0)
            if (problem := trial.result().problem) and edit.name in self.site.places:
                self.unreachable[edit.name] = _sentence(problem)
            self._answer(edit)

    def _answer(self, edit: Edit) -> None:
        message = f"{'Saved' if edit.action.startswith('add') else 'Removed'} {edit.name}."
        if edit.action == "add_place" and edit.name in self.unreachable:
            message += f" {self.unreachable[edit.name]}."
        elif edit.action == "add_zone" and self.unreachable:
            message += f" Out of reach now: {', '.join(self.unreachable)}."
        self.answer = Answer(edit.id, True, message)

    def _take_in_zones(self) -> None:
        floor, self._keep_out = self.site.floor, self.site.keep_out
        cells = math.ceil(ZONE_PADDING * self._body.width_m / floor.resolution_m - 0.1)
        near = _padded(self._keep_out, cells)
        self._edges = to_world(outline(near) * floor.resolution_m, floor.origin)
        self.planner = RoutePlanner(floor, _padded(near, cells), self._body, self._margin_m)

    def _run(self, work: Callable[[], Planned]) -> "Future[Planned]":
        if self._worker:
            return self._worker.submit(work)
        done: Future[Planned] = Future()
        done.set_result(work())
        return done


def _padded(cells: Booleans, by: int) -> Booleans:
    return ndimage.maximum_filter(cells, 2 * by + 1) if cells.any() else cells


def _sentence(why: str) -> str:
    return f"The chair cannot get there: {why}"
