"""Carrying out what the supervisor allows: from a driver or the hand control to the filter."""

import math
from concurrent.futures import Executor

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import gaps_m, to_local
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.driving.direct import DirectDriver
from bci_wheelchair_control.driving.driver import Driver
from bci_wheelchair_control.driving.hand_control import HandControl
from bci_wheelchair_control.driving.navigated import NavigatedDriver
from bci_wheelchair_control.geometry import Geometry, Pose, Velocity
from bci_wheelchair_control.messages.orders import Progress
from bci_wheelchair_control.messages.state import Mode
from bci_wheelchair_control.perception.costmap import LocalCostmap, Obstacles
from bci_wheelchair_control.safety.filter import SafetyFilter
from bci_wheelchair_control.safety.response import BaseResponse
from bci_wheelchair_control.safety.stall import StallCheck
from bci_wheelchair_control.settings import USUAL_DELAY_S, ControlSettings
from bci_wheelchair_control.supervision.guards import Guards
from bci_wheelchair_interfaces.commands import Command, Intent

STEP_S = 0.05
MAX_STEP_GAP_S = 0.25
"""The base's own timeout: after a longer gap it has stopped, and must not be set going again."""
MIN_ALARM_S = 1.0
REMINDER_FRACTION = 0.6
MEMORY_REACH = 2.0
"""Times the filter's reach, so that floor is still known when the chair has driven up to it."""
SKID = 0.15
"""One wheel may slip by this much more than the other, which odometry does not show."""
LEAST_STEERABLE_SHARE = 0.3
"""Any slower, and the turn that would clear the thing never comes."""

SURPRISE = 0.8
"""A hazard that comes into view so near that speed is cut below this share stops the chair."""

_UNNAMED = (reasons.OBSTACLE, reasons.NO_ROOM, reasons.UNSEEN)
_NO_PLANNER = Progress()


def is_navigated(settings: ControlSettings, geometry: Geometry) -> bool:
    """Whether the navigation node does the driving."""
    return settings.assist and bool(geometry.lidars)


