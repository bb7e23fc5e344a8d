"""The straight move with which a trip begins where the chair may not yet turn."""

import numpy as np

from bci_wheelchair_control.core.plane import gaps_m, to_local, turning_radius_m
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_interfaces.arrays import Floats

# In widths of the body.
LONGEST, SHORTEST, STEP = 2.4, 0.15, 0.05
CLEAR_OF_TABLE = 0.3
BEHIND_A_WALL = 0.2
SOON = 3.0

ASTERN_RAD = 1.9
"""A route that leads further round than this is begun in reverse."""


class LeadOut:
    """Backs the footrest out from under a table, or drives on until the floor round it is seen."""

    def __init__(self, local: LocalPlanner) -> None:
        self._local, self._costmap, self._body = local, local.costmap, local.body
        self._gear, self._is_undocking = 1, False

    def begin(self, *, is_first: bool = False) -> bool:
        """Follow such a move in place of the local planner's path, if that path needs one."""
        self._is_undocking = self._is_under_a_table(0.0)
        if self._local.has_arrived or not (self._is_undocking or self._meets_unseen_floor()):
            return False
        if is_first:  # later ones go on the same way, or the chair would only shuffle
            path = paths.seen_from(self._local.remaining, self._costmap.pose)
            soon = paths.places(path[paths.travel_m(path) < SOON * self._body.width_m])[-1]
            self._gear = -1 if abs(np.angle(soon)) > ASTERN_RAD else 1
        gears = (-1,) if self._is_undocking else (self._gear, -self._gear)
        for gear in gears:
            line = self._line(gear)
            if len(line) > SHORTEST / STEP:
                self._local.follow(line)
                self._gear = 1 if self._is_undocking else gear
                return True
        return False

    @property
    def is_done(self) -> bool:
        """Whether the move has ended, or has done what it was for."""
        local, costmap, width_m = self._local, self._costmap, self._body.width_m
        if local.has_arrived or local.is_blocked:
            return True
        if self._is_undocking:
            return not self._is_under_a_table(CLEAR_OF_TABLE * width_m)
        blind = costmap.ground.blind(costmap.pose)
        reach_m = turning_radius_m(self._body) + 2 * local.margin_m
        blind = blind[np.abs(to_local(blind, costmap.pose)) < reach_m]
        apart_m = np.abs(blind[:, np.newaxis] - costmap.surfaces).min(axis=1, initial=np.inf)
        return bool((apart_m < BEHIND_A_WALL * width_m).all())

    def _is_under_a_table(self, within_m: float) -> bool:
        marks = to_local(self._costmap.marks.places, self._costmap.pose)
        is_ahead = (marks.real > 0) & (np.abs(marks.imag) < self._body.width_m / 2)
        return bool((gaps_m(self._body, marks[is_ahead]) < within_m).any())

    def _meets_unseen_floor(self) -> bool:
        if not self._costmap.sees_ground:
            return False
        path, width_m = self._local.remaining, self._body.width_m
        soon = path[paths.travel_m(path, width_m) < SOON * width_m]
        blind = self._costmap.ground.blind(self._costmap.pose)
        seen_from = (blind - paths.places(soon)[:, np.newaxis]) * np.exp(-1j * soon[:, 2:])
        return bool((gaps_m(self._body, seen_from) < self._local.margin_m / 3).any())

    def _line(self, gear: int) -> Floats:
        steps = np.tile([gear * STEP * self._body.width_m, 0.0], (round(LONGEST / STEP), 1))
        line = paths.roll_out(self._costmap.pose, steps)
        free = self._local.free_poses(self._local.gaps_m(line))
        return line[: max(free - 2 * (free < len(line)), 1)]
