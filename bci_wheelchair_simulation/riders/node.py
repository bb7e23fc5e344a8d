"""The simulated rider's node. It looks at the room and tells the simulated headset what it wants.

The decoder does not listen to `cues`: only EEG reaches it.
"""

import functools
import math
import sys
import time
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from std_msgs.msg import String

from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.recording import Event
from bci_wheelchair_interfaces.ros import qos
from bci_wheelchair_interfaces.ros.node import ChairNode, run_node
from bci_wheelchair_interfaces.status import Level, Status
from bci_wheelchair_simulation.riders.performer import Performer
from bci_wheelchair_simulation.riders.settings import RiderSettings
from bci_wheelchair_simulation.riders.view import Screen

THINK_PERIOD_S = 0.1
LINGER_S = 1.0
"""Lets the outcome reach its listeners before the graph is ended."""

_ENDINGS = {
    "arrived": "Reached the goal",
    "locked_out": "The chair stopped a rider who was no longer fit to drive",
    "gave_up": "Did not reach the goal in time",
}


class RiderNode(ChairNode):
    """Finishes when the drive is over, which ends the demo."""

    def __init__(self) -> None:
        super().__init__("rider")
        settings = self.declare_settings(RiderSettings)
        self._performer = Performer(settings)
        self._pose: Pose | None = None
        self._chair: ChairState | None = None
        self._ways: dict[Command, Floats] = {}
        self._plan: Floats = np.empty((0, 3))
        self._leave_s = math.inf
        self._cues = self.create_publisher(String, topics.CUES, qos.STREAM)
        if settings.knows_true_pose:
            self.create_subscription(PoseStamped, topics.TRUE_POSE, self._on_pose, qos.SENSOR)
        else:
            self.create_subscription(
                Odometry, topics.ODOM, lambda m: self._on_pose(m.pose), qos.SENSOR
            )
        for command in (Command.FORWARD, Command.LEFT, Command.RIGHT, Command.BACK):
            on_way = functools.partial(self._on_way, command)
            self.create_subscription(Path, topics.way(command), on_way, qos.SENSOR)
        self.create_subscription(Path, topics.PLAN, self._on_plan, qos.SENSOR)
        self.create_subscription(String, topics.CHAIR_STATE, self._on_state, qos.STATE)
        self.every(THINK_PERIOD_S, self._think)

    def status(self) -> Status:
        outcome = self._performer.outcome
        message = _ENDINGS.get(outcome, f"The simulated rider attends to: {self._performer.cue}")
        return Status(Level.OK, message, {"outcome": outcome})

    def _on_pose(self, message: Any) -> None:
        self._pose = floor_pose(message.pose)

    def _on_way(self, command: Command, message: Path) -> None:
        self._ways[command] = _rows(message)

    def _on_plan(self, message: Path) -> None:
        self._plan = _rows(message)

    def _on_state(self, message: String) -> None:
        self._chair = ChairState.from_json(message.data)

    def _think(self) -> None:
        now_s = time.monotonic()
        if self._performer.outcome:
            self._leave_s = min(self._leave_s, now_s + LINGER_S)
            self.finished = now_s > self._leave_s
            self.report()
        elif self._pose and self._chair:
            screen = Screen(self._chair, self._ways, self._plan)
            cue = self._performer.act(self._pose, screen, now_s)
            if cue:
                self._cues.publish(String(data=Event(self.now_s(), 0.0, cue).to_json()))


def _rows(path: Path) -> Floats:
    return np.reshape([floor_pose(stamped.pose) for stamped in path.poses], (-1, 3))


def main() -> int:
    """Run the rider node."""
    return run_node(RiderNode)


if __name__ == "__main__":
    sys.exit(main())
