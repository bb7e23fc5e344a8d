"""From commands to a safe velocity. The control node and `simulate` both run this.

All times are monotonic seconds. An age is how old a message's stamp was when it arrived.
"""

import math
from dataclasses import replace

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.driving.direct import DirectDriver
from bci_wheelchair_control.driving.driver import Driver
from bci_wheelchair_control.driving.hand_control import HandControl
from bci_wheelchair_control.driving.navigated import NavigatedDriver
from bci_wheelchair_control.geometry import Geometry, Pose, Velocity
from bci_wheelchair_control.menu import Act, Menu
from bci_wheelchair_control.perception.costmap import LocalCostmap, Obstacles
from bci_wheelchair_control.safety.filter import SafetyFilter
from bci_wheelchair_control.safety.intent_gate import IntentGate
from bci_wheelchair_control.safety.operator_gate import OperatorGate
from bci_wheelchair_control.safety.stall import StallCheck
from bci_wheelchair_control.safety.stopping import StopCheck
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.output import Output
from bci_wheelchair_control.supervision.park import Park
from bci_wheelchair_interfaces.commands import Command, Intent

STEP_S = 0.05
TURNS = {Command.LEFT, Command.RIGHT}
MIN_ALARM_S = 1.0
REMINDER_FRACTION = 0.6
MAX_STEP_GAP_S = 0.25
"""The base's own timeout: after a longer gap it has stopped, and must not be set going again."""
MEMORY_REACH = 2.0
"""Times the filter's reach, so that floor is still known when the chair has driven up to it."""


def is_navigated(settings: ControlSettings, geometry: Geometry) -> bool:
    """Whether the navigation node does the driving."""
    return settings.assist and bool(geometry.lidars)


