"""The bus on a ROS node: each topic's type, quality of service and conversion, in one table."""

import functools
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image, Joy, LaserScan, Range
from std_msgs.msg import Bool, Empty, Float32, String

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.core.bus import Listener
from bci_wheelchair_control.geometry import Geometry, Velocity
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.ros.depth import read_image
from bci_wheelchair_control.ros.lenses import LensListener
from bci_wheelchair_control.ros.readers import GOAL_TOPICS, read_value
from bci_wheelchair_control.ros.sensors import MountListener
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.codec import Message
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode

Tap = Callable[[Any, Mapping[str, Any]], object]


class _Wire(NamedTuple):
    kind: type
    profile: Any


_PROPOSAL = _Wire(TwistStamped, qos.SENSOR)
_WIRES = {
    topics.INTENT: _Wire(Joy, qos.STREAM),
    topics.ODOM: _Wire(Odometry, qos.SENSOR),
    "sonar": _Wire(Range, qos.SENSOR),
    "cliff": _Wire(Range, qos.SENSOR),
    "depth": _Wire(Image, qos.SENSOR),
    topics.HAZARDS: _Wire(String, qos.LATEST),
    topics.SCAN: _Wire(LaserScan, qos.SENSOR),
    topics.JOY: _Wire(Joy, qos.SENSOR),
    topics.QOO: _Wire(Float32, qos.SENSOR),
    topics.FATIGUE: _Wire(Float32, qos.SENSOR),
    topics.OPERATOR_ALIVE: _Wire(Empty, qos.SENSOR),
    topics.LIGHTS_SHOWN: _Wire(Bool, qos.SENSOR),
    topics.BASE_FAULT: _Wire(String, qos.STATE),
    topics.GOAL_PLACE: _Wire(String, qos.STREAM),
    topics.GOAL_POSE: _Wire(PoseStamped, qos.STREAM),
    topics.GOAL_REQUEST: _Wire(String, qos.STREAM),
    topics.ORDER: _Wire(String, qos.STREAM),
    topics.PROGRESS: _Wire(String, qos.LATEST),
    topics.PREVIEW_PLACE: _Wire(String, qos.STREAM),
    topics.CHAIR_STATE: _Wire(String, qos.STATE),
    topics.MENU: _Wire(String, qos.STATE),
    topics.SERVICE_CALLS: _Wire(String, qos.STATE),
    topics.ALARM: _Wire(Bool, qos.STATE),
    topics.CMD_VEL: _PROPOSAL,
    **{topics.proposals(nav2=nav2): _PROPOSAL for nav2 in (False, True)},
}


class RosBus:
    """A topic with no row of its own goes by its first word, as `scan/rear` does."""

    def __init__(
        self, node: ChairNode, geometry: Geometry, *, cmd_vel_stamped: bool = True
    ) -> None:
        self._node, self._is_stamped = node, cmd_vel_stamped
        self._read_s = time.monotonic()
        self._began_s, self._own_topics = 0.0, geometry.own_topics
        self._lenses: dict[str, LensListener] = {}
        self._drivers: dict[str, str] = {}
        self.taps: dict[str, Tap] = {}
        """Each is shown a topic's ROS message, and its metadata, before the listener is called."""

    def now_s(self) -> float:
        self._read_s = time.monotonic()
        return self._read_s

    def every(self, period_s: float, callback: Callable[[], object]) -> None:
        def call() -> None:
            self._began_s = self._node.now_s()
            callback()

        self._node.every(period_s, call)

    def subscribe(self, topic: str, take: Listener) -> None:
        wire = _WIRES.get(topic) or _WIRES[topic.partition("/")[0]]

        def deliver(message: Any, info: Mapping[str, Any]) -> None:
            self._began_s = self._node.now_s()
            value: Any = None
            if tap := self.taps.get(topic):
                tap(message, info)
            age_s = self._age_s(topic, message, info)
            if wire.kind is LaserScan:
                value, late_s = read_scan(message, self._drivers[topic])
                age_s -= min(late_s, max(age_s, 0.0))
            elif wire.kind is Image:
                if (lens := self._lenses[topic].lens_of(message)) is None:  # as good as silence
                    return
                value = read_image(message, lens)
            else:
                value = read_value(topic, message)
            take(value, time.monotonic(), age_s)

        own = self._own_topics.get(topic, topic)
        self._node.create_subscription(wire.kind, own, deliver, wire.profile)
        if wire.kind is Image:
            self._lenses[topic] = LensListener(self._node, topics.camera_info(own))

    def publisher(self, topic: str) -> Callable[[Any], None]:
        if topic == topics.DIAGNOSTICS:
            return lambda _: self._node.report()
        kind, profile = _WIRES[topic]
        if kind is TwistStamped:
            return self._velocity_publisher(topic)
        publish = self._node.create_publisher(kind, topic, profile).publish
        return lambda value: publish(
            kind(data=value.to_json() if isinstance(value, Message) else value)
        )

    def follow_scanners(self, costmap: LocalCostmap) -> None:
        """Read each scanner by its driver's habits, and give it the mount that `/tf_static` has."""
        self._drivers = {topics.scan(n): own.driver for n, own in costmap.geometry.lidars.items()}
        mounts = MountListener(self._node)

        def update(name: str, message: LaserScan, _info: object) -> None:
            scanner = costmap.scanners[name].scanner
            mounts.update(
                name,
                message.header.frame_id,
                lambda mount: scanner.set_mount(mount.pose, upside_down=mount.upside_down),
            )

        self.taps |= {topics.scan(n): functools.partial(update, n) for n in costmap.scanners}

    def _velocity_publisher(self, topic: str) -> Callable[[Velocity], None]:
        is_final = topic == topics.CMD_VEL
        is_stamped = self._is_stamped or not is_final
        sender = self._node.create_publisher(
            TwistStamped if is_stamped else Twist, topic, qos.LATEST
        )
        stamped = TwistStamped(header=messages.header(0.0, frames.BASE))

        def send(velocity: Velocity) -> None:  # refilled, since building costs more than sending
            # A velocity is as old as the step that it comes from, and a proposal as its cycle.
            stepped_s = max(self._node.now_s() - (time.monotonic() - self._read_s), 0.0)
            stamped.header.stamp = messages.to_stamp(stepped_s if is_final else self._began_s)
            stamped.twist.linear.x, stamped.twist.angular.z = map(float, velocity)
            sender.publish(stamped if is_stamped else stamped.twist)

        return send

    def _age_s(self, topic: str, message: Any, info: Mapping[str, Any]) -> float:
        header = getattr(message, "header", None)
        stamp_s = messages.stamp_seconds(header.stamp) if header else 0.0
        if stamp_s or (header and topic not in GOAL_TOPICS):
            return self._node.now_s() - stamp_s
        return time.time() - info["source_timestamp"] * 1e-9 if info["source_timestamp"] else 0.0
