"""Following a camera's `camera_info`."""

import math
import time
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import CameraInfo

from bci_wheelchair_control.bases.base import Lens
from bci_wheelchair_control.ros.depth import read_lens
from bci_wheelchair_interfaces.ros import qos

RESTART_S = 0.5
"""After a silence this long the driver may have been started again, with another lens."""


class LensListener:
    """Listens only while the lens may have changed, since every message costs CPU time."""

    def __init__(self, node: Node, topic: str) -> None:
        self._node, self._topic = node, topic
        self._lens: Lens | None = None
        self._size, self._imaged_s, self._is_current = (0, 0), -math.inf, False
        self._subscription: Any = self._subscribe()

    def lens_of(self, image: Any) -> Lens | None:
        """Return the lens of a `sensor_msgs/Image` that has just come, if one has been heard."""
        size, now_s = (image.width, image.height), time.monotonic()
        if size != self._size or now_s - self._imaged_s > RESTART_S:
            self._is_current = False
        self._size, self._imaged_s = size, now_s
        if self._is_current and self._subscription:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None
        elif not (self._is_current or self._subscription):
            self._subscription = self._subscribe()
        return self._lens

    def _subscribe(self) -> Any:
        return self._node.create_subscription(CameraInfo, self._topic, self._take, qos.SENSOR)

    def _take(self, message: CameraInfo) -> None:
        self._lens = read_lens(message)
        self._is_current = self._lens.fx > 0  # a driver may not have read its calibration yet
