"""Joins the Gazebo base to the topics of ros_gz_bridge."""

import functools

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from bci_wheelchair_control.bases import gazebo
from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Geometry, Velocity
from bci_wheelchair_interfaces.ros import messages, qos

_LAST_ZERO_WAIT = Duration(seconds=0.5)


class _BridgedBase(gazebo.GazeboBase):
    def __init__(self, node: Node, geometry: Geometry) -> None:
        super().__init__(geometry, self._publish)
        self._publisher = node.create_publisher(Twist, gazebo.CMD_VEL, qos.LATEST)
        node.create_subscription(Odometry, gazebo.ODOM, self._take_odometry, qos.SENSOR)
        for name in geometry.sonars:
            take = functools.partial(self._take_fan, name)
            node.create_subscription(LaserScan, gazebo.fan_topic(name), take, qos.SENSOR)
        for name in geometry.lidars:
            take = functools.partial(self._take_scan, name)
            node.create_subscription(LaserScan, gazebo.scan_topic(name), take, qos.SENSOR)
        node.create_subscription(Odometry, gazebo.TRUE_POSE, self._take_true_pose, qos.SENSOR)

    def close(self) -> None:
        super().close()
        self._publisher.wait_for_all_acked(_LAST_ZERO_WAIT)

    def _publish(self, velocity: Velocity) -> None:
        message = Twist()
        message.linear.x, message.angular.z = map(float, velocity)
        self._publisher.publish(message)

    def _take_odometry(self, message: Odometry) -> None:
        clock_s = messages.stamp_seconds(message.header.stamp)
        self.on_odometry(floor_pose(message.pose.pose), clock_s)

    def _take_fan(self, name: str, message: LaserScan) -> None:
        self.on_fan(name, np.asarray(message.ranges))

    def _take_scan(self, name: str, message: LaserScan) -> None:
        scan = Scan(message.angle_min, message.angle_increment, np.asarray(message.ranges))
        self.on_scan(scan, name)

    def _take_true_pose(self, message: Odometry) -> None:
        self.on_true_pose(floor_pose(message.pose.pose))


def connect(node: Node, geometry: Geometry) -> gazebo.GazeboBase:
    """Return a Gazebo base that listens and speaks through this node."""
    return _BridgedBase(node, geometry)
