"""The recorder node: every topic of its namespace, to a bag, without decoding any."""

import importlib
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)

from bci_wheelchair_acquisition.bags.drive_info import DriveInfo
from bci_wheelchair_acquisition.bags.message_types import CUE_TYPE, EEG_TYPE, typestore
from bci_wheelchair_acquisition.bags.series import make_room
from bci_wheelchair_acquisition.bags.settings import RecorderSettings
from bci_wheelchair_acquisition.bags.writer import FLUSH_PERIOD_S, BagWriter
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros.node import ChairNode, run_node, spin_until
from bci_wheelchair_interfaces.status import Level, Status

_KNOWN_TYPES = {
    topics.CUES: CUE_TYPE,  # before `eeg`, whose subscriber is the sign for a replay to start
    topics.EEG: EEG_TYPE,
    topics.INTENT: "sensor_msgs/msg/Joy",
    topics.INTENT_TAKEN: "sensor_msgs/msg/TimeReference",
    topics.MARKS: CUE_TYPE,
    topics.GOAL_PLACE: CUE_TYPE,
    topics.GOAL_REQUEST: CUE_TYPE,
    topics.GOAL_POSE: "geometry_msgs/msg/PoseStamped",
    topics.QOO: "std_msgs/msg/Float32",
    topics.FATIGUE: "std_msgs/msg/Float32",
    topics.ODOM: "nav_msgs/msg/Odometry",
    topics.JOINT_STATES: "sensor_msgs/msg/JointState",
    topics.DIAGNOSTICS: "diagnostic_msgs/msg/DiagnosticArray",
}
"""Subscribed before they appear. The type or QoS of the others depends on their publisher."""

_GLOBAL_TOPICS = (topics.DIAGNOSTICS, topics.CLOCK, topics.TF, f"{topics.TF}_static")
_IMAGE_TYPE = "sensor_msgs/msg/Image"  # one depth camera would write 11 GB in an hour
_QUEUE_DEPTH = 2000  # rides out a disk that stalls
_LAST_MESSAGES_S = 0.3
_MAKE_ROOM_PERIOD_S = 60.0
_UNLIMITED = QosTime(0, 0)


class _Needs(NamedTuple):
    """What a subscription may ask for, and still match every publisher."""

    reliable: bool = True
    latched: bool = False


