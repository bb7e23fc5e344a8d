"""Nav2 as the planner and AMCL as the localizer, through their standard topics.

Nav2's velocity passes only during a trip. So a stop holds whether or not Nav2 heeds the request to
cancel its goal, and steering stays with the built-in planner.
"""

import math
import time

import numpy as np
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TwistStamped
from nav_msgs.msg import Path

from bci_wheelchair_control.core import frames, reasons
from bci_wheelchair_control.core.plane import position, relative
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.messages.orders import YIELD_S
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.localization.amcl import AmclPose
from bci_wheelchair_control.navigation.ros import conversions
from bci_wheelchair_control.navigation.routing import endings
from bci_wheelchair_control.navigation.routing.path_follower import PathFollower
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode

VELOCITY_TIMEOUT_S = 0.3
SETTLED_S = 0.5
ARRIVED_M, ARRIVED_RAD = 0.3, math.radians(15)
START_COVARIANCE = np.diag([0.25**2, 0.25**2, math.radians(10) ** 2])
SILENT = reasons.silent("Nav2", "See that it runs, and publishes TwistStamped on cmd_vel_nav.")

_ACTIVE = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)


def amcl_pose(node: ChairNode, costmap: LocalCostmap) -> AmclPose:
    """Return a source of poses that listens to AMCL."""
    starts = node.create_publisher(PoseWithCovarianceStamped, topics.INITIAL_POSE, qos.LATEST)

    def send_start(pose: Pose) -> None:
        header = messages.header(node.now_s(), frames.ROOM)
        starts.publish(conversions.estimate_message(header, pose, START_COVARIANCE))

    def on_pose(message: PoseWithCovarianceStamped) -> None:
        age_s = node.now_s() - messages.stamp_seconds(message.header.stamp)
        covariance = np.reshape(message.pose.covariance, (6, 6))[conversions.X_Y_YAW]
        odometry = costmap.tracker.at(time.monotonic() - age_s)
        source.on_pose(floor_pose(message.pose.pose), covariance, odometry)

    source = AmclPose(send_start)
    node.create_subscription(PoseWithCovarianceStamped, topics.MAP_POSE, on_pose, qos.STATE)
    return source


class Nav2PathFollower(PathFollower):
    """A trip that Nav2's `bt_navigator` is given on `goal_pose`."""

    def __init__(self, node: ChairNode) -> None:
        super().__init__()
        self._node = node
        self._goals = node.create_publisher(PoseStamped, topics.GOAL_POSE, qos.LATEST)
        self._cancel = node.create_client(CancelGoal, f"{topics.NAV2_ACTION}/cancel_goal")
        status = f"{topics.NAV2_ACTION}/status"
        node.create_subscription(GoalStatusArray, status, self._on_status, qos.STATE)
        node.create_subscription(TwistStamped, topics.CMD_VEL_NAV, self._on_velocity, qos.SENSOR)
        node.create_subscription(Path, topics.NAV2_PLAN, self._on_plan, qos.LATEST)
        self._statuses: dict[bytes, int] = {}
        self._earlier_goals: set[bytes] = set()
        self._route, self._velocity, self._heard_s = paths.NO_PATH, Velocity(), -math.inf

    @property
    def route(self) -> Floats:
        return self._route

    def start(self, goal: Pose, route: Floats, here: Pose, now_s: float) -> None:
        super().start(goal, route, here, now_s)
        self._goal, self._route, self._velocity, self._moved_s = goal, route, Velocity(), now_s
        self._earlier_goals = set(self._statuses)
        header = messages.header(self._node.now_s(), frames.ROOM)
        self._goals.publish(conversions.pose_message(header, goal))

    def halt(self) -> None:
        if self._cancel.service_is_ready():
            request = CancelGoal.Request()  # with no id, it is for every goal up to its stamp
            request.goal_info.stamp = messages.to_stamp(self._node.now_s())
            self._cancel.call_async(request)

    def step(self, here: Pose, speed_m_s: float, now_s: float, step_s: float) -> Velocity:  # noqa: ARG002
        is_fresh = now_s - self._heard_s < VELOCITY_TIMEOUT_S
        linear_m_s, angular_rad_s = self._velocity if is_fresh else Velocity()
        if linear_m_s or angular_rad_s:
            self._moved_s = now_s
        still_s, off = now_s - self._moved_s, relative(here, self._goal)
        self.is_yielding = still_s > SETTLED_S
        ours = [code for goal, code in self._statuses.items() if goal not in self._earlier_goals]
        if self.is_yielding and abs(position(off)) < ARRIVED_M and abs(off.yaw_rad) < ARRIVED_RAD:
            self.has_arrived = True
        elif GoalStatus.STATUS_ABORTED in ours:
            self.ending = endings.cannot_get_there("Nav2 has given up")
        elif len(ours) > 1:
            self.ending = reasons.second_publisher(topics.GOAL_POSE)
        elif still_s > YIELD_S:
            self.ending = endings.WAITED if is_fresh else SILENT
        share = speed_m_s / max(abs(linear_m_s), speed_m_s, 1e-6)
        return Velocity(share * linear_m_s, share * angular_rad_s)

    def _on_status(self, message: GoalStatusArray) -> None:
        self._statuses = {bytes(s.goal_info.goal_id.uuid): s.status for s in message.status_list}

    def _on_velocity(self, message: TwistStamped) -> None:
        velocity = Velocity(message.twist.linear.x, message.twist.angular.z)
        is_for_earlier = any(self._statuses.get(goal) in _ACTIVE for goal in self._earlier_goals)
        if all(map(math.isfinite, velocity)) and not is_for_earlier:
            self._velocity, self._heard_s = velocity, time.monotonic()

    def _on_plan(self, message: Path) -> None:
        route = np.array([floor_pose(stamped.pose) for stamped in message.poses]).reshape(-1, 3)
        if len(route) and np.isfinite(route).all():
            route[:, 2] = np.unwrap(route[:, 2])
            self._route = route
