"""Choosing three end poses, so that wherever the rider wants to go, one of them is on the way.

This is a facility-location problem. An end is worth what it gains towards a destination, less the
detour that it makes. An end past a door is a detour to all that lies behind that door, so ways end
at forks without any rule for doors.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.navigation.steering.survey import Destination, Survey, straightened
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.commands import Command

GAIN_WORTH = 0.9
"""A metre gained in one command is worth this much detour, for the commands that it saves."""
LEADS_ON_WEIGHT = 3.0
BEHIND_WEIGHT = 0.1
"""Of the destinations that the last way led away from."""
ALIKE_RAD = 0.35
"""Destinations for which the chair sets off this alike lie on one branch."""
BRANCH_EVENNESS = 0.7
"""At 0 a branch counts by its floor, and at 1 all branches count the same."""
FACED_RAD, FACED_WEIGHT = 0.25, 2.0
"""What the chair faces counts this much more, or a lift would lose to the hall beside it."""
ROUNDS = 3
# In widths of the body.
TURN_COST = 0.9
"""Of a radian: as long as driving this far takes."""
COMMAND_COST = 3.6
"""A shorter way ends before the next command can come, so it saves no time."""
ARRIVED = 1.0
PASSED = 1.2
"""A destination that is no more of a detour than this lies on the way, and `stop` reaches it."""
STOP_COST = 1.5
FAIRNESS = 3.0
"""The scale of the utility. The smaller, the more it counts to leave no destination unserved."""


class Ends(NamedTuple):
    """Poses at which a way might end."""

    poses: Floats
    """Shape (ends, 3)."""
    lengths_m: Floats
    merits_m: Floats
    """What each is worth whatever the destination, such as for having room to turn."""
    suits: dict[Command, Booleans]
    """Which of them each command may stand for."""


class Chooser:
    """Values every end for every destination."""

    def __init__(
        self,
        survey: Survey,
        destinations: Sequence[Destination],
        ends: Ends,
        width_m: float,
        came_from: complex | None,
    ) -> None:
        self._suits = {command: suits.copy() for command, suits in ends.suits.items()}
        self._poses, self._merits_m, self._width_m = ends.poses, ends.merits_m, width_m
        start, turn_m = survey.start, TURN_COST * width_m
        places = np.append(ends.poses[:, 0] + 1j * ends.poses[:, 1], position(start))
        yaws_rad = np.append(ends.poses[:, 2], start.yaw_rad)
        blocks = survey.block(places)
        shape = (len(destinations), len(places))
        to_go_m = np.reshape([d.wavefront.costs_m[blocks] for d in destinations], shape)
        onward = np.reshape([d.wavefront.directions[blocks] for d in destinations], shape)
        sights = np.array([d.place for d in destinations], complex)[:, np.newaxis] - places
        to_go_m, onward = straightened(to_go_m, onward, sights, width_m)
        direct_m = survey.costs_m[survey.block(np.array([d.place for d in destinations]))][:, None]
        # Blocks leak through gaps that are just too narrow, which the triangle inequality undoes.
        to_go_m = np.maximum(np.minimum(to_go_m, 1e2), direct_m - np.append(ends.lengths_m, 0))
        is_passed = direct_m + to_go_m[:, :-1] - ends.lengths_m < PASSED * width_m
        is_there = to_go_m < ARRIVED * width_m
        to_go_m += turn_m * np.abs(np.angle(onward * np.exp(-1j * yaws_rad))) * ~is_there
        gains_m = to_go_m[:, -1:] - to_go_m[:, :-1]

        sights = np.where(ends.lengths_m > 0, places[:-1] - places[-1], np.exp(1j * yaws_rad[:-1]))
        first_rad = np.abs(np.angle(sights * np.exp(-1j * start.yaw_rad)))
        detours_m = np.maximum(
            np.maximum(ends.lengths_m + turn_m * first_rad, COMMAND_COST * width_m) - gains_m, 0
        )
        worths_m = GAIN_WORTH * gains_m - detours_m + ARRIVED * width_m * is_there[:, :-1]
        stopping_m = GAIN_WORTH * direct_m - STOP_COST * width_m
        worths_m = np.where(is_passed, np.maximum(worths_m, stopping_m), worths_m)
        self._losses = np.exp(-np.maximum(worths_m / (FAIRNESS * width_m), -2.0))

        self._weights = np.array([LEADS_ON_WEIGHT if d.leads_on else 1.0 for d in destinations])
        # A small room behind a door must count for something beside a hall that is mostly floor.
        setting_off_rad = np.angle(onward[:, -1])
        alike = np.exp(
            (np.cos(setting_off_rad - setting_off_rad[:, np.newaxis]) - 1) / ALIKE_RAD**2
        )
        self._weights /= (alike @ self._weights) ** BRANCH_EVENNESS
        faced = np.exp((np.cos(setting_off_rad - start.yaw_rad) - 1) / FACED_RAD**2)
        self._weights *= 1 + FACED_WEIGHT * faced
        if came_from is not None and destinations:
            before = survey.block(np.array([came_from]))
            from_there_m = np.array([d.wavefront.costs_m[before][0] for d in destinations])
            regret_m = abs(came_from - places[-1]) + direct_m[:, 0] - from_there_m
            chosen = np.exp(-(np.clip(regret_m / (3 * width_m), 0, 9) ** 2))
            self._weights *= BEHIND_WEIGHT + (1 - BEHIND_WEIGHT) * chosen

    def best(self, command: Command, others: Sequence[int]) -> int | None:
        """Return the end for a command that adds most to those of the others, if any suits it."""
        suited = np.flatnonzero(self._suits[command])
        if not len(suited):
            return None
        served = self._losses[:, list(others)].min(axis=1, initial=math.e**2)[:, np.newaxis]
        losses = self._losses[:, suited] * np.exp(
            -self._merits_m[suited] / (FAIRNESS * self._width_m)
        )
        totals = self._weights @ np.minimum(losses, served) - 1e-3 * self._merits_m[suited]
        return int(suited[totals.argmin()])

    def choose(self) -> dict[Command, int]:
        """Return an end for each command that has one, by coordinate descent."""
        chosen: dict[Command, int] = {}
        for command in ROUNDS * list(self._suits):
            end = self.best(command, [end for other, end in chosen.items() if other != command])
            if end is not None:
                chosen[command] = end
        return chosen

    def rule_out(self, end: int) -> None:
        """Give up an end that the footprint cannot reach, with those near it."""
        is_near = np.hypot(*(self._poses[:, :2] - self._poses[end, :2]).T) < 1.5 * self._width_m
        is_near &= np.cos(self._poses[:, 2] - self._poses[end, 2]) > 0.5
        for suits in self._suits.values():
            suits &= ~is_near
