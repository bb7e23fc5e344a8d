"""Driving by the navigation node: commands go out as orders, and velocities come back."""

import math
from dataclasses import replace

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.driving.driver import Driver
from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.messages.orders import HALT, LOOK_ROUND, PLACE, YIELD_S, Order, Progress
from bci_wheelchair_control.messages.state import Motion
from bci_wheelchair_control.perception.costmap import LocalCostmap, Obstacles
from bci_wheelchair_control.safety.filter import Filtered
from bci_wheelchair_control.settings import MotionSettings, SafetySettings
from bci_wheelchair_interfaces.commands import Command

VELOCITY_TIMEOUT_S = 0.3
PROGRESS_TIMEOUT_S = 1.0
REPEAT_S = 0.5
PATIENCE_S = 1.0
"""How long the filter may hold the chair while the planner mends its path."""


class NavigatedDriver(Driver):
    """Lets the planner's velocities through only while it carries out an order given since a halt.

    Send what `take_orders` returns, and feed `on_velocity` and `on_progress`.
    """

    def __init__(
        self, motion: MotionSettings, limits: SafetySettings, costmap: LocalCostmap
    ) -> None:
        super().__init__(motion, limits)
        self._costmap = costmap
        remedy = "Wait for it to start, and close other programs."
        self.velocities = Watchdog("the planner", remedy)
        self._reports = Watchdog("the planner", remedy)
        self.is_at_start, self.in_flight = False, Pose()
        self._proposed, self.progress = Velocity(), Progress()
        self._order = Order()
        self._is_in_step = False
        """Whether the planner has dropped any order from before a restart, as numbers repeat."""
        self._unsent: list[Order] = []
        self._repeated_s = self._ordered_s = self._unblocked_s = -math.inf
        self._first_number: int | None = None
        """Of the orders being carried out; None while halted."""
        self._commanded_at_m = 0.0
        self._ending: Reason | None = None

    @property
    def state(self) -> Motion:
        if self._first_number is None:
            return "stopped"
        return "turning" if self.progress.state == "turning" else "cruising"

    @property
    def is_answered(self) -> bool:
        """Whether `progress` tells of the latest order."""
        return self.progress.number == self._order.number

    def take_orders(self, now_s: float) -> list[Order]:
        """Return the orders to send now: the new ones, or now and then the latest again."""
        latest = self._with_limits(self._order)
        if not self._unsent and (latest != self._order or now_s - self._repeated_s >= REPEAT_S):
            self._order, self._unsent = latest, [latest]
        orders, self._unsent = self._unsent, []
        self._repeated_s = now_s if orders else self._repeated_s
        return orders

    def on_velocity(self, velocity: Velocity, now_s: float, age_s: float = 0.0) -> None:
        """Take a proposal from `cmd_vel_nav`."""
        if not all(map(math.isfinite, velocity)):
            self.velocities.reject(now_s + VELOCITY_TIMEOUT_S)
        elif self.velocities.feed(now_s, age_s=age_s, timeout_s=VELOCITY_TIMEOUT_S):
            self._proposed = velocity

    def on_progress(self, progress: Progress, now_s: float) -> None:
        """Take the planner's report."""
        self.progress = progress
        self._is_in_step |= progress.number <= self._order.number
        if progress.is_ready and self._is_in_step:
            self._reports.feed(now_s, age_s=0.0, timeout_s=PROGRESS_TIMEOUT_S)
        if self._first_number is not None and self.is_answered:
            is_turn = progress.queued in (Command.LEFT, Command.RIGHT)
            self.taken, self.next_turn = progress.taken, progress.queued if is_turn else None
            if progress.state == "stopped":
                self._first_number, self._ending = None, progress.reason or progress.refusal

    def cause(self, now_s: float) -> Reason | None:
        is_deaf = not self.is_answered and self._first_number is not None
        if is_deaf and now_s - self._ordered_s > PROGRESS_TIMEOUT_S:
            return reasons.silent(self._reports.part, self._reports.remedy)
        return self.velocities.cause(now_s) or self._reports.cause(now_s)

    def obey(self, command: Command, now_s: float, eeg_from_s: float) -> Reason | None:
        self._give(Order(command=command.value, eeg_span_s=now_s - eeg_from_s), now_s)
        return None

    def go_to(self, place: str | Pose, now_s: float) -> None:
        """Order a trip to a named place, or to a pose on the map."""
        name, goal = (place, None) if isinstance(place, str) else ("", place)
        self._give(Order(command=PLACE, place=name, goal=goal), now_s)

    def look_round(self, now_s: float) -> None:
        """Order the turn on the spot that the planner offers."""
        self._give(Order(command=LOOK_ROUND), now_s)

    def _give(self, order: Order, now_s: float) -> None:
        self._send(order)
        self._ordered_s = now_s
        if self._first_number is None:
            self._first_number, self._unblocked_s = self._order.number, now_s
            self._commanded_at_m = self._costmap.travel_m

    def halt(self) -> None:
        super().halt()
        self._first_number = self._ending = None
        if self._order.command != HALT:
            self._send(Order())

    def velocity(self, sent: Velocity, obstacles: Obstacles, now_s: float) -> Velocity:  # noqa: ARG002
        is_ours = self._first_number is not None and self.progress.number >= self._first_number
        return self._proposed if is_ours else Velocity()

    def review(self, filtered: Filtered, now_s: float) -> Reason | None:
        if self._first_number is None:
            ending, self._ending = self._ending, None
            return ending
        if self._costmap.travel_m - self._commanded_at_m > self.max_travel_m:
            return reasons.FAR_ENOUGH
        if not filtered.blocked:
            self._unblocked_s = now_s
        patience_s = YIELD_S if self._order.command == PLACE else PATIENCE_S
        return filtered.blocked if now_s - self._unblocked_s >= patience_s else None

    def _send(self, order: Order) -> None:
        self._order = self._with_limits(replace(order, number=self._order.number + 1))
        self._unsent.append(self._order)

    def _with_limits(self, order: Order) -> Order:
        return replace(
            order,
            speed_m_s=self.speed_m_s,
            travel_limit_m=self.max_travel_m if self.max_travel_m < math.inf else None,
            can_turn=self.can_turn,
            is_at_start=self.is_at_start,
            in_flight=self.in_flight,
        )
