"""The plain value in each topic's message. These need no ROS, so a bag is read by the same code."""

import math
from collections.abc import Callable
from typing import Any

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.poses import floor_pose, map_pose
from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.messages.orders import Order, Progress
from bci_wheelchair_control.messages.state import GoalRequest
from bci_wheelchair_interfaces import intent_fields, topics
from bci_wheelchair_interfaces.errors import InputError

GOAL_TOPICS = (topics.GOAL_PLACE, topics.GOAL_POSE, topics.GOAL_REQUEST)
"""A goal with no stamp is as old as its sending."""


def read_value(topic: str, message: Any) -> Any:
    """Return what a listener gets, which is None for a message that cannot be read."""
    read = _READERS.get(topic) or _READERS.get(topic.partition("/")[0])
    try:
        return read(message) if read else message.data
    except InputError:
        return None


def read_range(message: Any) -> float:
    """Return a `sensor_msgs/Range` by REP-117. Some drivers give their limit for no echo."""
    is_clear = 0 < message.max_range <= message.range <= 2 * message.max_range
    return math.inf if is_clear else message.range


def _goal_pose(message: Any) -> Pose | reasons.Reason:
    try:
        return map_pose(message.header, message.pose)
    except InputError as error:
        return reasons.bad_goal(str(error))


def _proposal(message: Any) -> Velocity:
    return Velocity(message.twist.linear.x, message.twist.angular.z)


_READERS: dict[str, Callable[[Any], Any]] = {
    topics.INTENT: intent_fields.unpack,
    topics.ODOM: lambda message: floor_pose(message.pose.pose),
    "sonar": read_range,
    "cliff": read_range,
    topics.JOY: lambda message: (list(message.axes), list(message.buttons)),
    topics.OPERATOR_ALIVE: lambda _: None,
    topics.GOAL_POSE: _goal_pose,
    topics.GOAL_REQUEST: lambda message: GoalRequest.from_json(message.data),
    topics.ORDER: lambda message: Order.from_json(message.data),
    topics.PROGRESS: lambda message: Progress.from_json(message.data),
    **{topics.proposals(nav2=nav2): _proposal for nav2 in (False, True)},
}