class RecorderNode(ChairNode):
    """Whatever goes wrong with the bag is reported, and never ends the drive."""

    def __init__(self) -> None:
        super().__init__("recorder")
        settings = self.declare_settings(RecorderSettings)
        self._folder, self._limit_gb = Path(settings.directory).expanduser(), settings.keep_gb
        self._is_within_limit = True
        self._subscribed: dict[tuple[str, str], tuple[Any, _Needs]] = {}
        self._offered: dict[tuple[str, str], list[Qos]] = {}
        self._unknown_types: set[str] = set()
        self._bag: BagWriter | None = None
        self._refusal = ""
        try:
            self._bag = BagWriter(self._folder, resume=True, compress=settings.compress)
        except InputError as error:
            self._refusal = str(error)
            return
        text = typestore().types[CUE_TYPE](DriveInfo.gather(settings).to_json())
        self._info = bytes(typestore().serialize_cdr(text, CUE_TYPE))
        self._describe_drive()
        if self._limit_gb:
            self._make_room()
            self.every(_MAKE_ROOM_PERIOD_S, self._make_room)
        for topic, type_name in _KNOWN_TYPES.items():
            self._subscribe(self.resolve_topic_name(topic), type_name, _Needs())
        self._discover()
        self.every(FLUSH_PERIOD_S, self._tick)

    def status(self) -> Status:
        if self._bag is None:
            return Status(Level.ERROR, f"not recording: {self._refusal}")
        values = {"written": str(self._bag.written), "dropped": str(self._bag.dropped)}
        if self._unknown_types:
            values["types_not_installed"] = ", ".join(sorted(self._unknown_types))
        if self._bag.problem:
            problem = self._bag.problem.replace("No space left on device", "the disk is full")
            return Status(Level.ERROR, f"not recording to {self._folder}: {problem}", values)
        if self._bag.dropped:
            return Status(Level.WARN, f"recording to {self._folder} again, after a gap", values)
        if not self._is_within_limit:
            text = f"recording to {self._folder}, over the limit of {self._limit_gb:g} GB"
            return Status(Level.WARN, text, values)
        return Status(Level.OK, f"recording to {self._folder}", values)

    def close(self) -> None:
        if self._bag is not None:
            spin_until(self, lambda: False, _LAST_MESSAGES_S)  # such as the last zero velocity
            self._bag.close()

    def _tick(self) -> None:
        assert self._bag is not None
        self._bag.flush(time.monotonic())
        self._describe_drive()
        self._discover()

    def _describe_drive(self) -> None:
        """Begin each file with what made it, so that any one of them stands alone."""
        topic = self.resolve_topic_name(topics.DRIVE_INFO)
        if self._bag and not self._bag.has_topic(topic):
            self._bag.write(topic, CUE_TYPE, self.get_clock().now().nanoseconds, self._info)

    def _make_room(self) -> None:
        self._is_within_limit = make_room(self._folder, self._limit_gb * 1e9)

    def _discover(self) -> None:
        prefix = self.get_namespace().rstrip("/") + "/"
        for topic, _ in self.get_topic_names_and_types():
            ours = topic.startswith(prefix) and "/_" not in topic and topic != "/parameter_events"
            if ours or topic in _GLOBAL_TOPICS:
                for type_name, profiles in self._offers(topic).items():
                    if type_name == _IMAGE_TYPE:
                        continue
                    needs = _Needs(
                        all(p.reliability == ReliabilityPolicy.RELIABLE for p in profiles),
                        all(p.durability == DurabilityPolicy.TRANSIENT_LOCAL for p in profiles),
                    )
                    self._subscribe(topic, type_name, needs)

    def _offers(self, topic: str) -> dict[str, list[QoSProfile]]:
        profiles: dict[str, list[QoSProfile]] = {}
        for publisher in self.get_publishers_info_by_topic(topic):
            profiles.setdefault(publisher.topic_type, []).append(publisher.qos_profile)
        return profiles

    def _subscribe(self, topic: str, type_name: str, needs: _Needs) -> None:
        """Subscribe, or do so anew if a publisher has come that offers less than is asked."""
        key = (topic, type_name)
        if key in self._subscribed:
            subscription, asked = self._subscribed[key]
            needs = _Needs(asked.reliable and needs.reliable, asked.latched and needs.latched)
            if needs == asked:
                return
            self.destroy_subscription(subscription)
        if (message_class := self._message_class(type_name)) is None:
            return
        profile = QoSProfile(depth=_QUEUE_DEPTH)
        if not needs.reliable:
            profile.reliability = ReliabilityPolicy.BEST_EFFORT
        if needs.latched:
            profile.durability = DurabilityPolicy.TRANSIENT_LOCAL
        subscription = self.create_subscription(
            message_class,
            topic,
            lambda data, info: self._record(key, data, info),
            profile,
            raw=True,
        )
        self._subscribed[key] = (subscription, needs)

    def _message_class(self, type_name: str) -> Any:
        if type_name not in self._unknown_types:
            module, _, name = type_name.replace("/", ".").rpartition(".")
            try:
                if module.count(".") == 1 and module.endswith(".msg"):
                    return getattr(importlib.import_module(module), name)
            except (ImportError, AttributeError):
                pass
            self._unknown_types.add(type_name)
        return None

    def _record(self, key: tuple[str, str], data: bytes, info: Mapping[str, Any]) -> None:
        assert self._bag is not None
        topic, type_name = key
        if key not in self._offered:
            self._offered[key] = [_stored(p) for p in self._offers(topic).get(type_name, [])]
        received_ns = self.get_clock().now().nanoseconds
        age_ns = max(time.time_ns() - info["source_timestamp"], 0) * bool(info["source_timestamp"])
        self._bag.write(topic, type_name, received_ns, data, self._offered[key], age_ns=age_ns)


def _stored(profile: QoSProfile) -> Qos:
    """Return the part of a publisher's QoS that a player needs to match the same subscribers."""
    return Qos(
        QosHistory.KEEP_LAST,
        profile.depth or 10,  # discovery does not always tell
        QosReliability(int(profile.reliability)),
        QosDurability(int(profile.durability)),
        deadline=_UNLIMITED,
        lifespan=_UNLIMITED,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=_UNLIMITED,
        avoid_ros_namespace_conventions=False,
    )


def main() -> int:
    """Run the node."""
    return run_node(RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