class Supervisor:
    """Feed `costmap`, `operator`, `hand`, `navigation` and `on_intent`; `step` every `STEP_S`."""

    def __init__(self, settings: ControlSettings, geometry: Geometry) -> None:
        self.safety = SafetyFilter(geometry, settings.safety, settings.motion.cruise_speed_m_s)
        self._limits = limits = self.safety.limits
        self.costmap = LocalCostmap(geometry, limits, MEMORY_REACH * self.safety.reach_m)
        self.operator = OperatorGate(settings.operator)
        self.hand = HandControl(settings.hand, limits)
        self.intents = IntentGate(settings)
        self.park = Park(settings.park, real_base=settings.real_base)
        self.menu = Menu(settings.menu)
        self.stopping = StopCheck(real_base=settings.real_base)
        self.navigation: NavigatedDriver | None = None
        if is_navigated(settings, geometry):
            self.navigation = NavigatedDriver(settings.motion, limits, self.costmap)
        self.driver: Driver = self.navigation or DirectDriver(settings, self.costmap, self.safety)
        self.forced_stops = 0
        self._needs_fit_model = settings.real_base and not settings.allow_unvalidated_model
        self._stall = StallCheck(geometry.body)
        self._faults: dict[str, Reason] = {}
        self._velocity = Velocity()
        self._last_stop: Reason | None = None
        """Why the chair stands still; None if it has simply not been asked to move."""
        self._by_hand = self._is_overridden = False
        self._stepped_s: float | None = None
        self._commanded_s = -math.inf
        self._last_forced_stop_s = -math.inf
        """A command counts only if all of its EEG is newer than this."""

    @property
    def stop_distance_m(self) -> float:
        """The clear path that the present speed needs."""
        return self.safety.stop_distance_m(abs(self._velocity.linear_m_s))

    @property
    def _is_moving(self) -> bool:
        return not self.driver.is_still or any(self._velocity)

    @property
    def _unprompted_s(self) -> float:
        """How long the chair may drive on one command. A confirmed route is its own limit."""
        is_on_route = self.navigation and self.navigation.is_on_route
        return math.inf if is_on_route else self._limits.max_unprompted_s

    def set_fault(self, key: str, reason: Reason | None, now_s: float) -> None:
        """Forbid all motion for a cause found elsewhere, or with None withdraw that cause."""
        if reason:
            self._faults[key] = reason
            self._enforce(now_s)
        elif self._faults.pop(key, None):
            self._last_forced_stop_s = now_s
            self.menu.forget_answers(now_s)

    def force_stop(self, reason: Reason | None, now_s: float) -> None:
        """Stop at once, and stay still until a command is built on EEG from after now."""
        self.forced_stops += not self.driver.is_still
        self._halt(reason, now_s)
        if self._by_hand:
            self.hand.interrupt()

    def park_now(self, now_s: float) -> bool:
        """Stop and park, and return True, unless the rider's decoder could not wake the chair."""
        if self.park.park() and not self._by_hand:
            self._halt(None, now_s)
        return self.park.is_parked

    def go_to(self, place: str | Pose, now_s: float, asked_s: float) -> bool:
        """Set off for a place, if that was asked since the last stop and nothing forbids it."""
        is_held = self._enforce(now_s) or self._by_hand or self.park.is_parked
        if is_held or not self.navigation or asked_s < self._last_forced_stop_s:
            return False
        self.navigation.go_to(place, now_s)
        self._commanded_s, self._last_stop = now_s, None
        return True

    def on_intent(self, intent: Intent, now_s: float, age_s: float = 0.0) -> None:
        """Take a decoder step. Stop is obeyed whatever is wrong with the message."""
        self._enforce(now_s)  # before the message can hide a silence that has just ended
        admitted, was_moving = self.intents.admit(intent, now_s, age_s), self._is_moving
        self.stopping.on_intent(intent)
        self.driver.max_travel_m = self.stopping.max_travel_m
        self.driver.can_turn = not intent.commands or bool(TURNS & {*intent.commands})
        is_stop = intent.command is Command.STOP or self.menu.means_stop(intent, now_s)
        if is_stop and self._is_moving and not self._by_hand:
            self._halt(reasons.RIDER_STOP, now_s)
        if self._enforce(now_s) or self._by_hand or not admitted:
            return
        if not self.park.hear(intent, now_s, busy=was_moving or self.menu.is_asking):
            self._halt(None, now_s)
            if self.park.is_parked:
                self._act(self.menu.hear(intent, now_s), now_s)
            return
        span_s = self._limits.assumed_span_s if intent.span_s is None else intent.span_s
        eeg_from_s = now_s - max(age_s, 0.0) - span_s
        is_stale = eeg_from_s < self._last_forced_stop_s
        is_answer = self.menu.is_answer(intent.command, eeg_from_s)
        answer = replace(intent, command=None, target=None) if is_stale else intent
        if now_s - max(age_s, 0.0) - intent.window_s < self._last_forced_stop_s:
            answer = replace(answer, probabilities={})
        self._act(self.menu.hear(answer, now_s), now_s)
        if is_answer or is_stale or intent.command in (None, Command.STOP):
            return
        is_unfit = intent.fit_for is not None and "steering" not in intent.fit_for
        if is_unfit and self._needs_fit_model:
            self._last_stop = reasons.NOT_FIT_TO_STEER
        elif intent.command:
            self._obey(intent.command, now_s, eeg_from_s)

    def step(self, now_s: float) -> Output:
        """Return the velocity for now: asked for, then limited and checked by the safety filter."""
        cause = self._enforce(now_s)
        step_s = 0.0 if self._stepped_s is None else min(now_s - self._stepped_s, 2 * STEP_S)
        self._stepped_s = now_s
        is_busy = self._is_moving or self._by_hand
        self.park.step(now_s, busy=is_busy or self.menu.is_asking)
        self._act(self.menu.tick(now_s, busy=is_busy, parked=self.park.is_parked), now_s)
        if self._is_overridden:
            obstacles, wanted = self.costmap.live_obstacles(now_s), self.hand.crawl
        else:
            obstacles = self.costmap.obstacles(self.safety.reach_m, suspected=not self._by_hand)
            wanted = self.hand.velocity if self._by_hand else self._rider_velocity(obstacles, now_s)
        filtered = self.safety.apply(wanted, self._velocity, obstacles, step_s)
        self._velocity = filtered.velocity

        stop = filtered.blocked if self._by_hand else self.driver.review(filtered, now_s)
        if self._stall.is_stalled(self._velocity, self.costmap.pose, now_s):
            self.costmap.on_stall(self._velocity)
            stop = stop or reasons.STALLED
        if not self.driver.is_still and now_s - self._commanded_s > self._unprompted_s:
            stop = stop or reasons.UNPROMPTED
        if stop == reasons.NO_WAY:
            self._last_stop = stop  # nothing moved, so the rider need not start afresh
        elif stop:
            self.force_stop(stop, now_s)
        return self._output(cause, obstacles, now_s)

    def _enforce(self, now_s: float) -> Reason | None:
        """Stop if anything forbids motion, and return what does."""
        if self._stepped_s is not None and not 0 <= now_s - self._stepped_s <= MAX_STEP_GAP_S:
            self.force_stop(reasons.HELD_UP, now_s)
        if self._by_hand != self.hand.is_held(now_s):
            self._by_hand = not self._by_hand
            self._halt(None if self._by_hand else reasons.HAND_RELEASED, now_s)
        faults = sorted(self._faults.values(), key=lambda fault: fault != reasons.EMERGENCY_STOP)
        # An override lasts until its button is let go, or a sensor's return would mean full speed.
        self._is_overridden = self.hand.asks_to_override(now_s) and (
            self._is_overridden or bool(self.costmap.range_causes(now_s))
        )
        cause = faults[0] if faults else self.costmap.odometry.cause(now_s)
        if not (cause or self._is_overridden):
            cause = next(iter(self.costmap.range_causes(now_s)), None)
        if not cause and self._by_hand:
            cause = reasons.HAND_FAULT if self.hand.is_faulty else None
        elif not cause:
            cause = self.intents.cause(now_s) or self.operator.cause(now_s)
            cause = cause or self.stopping.cause(now_s) or self.driver.cause(now_s)
        if cause:
            # Only a cause that cut a motion short is still worth showing once it is gone.
            self.force_stop(reasons.passed(cause) if self._is_moving else self._last_stop, now_s)
        return cause

    def _halt(self, reason: Reason | None, now_s: float) -> None:
        self.driver.halt()
        self._velocity = Velocity()
        self._last_stop, self._last_forced_stop_s = reason, now_s

    def _act(self, act: Act | None, now_s: float) -> None:
        """Carry out what the menu has confirmed."""
        match act:
            case ("place", name):
                self.go_to(name, now_s, now_s)
            case ("move", name) if not self.park.is_parked:
                self._obey(Command(name), now_s, now_s)
            case ("park", _):
                self.park_now(now_s)
            case ("wake", _):
                self.park.wake()

    def _obey(self, command: Command, now_s: float, eeg_from_s: float) -> None:
        if command is Command.FASTER:
            self.driver.speed_up()
        elif refusal := self.driver.obey(command, now_s, eeg_from_s):
            self._last_stop = refusal
        if not self.driver.is_still:
            self._commanded_s, self._last_stop = now_s, None

    def _rider_velocity(self, obstacles: Obstacles, now_s: float) -> Velocity:
        linear_m_s, angular_rad_s = self.driver.velocity(self._velocity, obstacles, now_s)
        factor = self.operator.speed_factor if linear_m_s else 1.0
        return Velocity(linear_m_s * factor, angular_rad_s * factor)

    def _output(self, cause: Reason | None, obstacles: Obstacles, now_s: float) -> Output:
        driver, reason = self.driver, None
        if self._by_hand:
            self._last_stop = None if any(self._velocity) else self._last_stop
            reason = cause or self._last_stop
        elif driver.is_still:
            resting = reasons.PARKED if self.park.is_parked else self._last_stop
            reason = cause or resting or reasons.WAITING
        if reason == reasons.OBSTACLE and now_s - self._last_forced_stop_s >= MIN_ALARM_S:
            ahead = Velocity(driver.speed_m_s, 0.0)
            if self.safety.clear_fraction(ahead, obstacles.seen) == 1:
                reason = reasons.passed(reason)
        reminder_s = self._commanded_s + REMINDER_FRACTION * self._unprompted_s
        return Output(
            self._velocity,
            "hand" if self._by_hand else driver.state,
            reason,
            ready=cause is None,
            warning=reasons.OVERRIDE if self._is_overridden else self.operator.warning,
            alarm=reason == reasons.OBSTACLE,
            next_turn=driver.next_turn,
            needs_command=not driver.is_still and now_s > reminder_s,
            taken=driver.taken,
            wake=self.park.remaining,
            wake_done=self.park.done,
            leash=self.stopping.leash,
        )
