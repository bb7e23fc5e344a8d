"""The control node's topics and services for park and the lights, and its watch on publishers."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.publishers import PublisherCount
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.supervisor import Supervisor
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros import qos


def serve_rider(node: Node, controller: Supervisor, step: Callable[[], None]) -> None:
    """Offer `park` and `wake`, and follow `lights_shown`. `step` publishes what has changed."""

    def on_lights(message: Bool) -> None:
        controller.stopping.on_lights(time.monotonic(), shown=message.data)

    def on_park(_request: Any, response: Any) -> Any:
        response.success = controller.park_now(time.monotonic())
        response.message = "Parked" if response.success else "This decoder could not wake the chair"
        step()
        return response

    def on_wake(_request: Any, response: Any) -> Any:
        controller.park.wake()
        response.success, response.message = True, "Awake; the chair waits for a new command"
        step()
        return response

    node.create_subscription(Bool, topics.LIGHTS_SHOWN, on_lights, qos.SENSOR)
    node.create_service(Trigger, topics.PARK, on_park)
    node.create_service(Trigger, topics.WAKE, on_wake)


class SecondPublisherWatch:
    """Forbids motion for as long as two live programs publish on a topic.

    Args:
        node: The control node.
        controller: Told of the fault.
        topic: Its relative name.
        cause: Returns the verdict of the topic's watchdog at a time, which shows a silence.
        reason: What the rider is told.
        publishers: The count to keep, if the topic's listener tells it of sequence numbers.
    """

    def __init__(
        self,
        node: Node,
        controller: Supervisor,
        topic: str,
        cause: Callable[[float], Reason | None],
        reason: Reason,
        publishers: PublisherCount | None = None,
    ) -> None:
        self._node, self._controller = node, controller
        self._topic = node.resolve_topic_name(topic)
        self._cause, self._reason = cause, reason
        self._publishers = publishers or PublisherCount()
        self._was_heard = False

    def check(self, now_s: float) -> None:
        """Count the publishers, and set or withdraw the fault."""
        publishers, cause = self._publishers, self._cause(now_s)
        publishers.update(self._node.count_publishers(self._topic))
        is_heard = cause is None or cause.code != "silent"
        if is_heard:
            publishers.heard()
        elif self._was_heard:
            publishers.fell_silent()
        self._was_heard = is_heard
        reason = self._reason if publishers.has_second else None
        self._controller.set_fault(self._topic, reason, now_s)


def watch_publishers(
    node: Node, controller: Supervisor, settings: ControlSettings
) -> list[SecondPublisherWatch]:
    """Return the watches for a second planner and, in a simulation, for another base."""
    watches = []
    if not settings.real_base:  # any base publishes odom, whoever wrote it
        cause = controller.costmap.odometry.cause
        watches.append(
            SecondPublisherWatch(node, controller, topics.ODOM, cause, reasons.OTHER_BASE)
        )
    if driver := controller.navigation:
        topic = topics.proposals(nav2=settings.nav2)
        reason = reasons.second_publisher(topic)
        cause, publishers = driver.velocity_cause, driver.publishers
        watches.append(SecondPublisherWatch(node, controller, topic, cause, reason, publishers))
    return watches
