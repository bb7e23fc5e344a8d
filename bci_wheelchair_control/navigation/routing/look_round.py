"""A turn on the spot, to show a lost chair what its scanners' blind side hides."""

import itertools
import math

import numpy as np

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_interfaces.arrays import Floats

STEPS, LEAST_STEPS = 36, 12
"""Of half a turn. Less than a third of that shows too little."""
BEARINGS_RAD = np.linspace(-math.pi, math.pi, 72, endpoint=False)
LEAST_BLIND = 1 / 6
SAME_SPOT_M = 0.5
TRIES, REVIEW_CYCLES = 2, 10


class LookRound:
    """It heeds the planner's obstacles, which include the zones under every plausible pose."""

    def __init__(self, local: LocalPlanner) -> None:
        self._local = local
        self._spot, self._tries = complex(math.inf), 0
        self._cycles = itertools.cycle(range(REVIEW_CYCLES))
        self.is_on_offer = False

    def review(self, *, is_wanted: bool) -> None:
        """Call in every cycle. An offer stands until the chair moves, to keep the menu still."""
        if not (is_wanted and self._local.has_arrived):
            self.is_on_offer = False
        elif not (self.is_on_offer or next(self._cycles)):
            self.is_on_offer = bool(len(self._turn()))

    def _turn(self) -> Floats:
        """Return the longest turn that is free, or no path if none would show anything new."""
        local, pose = self._local, self._local.costmap.pose
        is_faced = np.zeros(len(BEARINGS_RAD), bool)
        for beams in filter(None, (layer.beams for layer in local.costmap.scanners.values())):
            is_faced |= beams.nearest(BEARINGS_RAD)[1]
        is_tried = self._tries >= TRIES and abs(position(pose) - self._spot) < SAME_SPOT_M
        if is_tried or 1 - is_faced.mean() < LEAST_BLIND:
            return paths.NO_PATH
        turns = [
            paths.roll_out(pose, np.tile([0.0, side * math.pi / STEPS], (STEPS, 1)))
            for side in (1, -1)
        ]
        longest = max((turn[: local.free_poses(local.gaps_m(turn))] for turn in turns), key=len)
        return longest if len(longest) > LEAST_STEPS else paths.NO_PATH

    def begin(self) -> bool:
        """Start the turn, if there is one."""
        turn, here = self._turn(), position(self._local.costmap.pose)
        self.is_on_offer = False
        if len(turn):
            self._tries = 1 + self._tries * (abs(here - self._spot) < SAME_SPOT_M)
            self._spot = here
            self._local.follow(turn)
        return bool(len(turn))
