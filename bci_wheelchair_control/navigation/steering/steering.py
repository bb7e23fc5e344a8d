"""Offering ways, holding them still while the rider chooses, and driving the one that is taken."""

import math
from collections.abc import Generator
from dataclasses import dataclass

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import position, wrap
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.orders import Order
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_control.navigation.steering.survey import Survey
from bci_wheelchair_control.navigation.steering.ways import WayFinder, Ways
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command

NOTICE_S = 6.0
"""The next ways are shown this long before the end of the present one, to allow for a command."""
READING_S = 1.0
"""A command that comes sooner than this after its way was shown cannot have meant that way."""
COMMAND_S = 3.0
"""Nor can one that comes sooner than this after its way was changed."""
SECOND_LOOK_S = 1.0
STEADY_S = 6.0
"""Ways that are still clear are not changed for at least this long."""
HESITATION_S = 12.0
"""A rider who waits this long may want to go back after all, so those ways count fully again."""
CHANGED_AREA = 0.25
BLOCKED_S = 2.5
"""How long the chair waits before an obstruction, until that ends the way."""
# In widths of the body.
STILL_PER_S = 0.05
MOVED = 0.3
TELLING = 2.0
"""A shorter way says too little of where the rider is bound."""
LAST_STRETCH = 0.6
GUESSED_AREA = 1.0
"""With more floor than this unseen round the end of a way, the next ways wait for a better view."""


@dataclass
class _Offer:
    start: Pose
    ways: Ways
    area_m2: float
    shown_s: float
    delay_s: float
    is_afresh: bool
    limits: tuple[float, bool]
    """The travel allowed, and whether the rider can turn."""


class Steering:
    """Call `step` in every cycle, before the planner drives."""

    def __init__(self, planner: LocalPlanner) -> None:
        self._planner = planner
        self._width_m = planner.body.width_m
        self._offer: _Offer | None = None
        self._job: Generator[None, None, None] | None = None
        self._came_from: complex | None = None
        self._now_s = self._taken_s = self._looked_s = self._unblocked_s = -math.inf
        self._queued: tuple[Command, float] | None = None
        """The command that waits, and the length of its way."""
        self.taken: Command | None = None
        self.has_offered = False
        self.reason: Reason | None = None
        """Why the last command came to nothing, or its way was cut short."""

    @property
    def ways(self) -> Ways:
        """Where each command would lead."""
        return self._offer.ways if self._offer else {}

    @property
    def queued(self) -> Command | None:
        """The command whose way begins at the end of the one that the chair is on."""
        return self._queued and self._queued[0]

    def halt(self) -> None:
        """Drop the way, and those on from it."""
        if not self._planner.has_arrived:
            self._offer = self._job = self._came_from = None
        self._planner.halt()
        self.taken = self._queued = self.reason = None

    def take(self, command: Command, eeg_from_s: float, now_s: float) -> Reason | None:
        """Take the way shown for a command if the rider can have seen it, or say why not."""
        offer, self.reason = self._offer, None
        if (
            offer is None
            or command not in offer.ways
            or eeg_from_s < self._taken_s  # one look can give the same command twice
            or now_s - offer.shown_s < READING_S
            or offer.shown_s > max(eeg_from_s, now_s - offer.delay_s)
        ):
            return reasons.NO_WAY
        way = offer.ways[command]
        if self._planner.has_arrived:
            self._planner.follow(way)
        else:
            self._planner.extend(way)
            self._queued = command, self._length_m(way)
        self.taken, self._taken_s = command, now_s
        here, there = position(offer.start), paths.places(way)[-1]
        if self._came_from is None or abs(there - here) > TELLING * self._width_m:
            self._came_from = here
        self._offer = self._job = None
        self._looked_s = -math.inf
        return None

    def step(self, order: Order, now_s: float) -> None:
        """Do one stage of the work on the next ways."""
        planner = self._planner
        if not planner.is_blocked:
            self._unblocked_s = now_s
        elif now_s - self._unblocked_s >= BLOCKED_S:
            self.halt()
            self.reason = reasons.OBSTACLE
        left_m = planner.left_m
        if self._queued and left_m <= self._queued[1]:
            self._queued = None
        if planner.has_arrived:
            self.taken = None
        offer = self._offer
        if offer and not (self._starts_here(offer) and offer.limits == _limits(order)):
            self._offer = self._job = None
        if self._job is None and now_s - self._looked_s >= SECOND_LOOK_S / (
            1 if self._offer else 3
        ):
            linear_m_s, angular_rad_s = planner.costmap.velocity
            is_still = abs(linear_m_s) / self._width_m + abs(angular_rad_s) < 2 * STILL_PER_S
            # Where one command may move the chair only so far, none waits behind another.
            is_near = left_m <= NOTICE_S * order.speed_m_s and order.max_travel_m == math.inf
            is_due = is_near and not (self._offer or self._queued or planner.is_obstructed)
            if is_still if planner.has_arrived else is_due:
                self._looked_s, self._job = now_s, self._look(left_m, order)
        self._now_s = now_s
        if self._job and next(self._job, True):
            self._job = None

    def _look(self, left_m: float, order: Order) -> Generator[None, None, None]:
        old = self._offer
        if old and old.ways and self._now_s - old.shown_s < STEADY_S:
            return
        survey = Survey(self._planner, self._start())
        is_hidden = survey.unseen_m2(within_m=3 * self._width_m) > GUESSED_AREA * self._width_m**2
        if is_hidden and left_m > LAST_STRETCH * self._width_m:
            return
        if old:
            if not self._is_outdated(old, survey):
                return
            self._came_from = None
        yield
        ways = yield from WayFinder(self._planner, survey, order).find(self._came_from)
        onward = {id(way) for way in ways.values() if way is not ways.get(Command.BACK)}
        if left_m and len(onward) < (2 if order.can_turn else 1):
            return  # boxed in, perhaps only by floor that will be seen once the chair is there
        delay_s = COMMAND_S if old and old.ways else READING_S
        is_afresh = self._came_from is None
        self._offer = _Offer(
            survey.start, ways, survey.area_m2, self._now_s, delay_s, is_afresh, _limits(order)
        )
        self.has_offered = True

    def _is_outdated(self, offer: _Offer, survey: Survey) -> bool:
        """Whether a door has opened or shut, someone stands on a way, or the rider hesitates."""
        age_s = self._now_s - offer.shown_s
        gaps = (self._planner.gaps_m(way, survey.field) for way in offer.ways.values())
        return (
            not offer.ways
            or abs(survey.area_m2 - offer.area_m2) > CHANGED_AREA * offer.area_m2
            or any(gaps_m.min() < -0.1 * self._width_m for gaps_m in gaps)
            or (not offer.is_afresh and age_s > HESITATION_S)
        )

    def _start(self) -> Pose:
        planner = self._planner
        return planner.costmap.pose if planner.has_arrived else paths.end_pose(planner.remaining)

    def _starts_here(self, offer: _Offer) -> bool:
        start = self._start()
        moved = abs(position(start) - position(offer.start)) / self._width_m
        return moved < MOVED and abs(wrap(start.yaw_rad - offer.start.yaw_rad)) < MOVED

    def _length_m(self, path: Floats) -> float:
        return float(paths.travel_m(path, self._width_m)[-1])


def _limits(order: Order) -> tuple[float, bool]:
    return order.max_travel_m, order.can_turn
