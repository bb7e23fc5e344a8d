"""The control node's topics by which a program sends the chair to a place."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String

from bci_wheelchair_control.core.poses import map_pose
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode

MAX_AGE_S = 1.0
MAX_NAME_CHARACTERS = 200


def listen_to_goals(
    node: ChairNode, go_to: Callable[[str | Pose, float, float], bool], *, nav2: bool
) -> None:
    """Subscribe to `goal_place` and, unless it is Nav2's, to `goal_pose`.

    Args:
        node: The control node.
        go_to: Takes the place, the time and when it was asked for; returns whether it sets off.
        nav2: Whether Nav2 runs.
    """

    def order(place: str | Pose, age_s: float) -> None:
        now_s = time.monotonic()
        if abs(age_s) > MAX_AGE_S:
            node.get_logger().warning(f"a goal is ignored: its time is {age_s:.1f} s off")
        elif not go_to(place, now_s, now_s - max(age_s, 0.0)):
            node.get_logger().warning("a goal is ignored: the chair is parked or may not move")

    def on_place(message: String, info: Any) -> None:
        order(message.data[:MAX_NAME_CHARACTERS], _in_transit_s(info))

    def on_pose(message: PoseStamped, info: Any) -> None:
        stamp_s = messages.stamp_seconds(message.header.stamp)
        try:
            pose = map_pose(message.header, message.pose)
        except InputError as error:
            node.get_logger().warning(f"{topics.GOAL_POSE} is ignored: {error}")
        else:
            order(pose, node.now_s() - stamp_s if stamp_s else _in_transit_s(info))

    node.create_subscription(String, topics.GOAL_PLACE, on_place, qos.LATEST)
    if not nav2:
        node.create_subscription(PoseStamped, topics.GOAL_POSE, on_pose, qos.LATEST)


def _in_transit_s(info: Any) -> float:
    """Return the age of a message without a stamp, from the time that DDS gave it."""
    return float(time.time() - info["source_timestamp"] * 1e-9) if info["source_timestamp"] else 0.0
