"""The chair is assembled here alone: the live nodes and `simulate` both call `assemble`."""

import functools
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.bus import Bus, Listener
from bci_wheelchair_control.core.store import Store
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.messages.orders import Progress
from bci_wheelchair_control.messages.state import REPEAT_S, ChairState, GoalRequest
from bci_wheelchair_control.navigation.settings import NavigationSettings
from bci_wheelchair_control.perception.hazards import drawn
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.motion import STEP_S
from bci_wheelchair_control.supervision.report import state_of
from bci_wheelchair_control.supervision.supervisor import Supervisor
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Intent

if TYPE_CHECKING:
    from bci_wheelchair_control.navigation.loop import NavigationLoop
    from bci_wheelchair_control.navigation.routing.site import Site

DRAW_PERIOD_S = 0.2


class Parts(NamedTuple):
    """What runs in one process."""

    control: "ControlLoop | None"
    navigation: "NavigationLoop | None"


def assemble(
    bus: Bus,
    kept: Store,
    *,
    control: ControlSettings | None = None,
    navigation: NavigationSettings | None = None,
    site: "Site | None" = None,
    worker: Executor | None = None,
) -> Parts:
    """Build the parts whose settings are given, and join them to a bus.

    Args:
        bus: Carries every message that they take or send.
        kept: What they stored before any restart.
        control: For the supervisor and the safety filter.
        navigation: For the planners and the localizer.
        site: The map, the places and the zones.
        worker: Searches the map, or reads depth images, beside the cycle; without one, at once.
    """
    planning = None
    if navigation:  # it loads Numba, which the control node must never wait for
        from bci_wheelchair_control.navigation.loop import NavigationLoop

        planning = NavigationLoop(bus, kept, navigation, site, worker)
    return Parts(ControlLoop(bus, control, kept, worker) if control else None, planning)


