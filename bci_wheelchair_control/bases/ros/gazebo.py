"""Joins the Gazebo base to the topics of ros_gz_bridge."""

import functools
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import Image, LaserScan

from bci_wheelchair_control.bases import gazebo
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Geometry, Velocity
from bci_wheelchair_interfaces.ros import messages, qos

_KINDS = {"Odometry": Odometry, "LaserScan": LaserScan, "Image": Image}
_LAST_ZERO_WAIT = Duration(seconds=0.5)


class _BridgedBase(gazebo.GazeboBase):
    def __init__(self, node: Node, geometry: Geometry) -> None:
        super().__init__(geometry, self._publish)
        self._publisher = node.create_publisher(Twist, gazebo.CMD_VEL, qos.LATEST)
        for route in gazebo.routes(geometry):
            take = functools.partial(self._take_message, route)
            node.create_subscription(_KINDS[route.kind], route.ros_topic, take, qos.SENSOR)

    def close(self) -> None:
        super().close()
        self._publisher.wait_for_all_acked(_LAST_ZERO_WAIT)

    def _publish(self, velocity: Velocity) -> None:
        message = Twist()
        message.linear.x, message.angular.z = map(float, velocity)
        self._publisher.publish(message)

    def _take_message(self, route: gazebo.Route, message: Any) -> None:
        if route.kind == "Odometry":
            clock_s = messages.stamp_seconds(message.header.stamp)
            self.take(route, (*floor_pose(message.pose.pose), clock_s))
        elif route.kind == "LaserScan":
            ranges_m = np.asarray(message.ranges, float).tobytes()
            self.take(route, (message.angle_min, message.angle_increment, ranges_m))
        else:
            self.take(route, (message.height, message.width, bytes(message.data)))


def connect(node: Node, geometry: Geometry) -> gazebo.GazeboBase:
    """Return a Gazebo base that listens and speaks through this node."""
    return _BridgedBase(node, geometry)
