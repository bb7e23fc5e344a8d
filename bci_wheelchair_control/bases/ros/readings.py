"""Publishes what a base has measured.

Each message is built once and refilled, since building one costs more than sending it.
"""

import array
import importlib.util
import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import Odometry as OdometryMessage
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, CameraInfo, Image, JointState, LaserScan, Range

from bci_wheelchair_control.bases.base import BaseReading, DepthImage, Scan
from bci_wheelchair_control.bases.odometry import Odometry
from bci_wheelchair_control.bases.settings import BaseSettings
from bci_wheelchair_control.core import frames
from bci_wheelchair_control.core.poses import quaternion
from bci_wheelchair_control.geometry import Geometry, Pose, RangeSensor
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros import messages, qos

_X_Y_YAW = [0, 7, 35]
_Z_ROLL_PITCH = [14, 21, 28]
_ON_THE_FLOOR_VARIANCE = 1e-6


class _Outlet:
    """A publisher and its one message."""

    def __init__(self, node: Node, topic: str, message: Any, frame: str = "") -> None:
        self.message = message
        self._publisher = node.create_publisher(type(message), topic, qos.LATEST)
        if frame:
            message.header.frame_id = frame

    @property
    def wanted(self) -> bool:
        return self._publisher.get_subscription_count() > 0

    def send(self, stamp: Any = None) -> None:
        if stamp is not None:
            self.message.header.stamp = stamp
        self._publisher.publish(self.message)