class ControlLoop:
    """Steps at a fixed rate, and at once on a command or a stop."""

    def __init__(
        self, bus: Bus, settings: ControlSettings, kept: Store, worker: Executor | None
    ) -> None:
        geometry = load_geometry(settings.geometry)
        self._bus, self.supervisor = bus, Supervisor(settings, geometry, kept, worker)
        self._motion, guards = self.supervisor.motion, self.supervisor.guards
        self.state, self._told_s = ChairState(inhibits=(reasons.WAITING,)), -REPEAT_S
        sent = (topics.CMD_VEL, topics.ALARM, topics.CHAIR_STATE, topics.DIAGNOSTICS)
        planned = (topics.ORDER, topics.MENU, topics.PREVIEW_PLACE) * bool(self._motion.navigation)
        self._send = {topic: bus.publisher(topic) for topic in (*sent, *planned)}
        costmap = self._motion.costmap
        listeners: dict[str, Listener] = {
            topics.INTENT: self._on_intent,
            topics.ODOM: costmap.on_odometry,
            **{topics.sonar(n): functools.partial(self._on_range, n) for n in geometry.sonars},
            **{topics.scan(n): functools.partial(self._on_scan, n) for n in geometry.lidars},
            **{
                topics.depth(n): functools.partial(costmap.on_depth, n)
                for n in geometry.depth_cameras
            },
            **{
                topics.cliff(n): functools.partial(costmap.on_cliff, n)
                for n in geometry.cliff_sensors
            },
            topics.JOY: self._on_joy,
            topics.QOO: lambda qoo, now_s, _: guards.operator.on_qoo(qoo, now_s),
            topics.FATIGUE: lambda score, now_s, _: guards.operator.on_fatigue(score, now_s),
            topics.OPERATOR_ALIVE: lambda _, now_s, __: guards.operator.on_heartbeat(now_s),
            topics.LIGHTS_SHOWN: lambda on, now_s, _: guards.stopping.on_lights(now_s, shown=on),
            topics.BASE_FAULT: self._on_base_fault,
            topics.GOAL_REQUEST: self._on_request,
            topics.GOAL_PLACE: self._on_goal,
            **({} if settings.nav2 else {topics.GOAL_POSE: self._on_goal}),
        }
        if link := self._motion.navigation:
            listeners[topics.proposals(nav2=settings.nav2)] = link.on_velocity
            listeners[topics.PROGRESS] = self._on_progress
        for topic, take in listeners.items():
            bus.subscribe(topic, take)
        bus.every(STEP_S, self.step)
        if costmap.sees_ground:
            draw = bus.publisher(topics.HAZARDS)
            bus.every(DRAW_PERIOD_S, lambda: draw(drawn(costmap.marks, costmap.pose)))

    def step(self) -> None:
        """Send the velocity first, then the orders and the state, and then touch the disk."""
        now_s, link = self._bus.now_s(), self._motion.navigation
        self.supervisor.step(now_s)
        self._send[topics.CMD_VEL](self._motion.response.pulsed(self._motion.velocity, now_s))
        for order in link.take_orders(now_s) if link else ():
            self._send[topics.ORDER](order)
        self._tell(state_of(self.supervisor, now_s), now_s)
        self.supervisor.save()

    def close(self) -> None:
        """End on a zero, and say so."""
        self.supervisor.set_fault(reasons.SHUT_DOWN.code, reasons.SHUT_DOWN, self._bus.now_s())
        self.step()

    def _tell(self, state: ChairState, now_s: float) -> None:
        """Publish `chair_state`, and the topics that are projections of it."""
        before, is_first = self.state, not self.state.seq
        if state == before and now_s - self._told_s < REPEAT_S:
            return
        # Counted from the clock, so that it goes on rising after a restart.
        self.state, self._told_s = replace(state, seq=max(before.seq + 1, int(now_s * 1000))), now_s
        projections = {
            topics.ALARM: (state.alarm, before.alarm),
            topics.MENU: (state.menu, before.menu),
            topics.PREVIEW_PLACE: (state.menu.place, before.menu.place),
            topics.DIAGNOSTICS: (state, before),
        }
        self._send[topics.CHAIR_STATE](self.state)
        for topic, (value, old) in projections.items():
            if topic in self._send and (is_first or value != old):
                self._send[topic](value)

    def _on_intent(self, intent: Intent | None, now_s: float, age_s: float) -> None:
        was_moving = any(self._motion.velocity)
        if intent:
            self.supervisor.on_intent(intent, now_s, age_s)
        else:
            self.supervisor.guards.intents.reject(now_s)
        if not intent or intent.command or (was_moving and not any(self._motion.velocity)):
            self.step()

    def _on_range(self, name: str, range_m: float, now_s: float, age_s: float) -> None:
        motion = self._motion
        motion.costmap.on_range(name, range_m, now_s, age_s)
        if range_m < motion.safety.stop_distance_m(abs(motion.velocity.linear_m_s)):
            self._stop_if_need_be(now_s)

    def _on_scan(self, name: str, scan: Scan, now_s: float, age_s: float) -> None:
        self._motion.costmap.on_scan(name, scan, now_s, age_s)
        self._stop_if_need_be(now_s)

    def _stop_if_need_be(self, now_s: float) -> None:
        if self._motion.velocity != Velocity() and self.supervisor.must_stop(now_s):
            self.step()

    def _on_joy(self, joy: tuple[list[float], list[int]], now_s: float, age_s: float) -> None:
        hand = self._motion.hand
        was_held = hand.is_held(now_s)
        hand.on_joy(*joy, now_s, age_s)
        if hand.is_held(now_s) != was_held:
            self.step()

    def _on_base_fault(self, fault: str, now_s: float, _age_s: float) -> None:
        reason = reasons.base_fault(fault) if fault else None
        self.supervisor.set_fault(topics.BASE_FAULT, reason, now_s)
        self.step()

    def _on_progress(self, progress: Progress | None, now_s: float, _age_s: float) -> None:
        link = self._motion.navigation
        if link and progress:  # one that cannot be read is as good as silence
            is_news = progress.state != link.progress.state or progress.is_held
            link.on_progress(progress, now_s)
            if is_news and self._motion.velocity != Velocity():
                self.step()

    def _on_goal(self, place: str | Pose | reasons.Reason, now_s: float, age_s: float) -> None:
        if place == "":
            self.supervisor.cancel(now_s)
        else:
            self.supervisor.go_to(place, now_s, age_s)
        self.step()

    def _on_request(self, request: GoalRequest | None, now_s: float, age_s: float) -> None:
        if request is None:
            self.supervisor.go_to(reasons.bad_goal("it is not a goal request"), now_s)
        elif place := request.place or (request.pose and Pose(*request.pose)):
            self.supervisor.go_to(place, now_s, age_s, request.id)
        else:
            self.supervisor.cancel(now_s, request.id)
        self.step()
