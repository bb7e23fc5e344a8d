"""The node through which `demo` and `drive` watch the graph that they started."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Joy
from std_msgs.msg import String

from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_interfaces import intent_fields, topics
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode, ros_context, spin_until
from bci_wheelchair_interfaces.status import Level, Status

SUPERVISE_PERIOD_S = 0.2
PATH_SPACING_M = 0.01
MAX_POSES = 30_000
MAX_PATH_POINTS = 20_000
MAX_ODOMETRY_STEP_M = 0.5


@dataclass
class Run:
    """What has happened so far."""

    seconds: float = 0.0
    """Since the first decoder step."""
    waited_s: float = 0.0
    """Since the nodes were started."""
    commands: list[tuple[float, Command]] = field(default_factory=list)
    distance_m: float = 0.0
    poses: deque[Pose] = field(default_factory=lambda: deque(maxlen=MAX_POSES))
    """The latest of a simulated chair's true poses, all of them."""
    path: list[complex] = field(default_factory=list)
    """Where a simulated chair has truly been."""
    intent: Intent | None = None
    chair: ChairState | None = None
    statuses: dict[str, Status] = field(default_factory=dict)
    interrupted: bool = False

    @property
    def collisions(self) -> int | None:
        """How often the chair has hit something, if the base can tell."""
        count = self.statuses["base"].values.get("collisions") if "base" in self.statuses else None
        return None if count is None else int(count)


class MonitorNode(ChairNode):
    """Only listens."""

    def __init__(self) -> None:
        super().__init__("monitor")
        self.run = Run()
        self._started_s: float | None = None
        self._place: complex | None = None
        self.create_subscription(Joy, topics.INTENT, self._on_intent, qos.STREAM)
        self.create_subscription(Odometry, topics.ODOM, self._on_odometry, qos.SENSOR)
        self.create_subscription(PoseStamped, topics.TRUE_POSE, self._on_true_pose, qos.SENSOR)
        self.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._on_health, qos.STREAM)
        self.create_subscription(String, topics.CHAIR_STATE, self._on_state, qos.STATE)

    def status(self) -> Status:
        return Status(Level.OK, "Watching")

    def log_status(self, status: Status) -> None:
        """Stay quiet: this node shares the user's terminal."""

    def _on_intent(self, message: Joy) -> None:
        try:
            self.run.intent = intent = intent_fields.unpack(message)
        except InputError:
            return  # the control node reports it
        self._started_s = self._started_s or time.monotonic()
        self.run.seconds = time.monotonic() - self._started_s
        if intent.command:
            self.run.commands.append((intent.time_s, intent.command))

    def _on_odometry(self, message: Odometry) -> None:
        place = complex(message.pose.pose.position.x, message.pose.pose.position.y)
        if self._place is None or not abs(place - self._place) < MAX_ODOMETRY_STEP_M:
            self._place = place
        elif abs(place - self._place) > PATH_SPACING_M:  # less is encoder noise
            self.run.distance_m += abs(place - self._place)
            self._place = place

    def _on_true_pose(self, message: PoseStamped) -> None:
        self.run.poses.append(floor_pose(message.pose))
        path, place = self.run.path, complex(message.pose.position.x, message.pose.position.y)
        if not path or abs(place - path[-1]) > PATH_SPACING_M:
            path.append(place)
        if len(path) > MAX_PATH_POINTS:
            del path[1::2]

    def _on_state(self, message: String) -> None:
        with suppress(InputError):
            self.run.chair = ChairState.from_json(message.data)

    def _on_health(self, message: DiagnosticArray) -> None:
        self.run.statuses.update(messages.statuses(message, self.get_namespace()))


def _refuse_to_share_topics(run: Run) -> None:
    """End a simulation that has met another base, which the control node has stopped for."""
    reason = reasons.OTHER_BASE
    if run.chair and reason in run.chair.inhibits:
        raise InputError(f"{reason.text}. {reason.remedy}")


def run_graph(
    nodes: Sequence[NodeSpec], show: Callable[[Run], None], *, duration_s: float = float("inf")
) -> Run:
    """Run nodes until the run ends, the time is up or the user interrupts; `show` each moment."""
    rules = {"__ns": nodes[0].namespace, **nodes[0].remappings}
    remappings = [word for old, new in rules.items() for word in ("-r", f"{old}:={new}")]
    with ros_context(["--ros-args", *remappings, "--disable-external-lib-logs"]) as interrupted:
        monitor = MonitorNode()
        run = monitor.run
        try:
            with Graph(nodes) as graph:
                started_s = time.monotonic()

                def supervise() -> None:
                    run.waited_s = time.monotonic() - started_s
                    monitor.finished = not graph.supervise() or run.waited_s >= duration_s
                    show(run)
                    _refuse_to_share_topics(run)

                monitor.every(SUPERVISE_PERIOD_S, supervise)
                spin_until(monitor, lambda: monitor.finished or interrupted())
                run.interrupted = interrupted()
        finally:
            monitor.destroy_node()
    return run
