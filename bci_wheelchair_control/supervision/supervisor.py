"""The supervisor: it owns the mode, and turns what may be obeyed in it into a safe velocity.

All times are monotonic seconds. An age is how old a message's stamp was when it arrived.
"""

from concurrent.futures import Executor
from dataclasses import replace

from bci_wheelchair_control.core import reasons, store
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.store import Store
from bci_wheelchair_control.geometry import Geometry, Pose
from bci_wheelchair_control.menu.menu import Act, Menu
from bci_wheelchair_control.messages.state import LastCommand, Localization, Mode
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.goals import Goals
from bci_wheelchair_control.supervision.guards import Guards
from bci_wheelchair_control.supervision.modes import Event, StateMachine
from bci_wheelchair_control.supervision.motion import Motion
from bci_wheelchair_control.supervision.park import Park
from bci_wheelchair_interfaces.commands import Command, Intent

MAX_GOAL_AGE_S = 1.0
MOVED_M = 0.1
_START_USED = "start_used"


class Supervisor:
    """Feed `motion`, `guards` and `on_intent`, and call `step` every `STEP_S`, then `save`."""

    def __init__(
        self,
        settings: ControlSettings,
        geometry: Geometry,
        kept: Store,
        worker: Executor | None = None,
    ) -> None:
        self._kept = kept
        self.motion = motion = Motion(settings, geometry, worker)
        self.guards = Guards(settings, motion.costmap, motion.driver, motion.hand, kept)
        self.park = Park(settings.park, real_base=settings.real_base)
        self._is_park_a_guess = self.park.applies and not kept.get(store.PARKED)
        """The chair starts parked, and wakes by itself if its decoder is one that never parks."""
        self.modes = StateMachine(parked=self.park.applies or bool(kept.get(store.PARKED)))
        if kept.get(store.EMERGENCY_STOP):
            self.modes.fire(Event.EMERGENCY_STOP)
        self.menu = Menu(settings.menu, lambda: self.mode)
        self.goals = Goals()
        self.inhibits: tuple[Reason, ...] = ()
        self.is_deaf = True
        """Whether one of those keeps even the menu and the wake sequence from hearing."""
        self.is_where_trip_ended = False
        self.last_command: LastCommand | None = None
        self._awaited: Command | None = None
        """A command that the planner has yet to take or refuse."""
        self._was_held = False
        self._offer: object = None
        self._is_at_start = not kept.get(_START_USED)

    @property
    def mode(self) -> Mode:
        """Who or what is in charge."""
        return self.modes.mode

    def emergency_stop(self, now_s: float) -> None:
        """Stop until `reset`."""
        self.motion.forced_stops += not self.motion.driver.is_still
        self._fire(Event.EMERGENCY_STOP, now_s, reasons.EMERGENCY_STOP)

    def reset(self, now_s: float) -> None:
        """Release an emergency stop or a wheel fault. The chair then waits for a new command."""
        self._enforce(now_s)
        self.guards.has_wheel_fault = False
        self._fire(Event.RESET, now_s, reasons.RELEASED)

    def park_now(self, now_s: float) -> bool:
        """Stop and park, and return True, unless the rider's decoder could not wake the chair."""
        if self.park.sequence or self.modes.is_parked:
            self._fire(Event.PARK, now_s, reasons.PARKED)
        return self.modes.is_parked

    def wake(self, now_s: float) -> None:
        """End the rest."""
        self._fire(Event.WAKE, now_s)

    def set_fault(self, key: str, reason: Reason | None, now_s: float) -> None:
        """Forbid all motion for a cause found elsewhere, or with None withdraw that cause."""
        if reason:
            self.guards.faults[key] = reason
            self._enforce(now_s)
        elif key in self.guards.faults:
            self._enforce(now_s)
            del self.guards.faults[key]
            self.menu.restart(now_s)

    def force_stop(self, reason: Reason | None, now_s: float) -> None:
        """Stop at once, and stay still until a command is built on EEG from after now."""
        self.motion.forced_stops += not self.motion.driver.is_still
        self._stop(reason, now_s)

    def go_to(
        self, place: str | Pose | Reason, now_s: float, age_s: float = 0.0, goal_id: str = ""
    ) -> None:
        """Set off for a place or a pose, or reject the goal. A `Reason` stands for a bad one."""
        if any(goal.id == goal_id for goal in self.goals.recent):
            return
        goal = self.goals.new(goal_id, place if isinstance(place, str) else "", now_s)
        refusal = place if isinstance(place, Reason) else self._goal_refusal(place, now_s, age_s)
        if refusal or isinstance(place, Reason):
            self.goals.answer(goal, refusal)
        elif self._fire(Event.GO, now_s, reasons.PREEMPTED):
            self.goals.active = goal
            self.motion.go_to(place, now_s)

    def cancel(self, now_s: float, goal_id: str = "") -> bool:
        """End the trip, if there is one, and if it has this id or none is given."""
        goal = self.goals.active
        is_meant = goal is not None and goal_id in ("", goal.id)
        return is_meant and self._fire(Event.END_TRIP, now_s, reasons.CANCELED)

    def on_intent(self, intent: Intent, now_s: float, age_s: float = 0.0) -> None:
        """Take a decoder step. Stop is obeyed whatever is wrong with the message."""
        motion, command = self.motion, intent.command
        self._enforce(now_s)  # before the message can hide a silence that has just ended
        admitted = self.guards.admit(intent, now_s, age_s)
        motion.adopt(intent, self.guards.stopping.max_travel_m)
        if admitted:
            self.park.adopt(intent, parked=self.modes.is_parked and not self._is_park_a_guess)
            if self._is_park_a_guess:
                self._fire(Event.PARK if self.park.applies else Event.WAKE, now_s)
        eeg_from_s = motion.eeg_from_s(intent, now_s, age_s)
        if (motion.is_moving or self.mode is Mode.HAND) and self._means_stop(command, eeg_from_s):
            self._stop(reasons.RIDER_STOP, now_s)
            refusal = None
        else:
            refusal = self._enforce(now_s) or (reasons.BY_HAND if self.mode is Mode.HAND else None)
            if not refusal:
                refusal = self._hear(intent, now_s, age_s) if admitted else reasons.TOO_EARLY
        if command and (refusal or command is not self._awaited):
            self._note(command, refusal)

    def step(self, now_s: float) -> None:
        """Work out `motion.velocity` for now: what is asked for, as far as the filter allows."""
        motion, guards = self.motion, self.guards
        guards.watch_wheels(motion.velocity, now_s, motion.response.extra_delay_s)
        self._enforce(now_s)
        self.is_where_trip_ended &= reasons.PUSHED not in self.inhibits
        self._follow_planner(now_s)
        is_busy = motion.is_moving or self.mode in (Mode.MENU, Mode.TRIP, Mode.HAND)
        if self.park.is_due(now_s, busy=is_busy) and not self.modes.is_parked:
            self.park_now(now_s)
        self._act(self.menu.tick(now_s, busy=motion.is_moving), now_s)
        stop = motion.step(self.mode, now_s, guards)
        if stop:
            self.force_stop(stop, now_s)
        elif self.mode is Mode.TRIP and not motion.is_moving:
            arrived = motion.progress.has_arrived
            self._fire(Event.END_TRIP, now_s, reasons.ARRIVED if arrived else reasons.FORGOTTEN)

    def must_stop(self, now_s: float) -> bool:
        """Return whether a reading that has just come forbids the present velocity."""
        return bool(self._enforce(now_s)) or self.motion.is_blocked(self.mode, now_s)

    def save(self) -> None:
        """Store what a restart must not forget. A disk can be slow, so send the velocity first."""
        self._kept.set(store.EMERGENCY_STOP, self.mode is Mode.EMERGENCY_STOP)
        self._kept.set(store.PARKED, self.modes.is_parked and not self._is_park_a_guess)
        self._kept.set(_START_USED, not self._is_at_start)
        self.guards.save()

    def _fire(self, event: Event, now_s: float, why: Reason | None = None) -> bool:
        """Change the mode. That ends any trip, and all motion unless a new goal takes over."""
        goal = self.goals.active
        if event in (Event.PARK, Event.WAKE):
            self._is_park_a_guess = False
            self.park.restart()
        if not self.modes.fire(event):
            return False
        if self.mode is Mode.MENU and not self.menu.exists:
            self.modes.fire(Event.STEER)
        if goal:
            self.goals.answer(goal, why)
        self.is_where_trip_ended = event is Event.END_TRIP
        if event is not Event.GO:
            told = why if event in (Event.END_TRIP, Event.LET_GO, Event.RESET) else None
            self._halt(self.motion.last_stop if event is Event.OPEN_MENU else told, now_s)
        self._offer_places(now_s)
        self.menu.restart(now_s)
        return True

    def _stop(self, reason: Reason | None, now_s: float) -> None:
        if not self._fire(Event.END_TRIP, now_s, reason):
            self._halt(reason, now_s)
        if self.mode in (Mode.HAND, Mode.EMERGENCY_STOP):
            self.motion.hand.interrupt()

    def _halt(self, reason: Reason | None, now_s: float) -> None:
        # Being lost is shown for as long as it holds, and is no news afterwards.
        is_shown = reason in (self.motion.progress.trouble, reasons.ARRIVED)
        self.motion.halt(None if is_shown else reason, now_s)
        if self._awaited:
            self._note(self._awaited, reason or reasons.TOO_EARLY)

    def _enforce(self, now_s: float) -> Reason | None:
        """Stop if anything forbids motion, and return what forbids even the menu."""
        motion = self.motion
        if motion.is_overdue(now_s):
            self.force_stop(reasons.HELD_UP, now_s)
        if motion.hand.is_held(now_s):
            self._fire(Event.GRIP, now_s, reasons.BY_HAND)
        else:
            self._fire(Event.LET_GO, now_s, reasons.HAND_RELEASED)
        causes = self.guards.inhibits(self.mode, now_s)
        if causes:
            if goal := self.goals.active:
                self.goals.answer(goal, causes[0])
            # Only a cause that cut a motion short is still worth showing once it is gone.
            self.force_stop(
                reasons.passed(causes[0]) if motion.is_moving else motion.last_stop, now_s
            )
        held = motion.progress.trouble if motion.progress.is_held else None
        held = None if self.mode is Mode.HAND else held
        if bool(held) != self._was_held or (held and motion.is_moving):
            self._was_held = bool(held)
            self.force_stop(held, now_s)
        self.inhibits, self.is_deaf = (*causes, held) if held else causes, bool(causes)
        return causes[0] if causes else None

    def _follow_planner(self, now_s: float) -> None:
        motion, progress = self.motion, self.motion.progress
        if link := motion.navigation:
            is_located = progress.localization is Localization.LOCATED
            self._is_at_start &= not is_located and motion.costmap.travel_m < MOVED_M
            link.is_at_start = self._is_at_start
            if link.is_answered and self._awaited:
                self._note(self._awaited, progress.refusal)
            if link.is_answered and (goal := self.goals.active):
                self.goals.active = replace(
                    goal, remaining_m=progress.remaining_m, is_waiting=progress.is_waiting
                )
        self._offer_places(now_s)
        if not self.menu.exists:
            self._fire(Event.STEER, now_s)

    def _offer_places(self, now_s: float) -> None:
        progress, resume = self.motion.progress, self.goals.unfinished
        moves = {"can_move": not progress.is_held, "can_look": progress.can_look_round}
        offer = progress.places, progress.unreachable, progress.trouble, moves, resume
        if offer != self._offer:
            self._offer = offer
            names = [n for n in progress.places if n not in progress.unreachable]
            usable = None if not progress.places else [] if progress.trouble else names
            self.menu.offer(usable, now_s, resume=resume, **moves)

    def _goal_refusal(self, place: str | Pose, now_s: float, age_s: float) -> Reason | None:
        self._enforce(now_s)
        progress = self.motion.progress
        if abs(age_s) > MAX_GOAL_AGE_S:
            return reasons.bad_goal(f"its time is {age_s:.1f} s off")
        if self.mode in (Mode.PARKED, Mode.HAND):
            return reasons.PARKED if self.mode is Mode.PARKED else reasons.BY_HAND
        if self.inhibits or progress.trouble:
            return self.inhibits[0] if self.inhibits else progress.trouble
        if progress.localization is Localization.NONE:
            return reasons.NO_MAP
        if isinstance(place, str) and place not in progress.places:
            return reasons.bad_goal("no place has that name")
        return reasons.TOO_EARLY if now_s - max(age_s, 0.0) < self.motion.halted_s else None

    def _means_stop(self, command: Command | None, eeg_from_s: float) -> bool:
        if command is None or command is Command.STOP:
            return command is not None
        return self.menu.stops_on_any_command and not self.menu.is_lingering(command, eeg_from_s)

    def _hear(self, intent: Intent, now_s: float, age_s: float) -> Reason | None:
        """Pass a trusted step to whatever listens in this mode, and return any refusal."""
        motion, command, span_s = self.motion, intent.command, intent.span_s or 0.0
        if self.mode is Mode.PARKED:
            if command and self.park.wakes(command, now_s, span_s):
                self.wake(now_s)
            else:
                self._act(self.menu.hear(intent, now_s), now_s)
            return reasons.PARKED
        is_idle = self.mode is Mode.STEERING and not motion.is_moving
        if command and is_idle and self.park.is_asked_for(command, now_s, span_s):
            self.park_now(now_s)
            return None
        eeg_from_s, mode, serial = (
            motion.eeg_from_s(intent, now_s, age_s),
            self.mode,
            self.menu.serial,
        )
        is_stale = eeg_from_s < motion.halted_s
        answer = replace(intent, command=None, target=None) if is_stale else intent
        if now_s - max(age_s, 0.0) - intent.window_s < motion.halted_s:
            answer = replace(answer, probabilities={})
        self._act(self.menu.hear(answer, now_s), now_s)
        if command is None or (command is Command.STOP and mode is not Mode.MENU):
            return None
        if is_stale or (mode is Mode.STEERING and self.menu.is_lingering(command, eeg_from_s)):
            return reasons.TOO_EARLY
        if mode is Mode.MENU:
            return reasons.NO_EFFECT if self.menu.serial == serial else None
        if not self.menu.lets_steer:
            return reasons.ON_A_TRIP
        if self.guards.is_unfit_to_steer:
            motion.last_stop = reasons.NOT_FIT_TO_STEER
            return motion.last_stop
        return self._obey(command, now_s, eeg_from_s)

    def _act(self, act: Act | None, now_s: float) -> None:
        """Carry out what the menu has confirmed."""
        match act:
            case ("place", name):
                self.go_to(name, now_s)
            case ("move", name) if self._fire(Event.STEER, now_s):
                self._obey(Command(name), now_s, now_s)
                self._awaited = None
            case ("look", _) if not self.inhibits and self._fire(Event.STEER, now_s):
                self.motion.look_round(now_s)
            case ("steer", _):
                self._fire(Event.STEER, now_s)
            case ("menu", _):
                self._fire(Event.OPEN_MENU, now_s)
            case ("park", _):
                self.park_now(now_s)
            case ("wake", _):
                self.wake(now_s)

    def _obey(self, command: Command, now_s: float, eeg_from_s: float) -> Reason | None:
        if self.inhibits:
            return self.inhibits[0]
        refusal = self.motion.obey(command, now_s, eeg_from_s)
        if self.motion.navigation and command is not Command.FASTER:
            self._awaited = command
        return refusal

    def _note(self, command: Command, refusal: Reason | None) -> None:
        serial = self.last_command.serial + 1 if self.last_command else 1
        code, text = (refusal.code, refusal.text) if refusal else ("", "")
        self.last_command = LastCommand(serial, command, refusal is None, code, text)
        self._awaited = None
