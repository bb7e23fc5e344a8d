"""Sending the chair to places from a program, in the manner of `nav2_simple_commander`."""

import math
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.state import ChairState, Goal, GoalRequest, GoalStatus
from bci_wheelchair_interfaces import environment, topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import qos

__all__ = ["ChairClient", "ChairState", "Goal", "GoalStatus"]

SILENCE_S = 5.0


class ChairClient:
    """Use it in a `with` block, from one thread. A chair that falls silent raises `TimeoutError`.

    Args:
        namespace: The chair's ROS namespace.
        timeout_s: How long to wait for the chair's first word.
    """

    def __init__(self, namespace: str = "/", timeout_s: float = 30.0) -> None:
        environment.apply_defaults()
        self._context = context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        name = f"chair_client_{uuid.uuid4().hex[:8]}"
        self._node = node = rclpy.create_node(name, namespace=namespace, context=context)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self._requests = node.create_publisher(String, topics.GOAL_REQUEST, qos.STREAM)
        node.create_subscription(String, topics.CHAIR_STATE, self._on_state, qos.STATE)
        self._state, self._goals = ChairState(), dict[str, Goal]()
        self._deadline_s = time.monotonic() + timeout_s

    def __enter__(self) -> "ChairClient":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Leave the graph. A trip goes on."""
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.try_shutdown()

    def state(self) -> ChairState:
        """Return the latest `chair_state`."""
        self._executor.spin_once(timeout_sec=0)
        self._spin_until(lambda: self._state.seq > 0 and time.monotonic() < self._deadline_s)
        return self._state

    def go_to(self, place: str | Pose) -> Goal:
        """Ask for a trip to a named place or a pose on the map, and return the first answer."""
        goal_id, where = uuid.uuid4().hex, (place, None) if isinstance(place, str) else ("", place)
        request = GoalRequest.from_json(GoalRequest(goal_id, *where).to_json())
        if not (request.place or request.pose):
            raise InputError("give a place's name or a pose")
        # A recorder may listen too, so only the control node's word shows that it has found us.
        seq = self.state().seq
        self._spin_until(lambda: self._state.seq > seq and self._requests.get_subscription_count())
        # It is sent once: sent again after a stop, it could set the chair going by itself.
        self._requests.publish(String(data=request.to_json()))
        if not self._spin_until(lambda: goal_id in self._goals, SILENCE_S):
            raise TimeoutError("the chair did not answer the goal")
        return self._goals[goal_id]

    def wait(self, goal: Goal, timeout_s: float = math.inf) -> Goal:
        """Return a goal once it has ended, or as it stands when the time is up."""
        self._spin_until(lambda: self._goals[goal.id].status is not GoalStatus.ACTIVE, timeout_s)
        return self._goals[goal.id]

    def cancel(self, goal: Goal) -> Goal:
        """Stop the chair if it is still on this trip, and return how the trip has ended."""
        self._requests.publish(String(data=GoalRequest(goal.id).to_json()))
        return self.wait(goal, SILENCE_S)

    def _on_state(self, message: String) -> None:
        with suppress(InputError):
            self._state = state = ChairState.from_json(message.data)
            self._deadline_s, lost = time.monotonic() + SILENCE_S, reasons.FORGOTTEN
            for old in [goal for goal in self._goals.values() if goal.status is GoalStatus.ACTIVE]:
                self._goals[old.id] = Goal(
                    old.id, old.place, GoalStatus.ABORTED, lost.code, lost.text
                )
            self._goals |= {goal.id: goal for goal in state.goals}

    def _spin_until(self, is_done: Callable[[], object], timeout_s: float = math.inf) -> bool:
        end_s = time.monotonic() + timeout_s
        while not is_done() and time.monotonic() < end_s:
            self._executor.spin_once(timeout_sec=0.05)
            if time.monotonic() > self._deadline_s:
                raise TimeoutError("no word from the chair: is it running, in this namespace?")
        return bool(is_done())