class ReadingPublisher:
    """The sensor topics. Those that not every base has appear with their first value."""

    def __init__(self, node: Node, geometry: Geometry, settings: BaseSettings) -> None:
        self._node = node
        self._geometry = geometry
        self._optional: dict[str, _Outlet] = {}
        self._joints = _Outlet(node, topics.JOINT_STATES, JointState(name=frames.WHEEL_JOINTS))
        self._tf = _transform_outlet(node) if settings.publish_tf else None
        self._sonars = self._range_outlets("")
        self._clamped = self._range_outlets("/clamped") if settings.clamp_ranges else {}

    def publish(self, reading: BaseReading, odometry: Odometry, stamp_s: float) -> None:
        """Publish whatever is new in a reading."""
        stamp = messages.to_stamp(stamp_s)
        if reading.clock_s is not None:
            clock = self._outlet(topics.CLOCK, Clock)
            clock.message.clock = messages.to_stamp(reading.clock_s)
            clock.send()
        if reading.wheel_angles_rad is not None:
            self._publish_odometry(odometry, stamp)
            if self._joints.wanted:
                self._joints.message.position = array.array("d", reading.wheel_angles_rad)
                self._joints.message.velocity = array.array("d", odometry.wheel_speeds_rad_s)
                self._joints.send(stamp)
        self._publish_ranges(reading, stamp)
        for name, scan in reading.scans.items():
            if name in self._geometry.lidars:
                self._publish_scan(name, scan, stamp)
        for name, image in reading.depth_images.items():
            self._publish_image(name, image, stamp)
        for name, range_m in reading.cliff_ranges_m.items():
            self._publish_cliff(name, range_m, stamp)
        if reading.battery_v is not None:
            self._publish_battery(reading.battery_v, stamp)
        if reading.true_pose is not None:
            true_pose = self._outlet(topics.TRUE_POSE, PoseStamped, frames.ROOM)
            if true_pose.wanted:
                pose = true_pose.message.pose
                _place(pose.position, pose.orientation, reading.true_pose)
                true_pose.send(stamp)

    def _outlet(self, topic: str, make_message: Callable[[], Any], frame: str = "") -> _Outlet:
        if topic not in self._optional:
            self._optional[topic] = _Outlet(self._node, topic, make_message(), frame)
        return self._optional[topic]

    def _range_outlets(self, suffix: str) -> dict[str, _Outlet]:
        return {
            name: _Outlet(
                self._node, topics.sonar(name) + suffix, _range_message(sensor), frames.sonar(name)
            )
            for name, sensor in self._geometry.sonars.items()
        }

    def _publish_odometry(self, odometry: Odometry, stamp: Any) -> None:
        outlet = self._outlet(topics.ODOM, _odometry_message, frames.ODOM)
        pose, twist = outlet.message.pose, outlet.message.twist
        _place(pose.pose.position, pose.pose.orientation, odometry.pose)
        twist.twist.linear.x, twist.twist.angular.z = map(float, odometry.velocity)
        pose.covariance[_X_Y_YAW] = odometry.pose_variances
        twist.covariance[_X_Y_YAW] = odometry.velocity_variances
        outlet.send(stamp)
        if self._tf is not None:
            (stamped,) = self._tf.message.transforms
            stamped.header.stamp = stamp
            _place(stamped.transform.translation, stamped.transform.rotation, odometry.pose)
            self._tf.send()

    def _publish_ranges(self, reading: BaseReading, stamp: Any) -> None:
        for name, range_m in reading.ranges_m.items():
            if sonar := self._sonars.get(name):
                sonar.message.range = float(range_m)
                sonar.send(stamp)
            if (clamped := self._clamped.get(name)) and not math.isnan(range_m):
                message = clamped.message
                message.range = min(max(float(range_m), message.min_range), message.max_range)
                clamped.send(stamp)

    def _publish_scan(self, name: str, scan: Scan, stamp: Any) -> None:
        lidar = self._geometry.lidars[name]
        outlet = self._outlet(topics.scan(name), LaserScan, frames.lidar(name))
        message = outlet.message
        message.scan_time = 1 / lidar.rate_hz
        message.angle_min = float(scan.first_angle_rad)
        message.angle_increment = float(scan.angle_step_rad)
        message.angle_max = message.angle_min + message.angle_increment * (len(scan.ranges_m) - 1)
        message.range_min, message.range_max = lidar.min_range_m, lidar.max_range_m
        message.ranges = array.array("f", scan.ranges_m.astype("float32").tobytes())
        message.time_increment = abs(scan.sweep_s) / max(len(scan.ranges_m) - 1, 1)
        if scan.sweep_s and lidar.driver != "ldlidar":  # the others stamp the sweep's start
            stamp = messages.to_stamp(max(messages.stamp_seconds(stamp) - abs(scan.sweep_s), 0.0))
        outlet.send(stamp)

    def _publish_image(self, name: str, image: DepthImage, stamp: Any) -> None:
        """Use the usual topics, whatever the geometry names: those are a real camera's."""
        topic, frame, lens = topics.depth(name), frames.optical(name), image.lens
        info = self._outlet(topics.camera_info(topic), CameraInfo, frame)
        info.message.width, info.message.height = lens.width, lens.height
        info.message.k = [lens.fx, 0.0, lens.cx, 0.0, lens.fy, lens.cy, 0.0, 0.0, 1.0]
        info.send(stamp)
        outlet, is_float = self._outlet(topic, Image, frame), image.depths.dtype.kind == "f"
        message, depths = outlet.message, image.depths.astype("<f4" if is_float else "<u2")
        message.encoding = "32FC1" if is_float else "16UC1"
        (message.height, message.width), message.step = depths.shape, depths[0].nbytes
        message.data = array.array("B", depths.tobytes())
        outlet.send(stamp)

    def _publish_cliff(self, name: str, range_m: float, stamp: Any) -> None:
        sensor = self._geometry.cliff_sensors[name]
        outlet = self._outlet(topics.cliff(name), Range, frames.cliff(name))
        message = outlet.message
        message.radiation_type, message.range = Range.INFRARED, float(range_m)
        message.min_range, message.max_range = sensor.min_range_m, sensor.max_range_m
        outlet.send(stamp)

    def _publish_battery(self, battery_v: float, stamp: Any) -> None:
        outlet = self._outlet(topics.BATTERY, BatteryState)
        if outlet.wanted:
            for unmeasured in ("temperature", "current", "charge", "capacity", "percentage"):
                setattr(outlet.message, unmeasured, math.nan)
            outlet.message.design_capacity = math.nan
            outlet.message.voltage, outlet.message.present = float(battery_v), True
            outlet.send(stamp)


def _transform_outlet(node: Node) -> _Outlet | None:
    if importlib.util.find_spec("tf2_msgs") is None:
        return None
    transform = TransformStamped(child_frame_id=frames.BASE)
    transform.header.frame_id = frames.ODOM
    message = importlib.import_module("tf2_msgs.msg").TFMessage(transforms=[transform])
    return _Outlet(node, topics.TF, message)


def _odometry_message() -> OdometryMessage:
    message = OdometryMessage(child_frame_id=frames.BASE)
    message.pose.covariance[_Z_ROLL_PITCH] = _ON_THE_FLOOR_VARIANCE
    message.twist.covariance[_Z_ROLL_PITCH] = _ON_THE_FLOOR_VARIANCE
    return message


def _range_message(sensor: RangeSensor) -> Range:
    return Range(
        radiation_type=Range.INFRARED if sensor.infrared else Range.ULTRASOUND,
        field_of_view=math.radians(sensor.field_of_view_deg),
        min_range=sensor.min_range_m,
        max_range=sensor.max_range_m,
    )


def _place(position: Any, orientation: Any, pose: Pose) -> None:
    position.x, position.y = float(pose.x_m), float(pose.y_m)
    orientation.x, orientation.y, orientation.z, orientation.w = quaternion(pose.yaw_rad)
