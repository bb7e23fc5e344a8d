"""The yardstick for a trip's length: the shortest way on the map that the chair fits through."""

import contextlib
import dataclasses
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_bringup.study.history import Leg
from bci_wheelchair_bringup.study.log import DriveLog
from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.navigation.maps import OCCUPIED
from bci_wheelchair_interfaces.errors import InputError


def shortest_ways_m(log: DriveLog, legs: Sequence[Leg]) -> list[float | None]:
    """Return the way from each start to its place, or else to where the trip succeeded."""
    ways_m: list[float | None] = [None] * len(legs)
    if not (legs and log.floor and log.geometry and log.track and log.track.is_on_map):
        return ways_m
    # These load Numba.
    from bci_wheelchair_simulation.worlds.room import GOAL_RADIUS_M, Room
    from bci_wheelchair_simulation.worlds.routes import SHORTEST, Routes

    floor, by_goal = log.floor, defaultdict(list)
    if log.keep_out and log.keep_out.cells.shape == floor.cells.shape:
        cells = np.where(log.keep_out.cells == OCCUPIED, np.int8(OCCUPIED), floor.cells)
        floor = dataclasses.replace(floor, cells=cells)
    for number, leg in enumerate(legs):
        reached = log.track.pose_at(leg.end_s) if leg.end_s and leg.status == "succeeded" else None
        if leg.status != "rejected" and (goal := log.places.get(leg.place, reached)):
            by_goal[position(goal)].append((number, log.track.pose_at(leg.start_s)))
    for place, starts in by_goal.items():
        room = Room("", np.empty((0, 4), complex), (), starts[0][1], (place,), GOAL_RADIUS_M, floor)
        with contextlib.suppress(InputError):  # the floor is too large
            routes = Routes(room, log.geometry.body, SHORTEST)
            for number, start in starts:
                ways_m[number] = way_m if math.isfinite(way_m := routes.cost_m(start)) else None
    return ways_m
