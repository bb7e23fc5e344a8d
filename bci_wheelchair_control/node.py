"""The control node: intents and sensors in; `cmd_vel` and `chair_state` out."""

import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from sensor_msgs.msg import TimeReference
from std_srvs.srv import Trigger

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.store import Store, lasting_folder
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.messages.diagnostics import status_of
from bci_wheelchair_control.ros.bus import RosBus
from bci_wheelchair_control.ros.planner_process import start_navigation
from bci_wheelchair_control.ros.publishers import SecondPublisherWatch
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.motion import STEP_S
from bci_wheelchair_control.wiring import assemble
from bci_wheelchair_interfaces import priority, topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode, run_node
from bci_wheelchair_interfaces.status import Status

MAX_CLOCK_JUMP_S = 0.1
LINGER_S = 0.3
"""DDS drops the unread messages of a publisher that has gone, and the last one is the stop."""
_SEQUENCE = "publication_sequence_number"


class ControlNode(ChairNode):
    """Adds to the control loop what only ROS has: services, and a watch on the graph."""

    def __init__(self) -> None:
        super().__init__("control")
        self._settings = settings = self.declare_settings(ControlSettings)
        self._on_sim_time = self.get_parameter("use_sim_time").value
        if settings.real_base and self._on_sim_time and not settings.allow_synthetic_eeg:
            raise InputError("with use_sim_time a bag could move a real base: is real_base right?")
        self._clock_offset_s = self.now_s() - time.monotonic()
        self._intent, self._cmd_vel = map(self.resolve_topic_name, (topics.INTENT, topics.CMD_VEL))
        self.every(STEP_S, self._check_graph)
        self.every(2.0, self._check_cmd_vel_type)
        lasting = lasting_folder(self.get_namespace()) if settings.real_base else None
        kept = Store(settings.run_folder, lasting, settings.latch_file)
        bus = RosBus(
            self, load_geometry(settings.geometry), cmd_vel_stamped=settings.cmd_vel_stamped
        )
        worker = ThreadPoolExecutor(1, initializer=priority.give_way)
        loop, _ = assemble(bus, kept, control=settings, worker=worker)
        assert loop
        self._loop, self._supervisor = loop, loop.supervisor
        motion = loop.supervisor.motion
        bus.follow_scanners(motion.costmap)
        self._taken = self.create_publisher(TimeReference, topics.INTENT_TAKEN, qos.STREAM)
        bus.taps[topics.INTENT] = self._before_intent
        self._watches, self._child = [], None
        if not settings.real_base:  # any base publishes odom, whoever wrote it
            odometry = motion.costmap.odometry
            self._watches.append(
                SecondPublisherWatch(self, topics.ODOM, odometry, reasons.OTHER_BASE)
            )
        if link := motion.navigation:
            topic = topics.proposals(nav2=settings.nav2)
            watch = SecondPublisherWatch(
                self, topic, link.velocities, reasons.second_publisher(topic)
            )
            self._watches.append(watch)
            bus.taps[topic] = lambda _, info: watch.publishers.note_sequence(info.get(_SEQUENCE))
            if settings.starts_navigation and not settings.nav2:  # that needs a map
                self._child = start_navigation(self, settings)
        self._tell_call = bus.publisher(topics.SERVICE_CALLS)  # a bag holds no services
        self._tell_call("")
        self._serve(topics.EMERGENCY_STOP, loop.supervisor.emergency_stop, "Stopped until reset")
        self._serve(
            topics.RESET, loop.supervisor.reset, "Released; the chair waits for a new command"
        )
        self._serve(topics.WAKE, loop.supervisor.wake, "Awake; the chair waits for a new command")
        self._serve(
            topics.PARK, loop.supervisor.park_now, "Parked", "This decoder could not wake the chair"
        )
        self._serve(topics.CANCEL_GOAL, loop.supervisor.cancel, "Canceled", "There is no trip")

    def status(self) -> Status:
        return status_of(self._loop.state)

    def close(self) -> None:
        self._loop.close()
        if self._child:
            self._child.terminate()
        time.sleep(LINGER_S)

    def _serve(
        self, name: str, act: Callable[[float], bool | None], done: str, refused: str = ""
    ) -> None:
        def answer(_request: Any, response: Any) -> Any:
            response.success = act(time.monotonic()) is not False
            response.message = done if response.success else refused
            self._tell_call(name)
            self._loop.step()
            return response

        self.create_service(Trigger, name, answer)

    def _before_intent(self, message: Any, info: Mapping[str, Any]) -> None:
        self._supervisor.guards.intents.publishers.note_sequence(info.get(_SEQUENCE))
        if any(message.buttons):
            self._check_graph()
        if self._taken.get_subscription_count():  # a millisecond can decide, so a replay needs it
            header = messages.header(self.now_s())
            self._taken.publish(TimeReference(header=header, time_ref=message.header.stamp))

    def _check_graph(self) -> None:
        now_s, supervisor = time.monotonic(), self._supervisor
        supervisor.guards.intents.publishers.update(self.count_publishers(self._intent))
        for watch in self._watches:
            supervisor.set_fault(watch.topic, watch.cause(now_s), now_s)
        has_rival = self.count_publishers(self._cmd_vel) > 1
        rival = reasons.second_publisher(topics.CMD_VEL) if has_rival else None
        supervisor.set_fault(topics.CMD_VEL, rival, now_s)
        offset_s = self.now_s() - time.monotonic()
        if abs(offset_s - self._clock_offset_s) > MAX_CLOCK_JUMP_S and not self._on_sim_time:
            supervisor.force_stop(reasons.CLOCK_JUMP, now_s)
        self._clock_offset_s = offset_s

    def _check_cmd_vel_type(self) -> None:
        ours = "TwistStamped" if self._settings.cmd_vel_stamped else "Twist"
        peers = self.get_subscriptions_info_by_topic(self._cmd_vel)
        peers += self.get_publishers_info_by_topic(self._cmd_vel)
        others = {peer.topic_type.rpartition("/")[2] for peer in peers} - {ours}
        self._supervisor.guards.other_warning = reasons.wrong_type(min(others)) if others else None


def main() -> int:
    """Run the control node."""
    return run_node(ControlNode, priority.WHEELS)


if __name__ == "__main__":
    sys.exit(main())
