"""The control node: intents and sensors in, `cmd_vel` out."""

import sys
import time
from collections.abc import Callable, Mapping
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import Joy
from std_msgs.msg import Bool, Empty, Float32, String
from std_srvs.srv import Trigger

from bci_wheelchair_control.bases import Scan
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Velocity, load_geometry
from bci_wheelchair_control.navigation.ros.goals import listen_to_goals
from bci_wheelchair_control.perception.ros import arrival, listen_to_sensors
from bci_wheelchair_control.safety.latch import Latch
from bci_wheelchair_control.safety.ros import serve_rider, watch_publishers
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.output import Output
from bci_wheelchair_control.supervision.ros import MenuLink, NavigationLink
from bci_wheelchair_control.supervision.supervisor import STEP_S, Supervisor
from bci_wheelchair_interfaces import intent_fields, priority, topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode, run_node
from bci_wheelchair_interfaces.status import Status

MAX_CLOCK_JUMP_S = 0.1
LINGER_S = 0.3
"""DDS drops the unread messages of a publisher that has gone, and the last one is the stop."""


class ControlNode(ChairNode):
    """Publishes at a fixed rate, and at once on a command or a stop."""

    def __init__(self) -> None:
        super().__init__("control")
        self._settings = settings = self.declare_settings(ControlSettings)
        self._on_sim_time = self.get_parameter("use_sim_time").value
        if settings.real_base and self._on_sim_time and not settings.allow_synthetic_eeg:
            raise InputError("with use_sim_time a bag could move a real base: is real_base right?")
        geometry = load_geometry(settings.geometry)
        self._controller = Supervisor(settings, geometry)
        self._output = Output(Velocity(), "stopped", reasons.WAITING, ready=False)
        self._type_warning: reasons.Reason | None = None
        self._clock_offset_s = self.now_s() - time.monotonic()
        self._latch = Latch(settings.latch_file)
        self._apply_latch()
        self._park_latch = Latch(settings.latch_file and f"{settings.latch_file}.parked")
        self._controller.park.is_parked = self._park_latch.is_engaged

        self._cmd_vel_type = TwistStamped if settings.cmd_vel_stamped else Twist
        self._cmd_vel = self.create_publisher(self._cmd_vel_type, topics.CMD_VEL, qos.LATEST)
        self._message = TwistStamped(header=messages.header(0.0, "base_link"))
        self._alarm = self.create_publisher(Bool, topics.ALARM, qos.STATE)
        self._alarm.publish(Bool(data=False))
        intents = self.create_subscription(Joy, topics.INTENT, self._on_intent, qos.STREAM)
        self._intent_topic, self._cmd_vel_topic = intents.topic_name, self._cmd_vel.topic_name
        costmap, driver = self._controller.costmap, self._controller.navigation
        listen_to_sensors(self, costmap, self._on_scan, self._on_range, list(geometry.sonars))
        self._navigation = driver and NavigationLink(self, driver, settings, self._step)
        self._menu = driver and MenuLink(self, self._controller.menu)
        if driver:
            listen_to_goals(self, self._controller.go_to, nav2=settings.nav2)
        self._listen(Joy, topics.JOY, self._on_joy)
        operator = self._controller.operator
        self._listen(Float32, topics.QOO, lambda m: operator.on_qoo(m.data, time.monotonic()))
        self._listen(
            Float32, topics.FATIGUE, lambda m: operator.on_fatigue(m.data, time.monotonic())
        )
        self._listen(
            Empty, topics.OPERATOR_ALIVE, lambda _: operator.on_heartbeat(time.monotonic())
        )
        self.create_subscription(String, topics.BASE_FAULT, self._on_base_fault, qos.STATE)
        self.create_service(Trigger, topics.EMERGENCY_STOP, self._on_emergency_stop)
        self.create_service(Trigger, topics.RESET, self._on_reset)
        serve_rider(self, self._controller, self._step)
        self._watches = watch_publishers(self, self._controller, settings)
        self.every(STEP_S, self._tick)
        self.every(2.0, self._check_cmd_vel_type)

    def status(self) -> Status:
        status = self._output.status(self._type_warning)
        counts = {"forced_stops": str(self._controller.forced_stops)}
        return Status(status.level, status.message, {**status.values, **counts})

    def close(self) -> None:
        self._publish(Output(Velocity(), "stopped", reasons.SHUT_DOWN, ready=False))
        if self._navigation:
            self._navigation.close()
        time.sleep(LINGER_S)

    def _listen(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        self.create_subscription(kind, topic, callback, qos.SENSOR)

    def _on_intent(self, message: Joy, info: Mapping[str, Any]) -> None:
        self._controller.intents.publishers.note_sequence(info.get("publication_sequence_number"))
        try:
            intent = intent_fields.unpack(message)
        except InputError:
            self._controller.intents.reject(time.monotonic())
            self._step()
            return
        if intent.command:
            self._check_graph()
        self._controller.on_intent(intent, *arrival(self, message))
        if intent.command or (intent.fault and any(self._output.velocity)):
            self._step()

    def _on_range(self, name: str, range_m: float, now_s: float, age_s: float) -> None:
        self._controller.costmap.on_range(name, range_m, now_s, age_s)
        if range_m < self._controller.stop_distance_m and any(self._output.velocity):
            self._step(only_to_stop=True)

    def _on_scan(self, name: str, scan: Scan, now_s: float, age_s: float) -> None:
        self._controller.costmap.on_scan(name, scan, now_s, age_s)
        if any(self._output.velocity):
            self._step(only_to_stop=True)

    def _on_joy(self, message: Joy) -> None:
        hand = self._controller.hand
        was_held = hand.is_held(time.monotonic())
        hand.on_joy(message.axes, message.buttons, *arrival(self, message))
        if hand.is_held(time.monotonic()) != was_held:
            self._step()

    def _on_base_fault(self, message: String) -> None:
        reason = reasons.base_fault(message.data) if message.data else None
        self._controller.set_fault(topics.BASE_FAULT, reason, time.monotonic())
        self._step()

    def _on_emergency_stop(self, _request: Any, response: Any) -> Any:
        self._controller.set_fault(topics.EMERGENCY_STOP, reasons.EMERGENCY_STOP, time.monotonic())
        self._step()  # before the latch touches the disk
        self._latch.engage()
        return self._answer(response, "Stopped until reset")

    def _on_reset(self, _request: Any, response: Any) -> Any:
        self._latch.release()
        return self._answer(response, "Released; the chair waits for a new command")

    def _answer(self, response: Any, text: str) -> Any:
        self._apply_latch()
        self._step()
        response.success, response.message = True, text
        return response

    def _apply_latch(self) -> None:
        reason = reasons.EMERGENCY_STOP if self._latch.is_engaged else None
        self._controller.set_fault(topics.EMERGENCY_STOP, reason, time.monotonic())

    def _tick(self) -> None:
        self._check_graph()
        self._step()

    def _check_graph(self) -> None:
        now_s = time.monotonic()
        self._controller.intents.publishers.update(self.count_publishers(self._intent_topic))
        for watch in self._watches:
            watch.check(now_s)
        second = self.count_publishers(self._cmd_vel_topic) > 1
        self._controller.set_fault(
            topics.CMD_VEL, reasons.second_publisher(topics.CMD_VEL) if second else None, now_s
        )
        offset_s = self.now_s() - time.monotonic()
        if abs(offset_s - self._clock_offset_s) > MAX_CLOCK_JUMP_S and not self._on_sim_time:
            self._controller.force_stop(reasons.CLOCK_JUMP, now_s)
        self._clock_offset_s = offset_s

    def _check_cmd_vel_type(self) -> None:
        topic = self._cmd_vel_topic
        peers = self.get_subscriptions_info_by_topic(topic) + self.get_publishers_info_by_topic(
            topic
        )
        others = {peer.topic_type.rpartition("/")[2] for peer in peers} - {
            self._cmd_vel_type.__name__
        }
        self._type_warning = reasons.wrong_type(min(others)) if others else None

    def _step(self, *, only_to_stop: bool = False) -> None:
        output = self._controller.step(time.monotonic())
        if not (only_to_stop and any(output.velocity)):
            self._publish(output)
        if self._navigation:
            self._navigation.send_orders()
        if (is_parked := self._controller.park.is_parked) != self._park_latch.is_engaged:
            (self._park_latch.engage if is_parked else self._park_latch.release)()

    def _publish(self, output: Output) -> None:
        stamped = self._message  # refilled, since building one costs more than sending it
        stamped.header.stamp = messages.to_stamp(self.now_s())
        stamped.twist.linear.x, stamped.twist.angular.z = map(float, output.velocity)
        self._cmd_vel.publish(stamped if self._settings.cmd_vel_stamped else stamped.twist)
        before, self._output = self._output, output
        if output.alarm != before.alarm:
            self._alarm.publish(Bool(data=output.alarm))
        if output._replace(velocity=before.velocity) != before:
            self.report()


def main() -> int:
    """Run the control node."""
    return run_node(ControlNode, priority.WHEELS)


if __name__ == "__main__":
    sys.exit(main())
