"""Listening to sensors that have drivers of their own. Nothing is published."""

import functools
import time
from collections.abc import Iterable
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, Image, LaserScan, Range

from bci_wheelchair_bringup.doctor.floor_sensors import MAX_IMAGES, Readings
from bci_wheelchair_bringup.doctor.scanners import Heard, Sighting
from bci_wheelchair_control.bases.base import Lens
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Geometry, Pose
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.ros.depth import read_image, read_lens
from bci_wheelchair_control.ros.readers import read_range
from bci_wheelchair_control.ros.sensors import MountListener
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ros_context, spin_until

DISCOVERY_S = 7.0
"""Fast DDS repeats an announcement that was missed only every 3 s."""


class _Listener(Node):
    def __init__(self, names: Iterable[str], odom_topic: str) -> None:
        super().__init__("doctor")
        self.heard = {name: Heard() for name in names}
        self.mounts = MountListener(self)
        self._pose = Pose()
        self.create_subscription(Odometry, odom_topic, self._on_odometry, qos.SENSOR)
        for name in self.heard:
            on_scan = functools.partial(self._on_scan, name)
            self.create_subscription(LaserScan, topics.scan(name), on_scan, qos.SENSOR)

    def _on_odometry(self, message: Odometry) -> None:
        pose = floor_pose(message.pose.pose)
        if all(abs(value) < 1e6 for value in pose):
            self._pose = pose

    def _on_scan(self, name: str, message: LaserScan) -> None:
        heard, now_s = self.heard[name], self.get_clock().now().nanoseconds * 1e-9
        age_s = now_s - messages.stamp_seconds(message.header.stamp)
        heard.sightings.append(Sighting(read_scan(message)[0], self._pose, time.monotonic(), age_s))
        heard.frame = message.header.frame_id.lstrip("/")
        on_mount = functools.partial(setattr, heard, "mount")
        self.mounts.update(name, message.header.frame_id, on_mount)


def listen_to_scanners(
    names: Iterable[str], listen_s: float, odom_topic: str = topics.ODOM
) -> dict[str, Heard]:
    """Return what each scanner sent in `listen_s`, counted from when the first is heard."""
    with ros_context(["--ros-args", "--disable-external-lib-logs"]) as interrupted:
        node = _Listener(names, odom_topic)
        try:
            everything = node.heard.values()
            if spin_until(node, lambda: any(h.sightings for h in everything), DISCOVERY_S):
                spin_until(node, interrupted, listen_s)
            for name, heard in node.heard.items():
                topic = node.resolve_topic_name(topics.scan(name))
                heard.has_publisher = node.count_publishers(topic) > 0
                heard.has_unread_transforms = node.mounts.is_missing_out
            return node.heard
        finally:
            node.destroy_node()


class _FloorListener(Node):
    def __init__(self, geometry: Geometry) -> None:
        super().__init__("doctor")
        self.heard: dict[str, Readings] = {}
        self._lenses: dict[str, Lens] = {}
        usual = {topics.depth(name): Image for name in geometry.depth_cameras}
        usual |= {topics.cliff(name): Range for name in geometry.cliff_sensors}
        for topic, kind in usual.items():
            heard = self.heard[topic] = Readings(geometry.own_topics.get(topic, topic))
            self.create_subscription(
                kind, heard.topic, functools.partial(self._take, heard), qos.SENSOR
            )
            if kind is Image:
                on_info = functools.partial(self._take_lens, heard.topic)
                self.create_subscription(
                    CameraInfo, topics.camera_info(heard.topic), on_info, qos.SENSOR
                )

    def _take_lens(self, topic: str, message: CameraInfo) -> None:
        self._lenses[topic] = read_lens(message)

    def _take(self, heard: Readings, message: Any) -> None:
        now_s = self.get_clock().now().nanoseconds * 1e-9
        heard.times_s.append(time.monotonic())
        heard.ages_s.append(now_s - messages.stamp_seconds(message.header.stamp))
        if isinstance(message, Range):
            heard.values.append(read_range(message))
        elif heard.topic in self._lenses and len(heard.values) < MAX_IMAGES:
            heard.values.append(read_image(message, self._lenses[heard.topic]))


def listen_to_floor_sensors(geometry: Geometry, listen_s: float) -> dict[str, Readings]:
    """Return what each camera and cliff sensor sent, by its usual topic."""
    with ros_context(["--ros-args", "--disable-external-lib-logs"]) as interrupted:
        node = _FloorListener(geometry)
        try:
            if spin_until(node, lambda: any(h.times_s for h in node.heard.values()), DISCOVERY_S):
                spin_until(node, interrupted, listen_s)
            return node.heard
        finally:
            node.destroy_node()
