"""Driving without a planner, as in the papers: cruise, turn by a set angle, and back a little."""

import math

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.driving.driver import Driver
from bci_wheelchair_control.driving.sonar_assist import SonarAssistant
from bci_wheelchair_control.driving.turning import Turn
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.messages.state import Motion
from bci_wheelchair_control.perception.costmap import LocalCostmap, Obstacles
from bci_wheelchair_control.safety.crawl import Crawl
from bci_wheelchair_control.safety.filter import LAG_S, Filtered, SafetyFilter
from bci_wheelchair_control.safety.sweep import clear_fraction
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.commands import Command

REVERSE_FRACTION = 0.4
"""Of the cruising speed."""
WORTHWHILE_TURN = 0.5
"""With room for less than this fraction of a turn, backing away is offered instead."""

_SIDES = {Command.LEFT: 1, Command.RIGHT: -1}


class DirectDriver(Driver):
    """A turn is made on the spot, and a cruising chair then cruises on.

    A cruising chair stops at the stop distance. With a lidar, another `forward` then takes it up
    close. Where a chair cannot turn, a second turn command backs it out.
    """

    def __init__(
        self, settings: ControlSettings, costmap: LocalCostmap, safety: SafetyFilter
    ) -> None:
        super().__init__(settings.motion, safety.limits)
        self._costmap, self._safety = costmap, safety
        self._has_lidar = bool(costmap.scanners)
        self._assistant = SonarAssistant(safety.limits, costmap) if settings.assist else None
        self._crawl = None if self._has_lidar else Crawl(costmap.geometry, self._limits)
        self._turned_s = dict.fromkeys(_SIDES, -math.inf)
        self._blocked_ahead_s = -math.inf
        self._offers_back = self._is_pulling_up = False
        self._commanded_at_m = 0.0
        self._gear = 0
        self._turn: Turn | None = None

    @property
    def state(self) -> Motion:
        return "turning" if self._turn else "cruising" if self._gear else "stopped"

    def halt(self) -> None:
        super().halt()
        self._gear, self._turn, self._offers_back = 0, None, False
        if self._assistant:
            self._assistant.reset()

    def obey(self, command: Command, now_s: float, eeg_from_s: float) -> Reason | None:
        self._commanded_at_m = self._costmap.travel_m
        if command in _SIDES:
            # Windows overlap, so one look can give the same command twice. That is one turn.
            if eeg_from_s < self._turned_s[command]:
                return reasons.TOO_EARLY
            self._turned_s[command] = now_s
            return self._start_turn(_SIDES[command] * math.radians(self._motion.turn_deg), now_s)
        if command is Command.BACK:
            self._gear, self._turn = -1, None
        elif self._gear > 0 or eeg_from_s >= self._blocked_ahead_s:
            if self._gear <= 0:
                self._is_pulling_up = self._fits(Velocity(self._limits.stop_distance_m, 0.0)) < 1
            self._gear, self._offers_back = 1, False
        else:
            return reasons.OBSTACLE
        return None

    def velocity(self, sent: Velocity, obstacles: Obstacles, now_s: float) -> Velocity:
        wanted = self._wanted(sent, obstacles, now_s)
        return self._crawl.limit(wanted, obstacles.seen) if self._crawl else wanted

    def _wanted(self, sent: Velocity, obstacles: Obstacles, now_s: float) -> Velocity:
        is_waiting = self._gear <= 0 and not self._has_lidar
        if is_waiting and self._safety.clear_fraction(Velocity(1e-3, 0.0), obstacles.seen) < 1:
            self._blocked_ahead_s = now_s
        if self._turn:
            turn_rad_s = self._turn.speed_rad_s(
                self._costmap.pose.yaw_rad, sent.angular_rad_s, now_s
            )
            if not self._turn.is_done:
                return Velocity(0.0, turn_rad_s)
            self._turn = None
        if self._gear < 0:
            gone_m = self._costmap.travel_m - self._commanded_at_m - sent.linear_m_s * LAG_S
            if gone_m < min(self._motion.back_m, self.max_travel_m):
                return Velocity(-REVERSE_FRACTION * self._cruise_m_s, 0.0)
            self._gear = 0
        if not self._gear:
            return Velocity()
        return (
            self._assistant.steer(self.speed_m_s) if self._assistant else Velocity(self.speed_m_s)
        )

    def review(self, filtered: Filtered, now_s: float) -> Reason | None:  # noqa: ARG002
        is_cruising = self._gear > 0 and not self._turn
        speed_m_s = filtered.velocity.linear_m_s
        if is_cruising and filtered.is_slowed and not self._is_pulling_up:
            return reasons.OBSTACLE
        self._is_pulling_up &= speed_m_s < self._cruise_m_s
        rolling_m = speed_m_s * (LAG_S + speed_m_s / self._limits.braking_m_s2)
        if (
            is_cruising
            and self._costmap.travel_m + rolling_m > self._commanded_at_m + self.max_travel_m
        ):
            return reasons.FAR_ENOUGH
        return filtered.blocked

    def _start_turn(self, angle_rad: float, now_s: float) -> Reason | None:
        if self.is_still and self._is_boxed_in(angle_rad):
            if not self._offers_back:
                self._offers_back = True
                return reasons.BACK_AWAY
            self._gear, self._offers_back = -1, False
            return None
        self._offers_back, self._gear = False, max(self._gear, 0)
        self._turn = self._turn or Turn(self._costmap.pose.yaw_rad, now_s, self._limits)
        self._turn.add(angle_rad)
        if self._assistant:
            self._assistant.reset()
        return None

    def _is_boxed_in(self, angle_rad: float) -> bool:
        """Whether this turn has no room, while there is some behind."""
        room_behind = self._fits(Velocity(-self._motion.back_m, 0.0))
        return self._fits(Velocity(0.0, angle_rad)) < WORTHWHILE_TURN and room_behind > 0.1

    def _fits(self, motion: Velocity) -> float:
        """Return how much of a second at this velocity is clear."""
        points = np.concatenate(self._costmap.obstacles(self._safety.reach_m))
        return clear_fraction(self._costmap.geometry.body, motion, 1, points, self._limits.margin_m)