class Motion:
    """The velocity, and why it is zero. It decides nothing about who may drive."""

    def __init__(
        self, settings: ControlSettings, geometry: Geometry, worker: Executor | None = None
    ) -> None:
        self.safety = SafetyFilter(geometry, settings.safety, settings.motion.cruise_speed_m_s)
        self._limits = limits = self.safety.limits
        reach_m = MEMORY_REACH * self.safety.reach_m
        self.costmap = costmap = LocalCostmap(geometry, limits, reach_m, worker=worker)
        self.hand = HandControl(settings.hand, limits)
        self.navigation: NavigatedDriver | None = None
        if is_navigated(settings, geometry):
            self.navigation = NavigatedDriver(settings.motion, limits, costmap)
        self.driver: Driver = self.navigation or DirectDriver(settings, costmap, self.safety)
        self.response = BaseResponse(geometry.body, limits)
        self._stall = StallCheck(geometry.body)
        self.velocity = Velocity()
        self.last_stop: Reason | None = None
        """Why the chair stands still; None if it has simply not been asked to move."""
        self.caution: Reason | None = None
        """The hazard that lies just ahead, or that the floor is hard to see."""
        self.halted_s = -math.inf
        """A command counts only if all of its EEG is newer than this."""
        self.forced_stops = 0
        self.reminder_s = self._deadline_s = math.inf
        self._stepped_s: float | None = None

    @property
    def is_moving(self) -> bool:
        """Whether anything is being carried out."""
        return not self.driver.is_still or any(self.velocity)

    @property
    def progress(self) -> Progress:
        """The planner's latest word."""
        return self.navigation.progress if self.navigation else _NO_PLANNER

    def is_overdue(self, now_s: float) -> bool:
        """Return whether the last step was too long ago."""
        return self._stepped_s is not None and not 0 <= now_s - self._stepped_s <= MAX_STEP_GAP_S

    def eeg_from_s(self, intent: Intent, now_s: float, age_s: float) -> float:
        """Return when the EEG behind an intent began."""
        span_s = self._limits.assumed_span_s if intent.span_s is None else intent.span_s
        return now_s - max(age_s, 0.0) - span_s

    def adopt(self, intent: Intent, max_travel_m: float) -> None:
        """Fit the driver to what this decoder can do."""
        self.driver.max_travel_m, commands = max_travel_m, intent.commands
        self.driver.can_turn = not commands or Command.LEFT in commands or Command.RIGHT in commands

    def halt(self, reason: Reason | None, now_s: float) -> None:
        """Ask for zero at once, and forget all that was asked for."""
        self.driver.halt()
        self.velocity, self.last_stop, self.halted_s = Velocity(), reason, now_s

    def obey(self, command: Command, now_s: float, eeg_from_s: float) -> Reason | None:
        """Hand a command to the driver, and return why it was refused."""
        if command is Command.FASTER:
            self.driver.speed_up()
            refusal = reasons.NO_EFFECT if self.driver.is_still else None
        else:
            refusal = self.driver.obey(command, now_s, eeg_from_s)
        if not self.driver.is_still:
            self._set_off(now_s, self._limits.max_unprompted_s)
        elif refusal not in (reasons.NO_EFFECT, reasons.TOO_EARLY):
            self.last_stop = refusal
        return refusal

    def go_to(self, place: str | Pose, now_s: float) -> None:
        """Order a trip. Its route is its own limit, so it needs no further command."""
        if self.navigation:
            self.navigation.go_to(place, now_s)
            self._set_off(now_s, math.inf)

    def look_round(self, now_s: float) -> None:
        """Order a turn on the spot, for a chair that is lost."""
        if self.navigation:
            self.navigation.look_round(now_s)
            self._set_off(now_s, self._limits.max_unprompted_s)

    def is_blocked(self, mode: Mode, now_s: float) -> bool:
        """Return whether the filter would stop the present velocity outright."""
        obstacles = self._obstacles(mode, now_s)
        return bool(self.safety.apply(self.velocity, self.velocity, obstacles, 0.0).blocked)

    def step(self, mode: Mode, now_s: float, guards: Guards) -> Reason | None:
        """Set `velocity` for now, and return any reason for a forced stop."""
        step_s = 0.0 if self._stepped_s is None else min(now_s - self._stepped_s, 2 * STEP_S)
        self._stepped_s, by_hand = now_s, mode is Mode.HAND
        pose = None if self.costmap.odometry.cause(now_s) else self.costmap.pose
        self.response.note(self.velocity, pose, now_s, step_s)
        if self.navigation:
            self.navigation.in_flight = self.response.in_flight(now_s, USUAL_DELAY_S)
        if guards.is_overridden:
            obstacles, wanted = self.costmap.live_obstacles(now_s), self.hand.crawl
        else:
            obstacles = self._obstacles(mode, now_s)
            wanted = self.hand.crawl if guards.doubts_mount else self.hand.velocity
            if not by_hand:
                wanted = self._wanted(obstacles, guards.operator.speed_factor, now_s)
        careful, before = self.costmap.slowed(wanted), self.velocity
        filtered = self.safety.apply(self._steerable(careful), before, obstacles, step_s)
        self.velocity = filtered.velocity

        stop = filtered.blocked if by_hand else self.driver.review(filtered, now_s)
        if hazard := self.costmap.hazard(wanted):
            is_cut = abs(self.velocity.linear_m_s) < SURPRISE * abs(before.linear_m_s)
            is_cut &= filtered.is_slowed or bool(filtered.blocked)
            is_surprise = is_cut and self.caution in (None, reasons.DOUBTFUL_FLOOR)
            if is_surprise and mode is Mode.TRIP and hazard.code == reasons.LOW_OBSTACLE.code:
                # A pet, or glare: the trip waits or goes round, as it does for a passer-by.
                self.velocity, is_surprise = Velocity(), False
            stop = hazard if is_surprise or stop in _UNNAMED else stop
        self.caution = hazard or (reasons.DOUBTFUL_FLOOR if careful != wanted else None)
        if self._stall.is_stalled(
            self.velocity, self.costmap.pose, now_s, self.response.extra_delay_s
        ):
            self.costmap.on_stall(self.velocity)
            stop = stop or reasons.STALLED
        if not self.driver.is_still and now_s > self._deadline_s:
            stop = stop or reasons.UNPROMPTED
        if stop == reasons.NO_WAY:  # nothing moved, so the rider need not start afresh
            stop, self.last_stop = None, stop
        elif by_hand and any(self.velocity):
            self.last_stop = None
        elif self.last_stop == reasons.OBSTACLE and now_s - self.halted_s >= MIN_ALARM_S:
            ahead = Velocity(self.driver.speed_m_s, 0.0)
            if self.safety.clear_fraction(ahead, obstacles.seen) == 1:
                self.last_stop = reasons.passed(reasons.OBSTACLE)
        return stop

    def _obstacles(self, mode: Mode, now_s: float) -> Obstacles:
        """Return them as they will lie once the commands that are under way have taken effect."""
        ahead, body = self.response.in_flight(now_s), self.costmap.geometry.body
        reach_m = self.safety.reach_m + abs(ahead.x_m)
        obstacles = self.costmap.obstacles(reach_m, suspected=mode is not Mode.HAND)
        if not any(ahead):
            return obstacles
        moved = [to_local(points, ahead) for points in obstacles]
        # What those commands would run into still counts where it is.
        pairs = zip(moved, obstacles, strict=True)
        return Obstacles(*(np.where(gaps_m(body, new) < 0, old, new) for new, old in pairs))

    def _steerable(self, wanted: Velocity) -> Velocity:
        """Slow a late base that would hit something if it went on turning as it does now."""
        if not (self.response.extra_delay_s and wanted.linear_m_s):
            return wanted
        linear_m_s, turning_rad_s = wanted.linear_m_s, self.response.turning_rad_s
        skid_rad_s = SKID * linear_m_s / self.costmap.geometry.body.track_m
        arcs = (Velocity(linear_m_s, turning_rad_s + side * skid_rad_s) for side in (1, -1))
        seen = self.costmap.obstacles(self.safety.reach_m, suspected=False).seen
        share = max(min(self.safety.clear_fraction(a, seen) for a in arcs), LEAST_STEERABLE_SHARE)
        return Velocity(share * wanted.linear_m_s, share * wanted.angular_rad_s)

    def _set_off(self, now_s: float, unprompted_s: float) -> None:
        self.last_stop, self._deadline_s = None, now_s + unprompted_s
        self.reminder_s = now_s + REMINDER_FRACTION * unprompted_s

    def _wanted(self, obstacles: Obstacles, speed_factor: float, now_s: float) -> Velocity:
        linear_m_s, angular_rad_s = self.driver.velocity(self.velocity, obstacles, now_s)
        factor = speed_factor if linear_m_s else 1.0
        return Velocity(linear_m_s * factor, angular_rad_s * factor)
