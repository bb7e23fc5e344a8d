"""Checks of what other programs provide: an external base's topics, and odometry."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_control.bases import Base, BaseCommand, BaseReading
from bci_wheelchair_control.bases.measures import PoseAngles
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Body
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ros_context, spin_until

DISCOVERY_S = 5.0
MAX_COMMAND_TIMEOUT_S = 0.5
_WATCH_S = 1.5


class Neighbours(Node):
    """Looks at the running graph. It publishes nothing until it is used `as_base`."""

    def __init__(self, cmd_vel_topic: str, odom_topic: str, *, stamped: bool) -> None:
        super().__init__("doctor")
        self.cmd_vel_topic = self.resolve_topic_name(cmd_vel_topic)
        self.cmd_vel_type = TwistStamped if stamped else Twist
        self.odometry: list[tuple[float, Odometry]] = []
        """Each message, with the ROS time at which it arrived."""
        self._odom_topic = self.create_subscription(
            Odometry, odom_topic, lambda m: self.odometry.append((self.now_s(), m)), qos.SENSOR
        ).topic_name

    def now_s(self) -> float:
        """Return ROS time."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def check_cmd_vel(self) -> Iterator[Finding]:
        """Report whether a driver takes our type of command, and what it says of its timeout."""
        topic, ours = self.cmd_vel_topic, self.cmd_vel_type.__name__
        spin_until(self, lambda: self.count_subscribers(topic) > 0, DISCOVERY_S)
        spin_until(self, lambda: False, _WATCH_S / 3)  # node names are discovered after topics
        drivers = self.get_subscriptions_info_by_topic(topic)
        others = {driver.topic_type.rpartition("/")[2] for driver in drivers} - {ours}
        if not drivers:
            remedy = "start the base's driver, or correct cmd_vel_topic"
            yield Finding("base", Verdict.FAIL, f"nothing listens to {topic}", remedy)
        elif others:
            detail = f"{topic} takes {min(others)}, and not {ours}"
            yield Finding("base", Verdict.FAIL, detail, "correct cmd_vel_stamped")
        elif self.count_publishers(topic):
            yield Finding("base", Verdict.FAIL, f"another program publishes {topic}", "close it")
        else:
            names = sorted({f"{d.node_namespace.rstrip('/')}/{d.node_name}" for d in drivers})
            yield Finding("base", Verdict.OK, f"{', '.join(names)} takes {ours} on {topic}")
            yield self._check_timeout(names)
            if any(self._parameter(name, "open_loop") for name in names):
                detail = "open_loop is set, so odometry is the commanded speed and no measurement"
                yield Finding("odometry", Verdict.FAIL, detail, "set open_loop to false")

    def check_odometry(self, timeout_s: float) -> Finding:
        """Report whether odometry comes often enough, and fresh enough, for the control node."""
        if not spin_until(self, lambda: bool(self.odometry), DISCOVERY_S):
            remedy = "start the program that measures the chair's motion, or correct odom_topic"
            return Finding("odometry", Verdict.FAIL, f"none on {self._odom_topic}", remedy)
        self.odometry.clear()
        start_s = self.now_s()
        spin_until(self, lambda: False, _WATCH_S)
        gap_s = np.diff([start_s, *(time_s for time_s, _ in self.odometry), self.now_s()]).max()
        if gap_s > timeout_s:
            detail = f"{self._odom_topic} was silent for {gap_s:.1f} s"
            return Finding("odometry", Verdict.FAIL, detail, "publish it at 10 Hz or more")
        age_s = min(abs(t - messages.stamp_seconds(m.header.stamp)) for t, m in self.odometry)
        if age_s > timeout_s:
            detail = f"stamps on {self._odom_topic} are {age_s:.1f} s from this computer's time"
            return Finding("odometry", Verdict.FAIL, detail, "check the clocks and use_sim_time")
        rate_hz = len(self.odometry) / _WATCH_S
        return Finding("odometry", Verdict.OK, f"{self._odom_topic} comes at {rate_hz:.0f} Hz")

    def as_base(self, body: Body) -> Base:
        """Return the other program's base, for the check of the wheels to drive."""
        return self.with_odometry(_ExternalBase(self, body), body)

    def with_odometry(self, base: Base, body: Body) -> Base:
        """Return a base whose wheel angles are worked out from the graph's odometry."""
        return _WithOdometry(self, base, body)

    def _check_timeout(self, drivers: list[str]) -> Finding:
        for driver in drivers:
            if (timeout_s := self._parameter(driver, "cmd_vel_timeout")) is not None:
                detail = f"cmd_vel_timeout is {timeout_s:g} s" if timeout_s else "it is turned off"
                if 0 < timeout_s <= MAX_COMMAND_TIMEOUT_S:
                    return Finding("base timeout", Verdict.OK, detail)
                return Finding("base timeout", Verdict.FAIL, detail, "set cmd_vel_timeout to 0.25")
        remedy = "prove that the chair stops by itself, with doctor --wheels-off-floor"
        return Finding("base timeout", Verdict.WARN, "the driver states none", remedy)

    def _parameter(self, node: str, name: str) -> Any:
        """Ask for one at a time: a C++ node answers nothing if any one is unknown to it."""
        client = self.create_client(GetParameters, f"{node}/get_parameters")
        if not spin_until(self, client.service_is_ready, _WATCH_S):
            return None
        answer = client.call_async(GetParameters.Request(names=[name]))
        if not spin_until(self, answer.done, _WATCH_S):
            return None
        for value in answer.result().values:
            return {
                ParameterType.PARAMETER_BOOL: value.bool_value,
                ParameterType.PARAMETER_DOUBLE: value.double_value,
            }.get(value.type)
        return None


