"""Watches the route ahead for what is not on the map, and remembers what has shut a way."""

import functools
import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import (
    NO_POINTS,
    Points,
    gaps_m,
    position,
    to_local,
    to_world,
)
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_control.navigation.routing.global_planner import GlobalPlanner
from bci_wheelchair_interfaces.arrays import Booleans, Floats

POSES_AHEAD, POSE_STEP = 120, 3
# In widths of the body.
INTRUSION = 0.05
NEAR = 5.0
"""What steps in further off than this is not addressing the chair."""
SAME_SPOT = 0.25
OBSTRUCTION_REACH = 2.0
SHADOW_REACH = 3.0
SIGHT = 11.0


class Obstruction(NamedTuple):
    """The first thing on the route that the map does not show."""

    still_s: float
    is_newcomer: bool
    """Whether it stands on floor that the chair had seen clear."""


class PathValidityChecker:
    """Poses, routes and points are in the map's frame."""

    def __init__(self, local: LocalPlanner, global_planner: GlobalPlanner) -> None:
        self._costmap, self._global_planner, self._body = local.costmap, global_planner, local.body
        self._margin_m = local.search.margin_m
        along = np.linspace(-self._body.rear_m, self._body.front_m, 5)
        self._samples = (along + self._body.width_m * np.array([[-0.5j], [0], [0.5j]])).ravel()
        self._remembered = self._latest = NO_POINTS
        self.on_route(paths.NO_PATH)

    def forget(self) -> None:
        """Take it that every door may have been opened."""
        self._remembered = self._latest = NO_POINTS
        self._global_planner.planner.loose.forget()

    def on_route(self, route: Floats) -> None:
        """Begin to watch another route."""
        self._seen_clear = np.zeros(len(route), bool)
        self._spot, self._since_s = complex(math.inf), 0.0

    def obstacles(self, here: Pose, *, doubts_the_map: bool = False) -> Points:
        """Return what to plan round: the unmapped surfaces nearby, and remembered obstructions."""
        surfaces = self._look(here)
        self._remembered = self._remembered[~self._is_seen(self._remembered, here, as_floor=True)]
        seen = self._global_planner.planner.unmapped(surfaces)
        if doubts_the_map:
            reach_m = self._body.front_m + OBSTRUCTION_REACH * self._body.width_m
            self._latest = surfaces[np.abs(surfaces - position(here)) < reach_m]
            seen = np.append(seen, self._latest)
        return np.append(seen, self._remembered)

    def without_the_hidden(self, obstacles: Points, here: Pose, now_s: float) -> Points | None:
        """Return obstacles less those hidden beside the obstruction, or None if there is none.

        Someone who walks behind a box leaves a row of surfaces that no beam can clear from here.
        What is further off stays, or two shut doors would send the chair to and fro.
        """
        is_beside = np.abs(obstacles - self._spot) < SHADOW_REACH * self._body.width_m
        if not is_beside.any():
            return None
        in_sight = to_world(self._costmap.live_obstacles(now_s).seen, here)
        return np.append(obstacles[~is_beside], self._global_planner.planner.unmapped(in_sight))

    def remember_obstruction(self) -> None:
        """Keep the latest obstruction, or two shut doors would send the chair to and fro."""
        self._remembered, self._latest = np.append(self._remembered, self._latest), NO_POINTS

    def watch(self, route: Floats, index: int, here: Pose, now_s: float) -> Obstruction | None:
        """Look along the route from this pose on."""
        body, width_m = self._body, self._body.width_m
        ahead = np.arange(
            index - index % POSE_STEP, min(index + POSES_AHEAD, len(route)), POSE_STEP
        )
        places, headings = paths.places(route[ahead])[:, None], np.exp(1j * route[ahead, 2:])
        planner = self._global_planner.planner
        unmapped, there = planner.unmapped(self._look(here)), planner.loose.there
        points = np.append(unmapped, there[np.abs(there - position(here)) < SIGHT * width_m])
        apart_m = gaps_m(body, (points - places) * headings.conj())
        least_m = apart_m.min(axis=1, initial=np.inf)
        is_seen = self._is_seen(places + self._samples * headings, here).all(axis=1)
        self._seen_clear[ahead] |= is_seen & (least_m >= self._margin_m)

        blocked = np.flatnonzero(least_m < self._margin_m / 2)
        if not len(blocked):
            self._spot = complex(math.inf)
            return None
        nearest = int(apart_m[blocked[0]].argmin())
        spot = complex(points[nearest])
        if abs(spot - self._spot) > SAME_SPOT * width_m:
            self._spot, self._since_s = spot, now_s
        self._latest = unmapped[np.abs(unmapped - spot) < OBSTRUCTION_REACH * width_m]
        intruded = self._seen_clear[ahead] & (least_m < -INTRUSION * width_m)
        # A lidar saw across a drop and under a table, so neither has stepped in since.
        marks = to_world(to_local(self._costmap.marks.places, self._costmap.pose), here)
        is_fixed = nearest >= len(unmapped) or bool((np.abs(marks - spot) < 1e-6).any())
        if abs(spot - position(here)) > NEAR * width_m or is_fixed:
            self._seen_clear[ahead[blocked]], intruded[:] = False, False
        beside = np.abs(places[:, 0] - spot) < OBSTRUCTION_REACH * width_m
        return Obstruction(now_s - self._since_s, bool((intruded & beside).any()))

    def _look(self, here: Pose) -> Points:
        """Return the surfaces round the chair, and note which of the map's loose things are."""
        planner = self._global_planner.planner
        surfaces = to_world(to_local(self._costmap.surfaces, self._costmap.pose), here)
        is_seen = functools.partial(self._is_seen, here=here)
        planner.loose.observe(position(here), planner.off_the_walls(surfaces), is_seen)
        return surfaces

    def _is_seen(self, points: Points, here: Pose, *, as_floor: bool = False) -> Booleans:
        """Return which points lie on floor that the obstacle memory knows."""
        costmap = self._costmap
        floor = costmap.ground.floor if as_floor and costmap.sees_ground else costmap.floor
        cells = (to_world(to_local(points, here), self._costmap.pose) - floor.corner) / floor.cell_m
        rows, columns = np.rint(cells.imag).astype(int), np.rint(cells.real).astype(int)
        size = floor.shape[0]
        inside = (np.minimum(rows, columns) >= 0) & (np.maximum(rows, columns) < size)
        return inside & floor.seen(floor.corner, floor.shape)[rows % size, columns % size]
