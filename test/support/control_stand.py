"""A stand-in decoder and base round a real control node."""

import math
import time

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Joy, Range

from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.ros import messages, qos

PERIOD_S = 0.05


class StandInBase:
    """Publishes odometry that follows `cmd_vel`, and three ranges, and keeps what it was sent."""

    def __init__(self, probe, *, stamped=True):
        self.probe = probe
        self.range_m = math.inf
        self.velocities = []
        self.heard = []
        """For each `cmd_vel`, when it arrived and its message."""
        self._odometry = Odometry()
        self._odom = probe.create_publisher(Odometry, topics.ODOM, qos.LATEST)
        self.sonars = [
            probe.create_publisher(Range, topics.sonar(name), qos.LATEST)
            for name in ("front", "left", "right")
        ]
        self._cmd_vel = probe.create_subscription(
            TwistStamped if stamped else Twist, topics.CMD_VEL, self._on_cmd_vel, qos.STREAM
        )
        probe.create_timer(PERIOD_S, self._tick)

    @property
    def is_moving(self):
        return bool(self.velocities) and self.velocities[-1].linear.x > 0

    @property
    def x_m(self):
        return self._odometry.pose.pose.position.x

    def jump(self):
        """Make odometry jump, so that the chair forgets all that it has met."""
        self._odometry.pose.pose.position.x += 5.0

    def range_message(self):
        return Range(header=messages.header(self.probe.now_s()), range=self.range_m, max_range=4.0)

    def _on_cmd_vel(self, message):
        self.heard.append((time.monotonic(), message))
        self.velocities.append(getattr(message, "twist", message))

    def _tick(self):
        self._odometry.header = messages.header(self.probe.now_s())
        if self.velocities:
            self._odometry.pose.pose.position.x += self.velocities[-1].linear.x * PERIOD_S
        self._odom.publish(self._odometry)
        for sonar in self.sonars:
            sonar.publish(self.range_message())


class ControlStand(StandInBase):
    """Also publishes intents, with `command` for as long as that is set."""

    def __init__(self, probe, parameters, graph=None):
        super().__init__(probe, stamped=parameters.get("cmd_vel_stamped", True))
        self.graph = graph or Graph([NodeSpec("control", {"geometry": "wheelchair", **parameters})])
        self.command = None
        self.commands = ()
        self._intents = probe.create_publisher(Joy, topics.INTENT, qos.STREAM)
        probe.create_timer(0.1, self._decode)

    def __enter__(self):
        self.graph.__enter__()
        return self

    def __exit__(self, *exception):
        self.graph.__exit__(*exception)

    def says(self, key):
        return self.probe.status["control"].values[key] if "control" in self.probe.status else ""

    def cruise(self):
        self.command = "forward"
        self.probe.wait_for(lambda: self.is_moving, "the chair to move")
        self.command = None

    def _decode(self):
        intent = Intent(self.command and Command(self.command), span_s=0.0, commands=self.commands)
        self._intents.publish(messages.intent_message(intent, self.probe.now_s()))
