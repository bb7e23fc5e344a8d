"""Odometry, range readings and scanners' mounts, from ROS messages."""

import functools
import importlib
import importlib.util
import math
import time
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import LaserScan, Range

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.perception.mounts import Mount, StaticTransforms
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode

TF_STATIC = "/tf_static"

_KEPT = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def arrival(node: ChairNode, message: Any) -> tuple[float, float]:
    """Return the monotonic time, and the age of a message's stamp."""
    return time.monotonic(), node.now_s() - messages.stamp_seconds(message.header.stamp)


def listen_to_sensors(
    node: ChairNode,
    costmap: LocalCostmap,
    on_scan: Callable[[str, Scan, float, float], object],
    on_range: Callable[[str, float, float, float], object],
    sonars: list[str],
) -> None:
    """Hand odometry to `costmap`, and each reading to a callback with its name, time and age."""

    def take_odometry(message: Odometry) -> None:
        costmap.on_odometry(floor_pose(message.pose.pose), *arrival(node, message))

    def take_range(name: str, message: Range) -> None:
        # Some drivers report their limit when nothing is in range.
        is_clear = 0 < message.max_range <= message.range <= 2 * message.max_range
        on_range(name, math.inf if is_clear else message.range, *arrival(node, message))

    def take_mount(name: str, mount: Mount) -> None:
        costmap.scanners[name].scanner.set_mount(mount.pose, upside_down=mount.upside_down)

    def take_scan(name: str, message: LaserScan) -> None:
        mounts.update(name, message.header.frame_id, functools.partial(take_mount, name))
        scan, late_s = read_scan(message, costmap.geometry.lidars[name].driver)
        now_s, age_s = arrival(node, message)
        on_scan(name, scan, now_s, age_s - min(late_s, max(age_s, 0.0)))

    mounts = MountListener(node)
    subscribe = functools.partial(node.create_subscription, qos_profile=qos.SENSOR)
    subscribe(Odometry, topics.ODOM, take_odometry)
    for name in sonars:
        subscribe(Range, topics.sonar(name), functools.partial(take_range, name))
    for name in costmap.scanners:
        subscribe(LaserScan, topics.scan(name), functools.partial(take_scan, name))


class MountListener:
    """Follows `/tf_static`, if `tf2_msgs` is installed. ROS from pip does not have it."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._transforms = StaticTransforms()
        self._found: dict[str, tuple[str, Mount | None]] = {}
        self._can_read = importlib.util.find_spec("tf2_msgs") is not None
        if self._can_read:
            kind = importlib.import_module("tf2_msgs.msg").TFMessage
            node.create_subscription(kind, TF_STATIC, self._on_transforms, _KEPT)

    @property
    def is_missing_out(self) -> bool:
        """Whether something publishes transforms that cannot be read here."""
        return not self._can_read and self._node.count_publishers(TF_STATIC) > 0

    def update(self, name: str, frame: str, on_change: Callable[[Mount], None]) -> None:
        """Call back with a scanner's mount, if there is news of it since the last call."""
        if name not in self._found or self._found[name][0] != frame:
            mount = self._transforms.mount(frame)
            self._found[name] = frame, mount
            if mount:
                on_change(mount)

    def _on_transforms(self, message: Any) -> None:
        self._transforms.add(message.transforms)
        self._found.clear()
