"""Range readings and scanners' mounts, from ROS messages."""

import importlib
import importlib.util
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from bci_wheelchair_control.perception.mounts import Mount, StaticTransforms

TF_STATIC = "/tf_static"

_KEPT = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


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

    def update(self, name: str, frame: str, on_change: Callable[[Mount], object]) -> None:
        """Call back with a scanner's mount, if there is news of it since the last call."""
        if name not in self._found or self._found[name][0] != frame:
            mount = self._transforms.mount(frame)
            self._found[name] = frame, mount
            if mount:
                on_change(mount)

    def _on_transforms(self, message: Any) -> None:
        self._transforms.add(message.transforms)
        self._found.clear()
