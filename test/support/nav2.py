"""A double of Nav2, with the habits of its jazzy and kilted branches that matter to the chair.

AMCL latches its pose, speaks only after the robot has moved, and ignores a start in another frame.
The controller publishes only while someone listens, and ends a goal with one zero.
"""

import cmath
import math
import uuid

import numpy as np
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TwistStamped

from bci_wheelchair_control.core.plane import position, relative
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.navigation.ros.conversions import estimate_message
from bci_wheelchair_interfaces.ros import messages, qos


class Nav2:
    """Drives straight at its goal. It counts requests to cancel, and carries on regardless."""

    def __init__(self, node):
        self._node = node
        self.goal = self._pose = self._said = None
        self.cancels = self.velocities = 0
        self._is_started = False
        self._goals = GoalStatusArray()
        self._amcl = node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", qos.STATE)
        self._cmd_vel = node.create_publisher(TwistStamped, "cmd_vel_nav", 1)
        action = "navigate_to_pose/_action"
        self._status = node.create_publisher(GoalStatusArray, f"{action}/status", qos.STATE)
        node.create_service(CancelGoal, f"{action}/cancel_goal", self._on_cancel)
        node.create_subscription(PoseWithCovarianceStamped, "initialpose", self._on_start, 1)
        node.create_subscription(PoseStamped, "goal_pose", self._on_goal, 1)
        node.create_subscription(PoseStamped, "sim/pose", self._on_truth, qos.SENSOR)
        node.create_timer(0.05, self._control)

    def end(self, status):
        if self.goal:
            self.goal, self._goals.status_list[-1].status = None, status
            self._status.publish(self._goals)
            self._send(0.0, 0.0)

    def _on_start(self, message):
        self._is_started |= message.header.frame_id.lstrip("/") == "map"

    def _on_cancel(self, _request, response):
        self.cancels += 1
        return response

    def _on_goal(self, message):
        assert message.header.frame_id == "map"
        self.end(GoalStatus.STATUS_ABORTED)  # as a goal that is preempted is
        status = GoalStatus(status=GoalStatus.STATUS_EXECUTING)
        status.goal_info.goal_id.uuid = np.frombuffer(uuid.uuid4().bytes, np.uint8)
        self._goals.status_list.append(status)
        self._status.publish(self._goals)
        self.goal = floor_pose(message.pose)

    def _on_truth(self, message):
        self._pose = floor_pose(message.pose)
        has_moved = not self._said or max(map(abs, relative(self._pose, self._said))) > 0.1
        if self._is_started and has_moved:
            self._said = self._pose
            self._amcl.publish(estimate_message(message.header, self._pose, 0.01 * np.eye(3)))

    def _control(self):
        if self.goal and self._pose:
            ahead = position(relative(self.goal, self._pose))
            if abs(ahead) < 0.15:
                self.end(GoalStatus.STATUS_SUCCEEDED)
            else:
                self._send(0.5 * math.cos(cmath.phase(ahead)), cmath.phase(ahead))

    def _send(self, linear_m_s, angular_rad_s):
        if self._cmd_vel.get_subscription_count():
            message = TwistStamped(header=messages.header(self._node.now_s(), "base_link"))
            message.twist.linear.x, message.twist.angular.z = linear_m_s, angular_rad_s
            self._cmd_vel.publish(message)
            self.velocities += 1