class _ExternalBase(Base):
    def __init__(self, node: Neighbours, body: Body) -> None:
        self._node, self._body = node, body
        self._publisher = node.create_publisher(node.cmd_vel_type, node.cmd_vel_topic, qos.LATEST)
        spin_until(node, lambda: self._publisher.get_subscription_count() > 0, DISCOVERY_S)

    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:  # noqa: ARG002
        node, message = self._node, TwistStamped(header=messages.header(self._node.now_s()))
        velocity = self._body.velocity(command.speeds_rad_s)
        message.twist.linear.x, message.twist.angular.z = map(float, velocity)
        self._publisher.publish(message if node.cmd_vel_type is TwistStamped else message.twist)
        return BaseReading()

    def close(self) -> None:
        self.exchange(BaseCommand(), time.monotonic())
        time.sleep(0.3)  # DDS drops the unread messages of a publisher that has gone


class _WithOdometry(Base):
    def __init__(self, node: Neighbours, base: Base, body: Body) -> None:
        self._node, self._base, self._angles = node, base, PoseAngles(body)

    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:
        node, fault = self._node, self._base.exchange(command, now_s).fault
        node.odometry.clear()
        if not spin_until(node, lambda: bool(node.odometry), timeout_s=0.01):
            return BaseReading(fault=fault)
        angles_rad = self._angles.add(floor_pose(node.odometry[-1][1].pose.pose))
        return BaseReading(angles_rad, fault=fault)

    def close(self) -> None:
        self._base.close()


@contextmanager
def neighbours(cmd_vel_topic: str, odom_topic: str, *, stamped: bool) -> Iterator[Neighbours]:
    """Join the graph for as long as the block lasts."""
    with ros_context(["--ros-args", "--disable-external-lib-logs"]):
        signal.signal(signal.SIGINT, signal.default_int_handler)  # Ctrl-C must end a question
        node = Neighbours(cmd_vel_topic, odom_topic, stamped=stamped)
        try:
            yield node
        finally:
            node.destroy_node()
