"""A chair that cruises on an emulated headset, through the whole graph, until it is unplugged."""

from contextlib import contextmanager

import numpy as np
from geometry_msgs.msg import TwistStamped

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros.messages import stamp_seconds

BLINK_TIMES_S = (1.0, 1.6, 2.2)
ATTEMPT_S = 5.0


class Ride:
    def __init__(self, probe, headset, graph):
        self.probe, self.headset, self.graph = probe, headset, graph
        self.velocities = probe.collect(TwistStamped, topics.CMD_VEL)
        self._background, headset.eeg = headset.eeg, self._eeg
        self._blinks_s = np.empty(0)

    def _eeg(self, first, count):
        times_s = np.arange(first, first + count)[:, None] / self.headset.rate_hz
        blinks_uv = 250 * np.exp(-(((times_s - self._blinks_s) / 0.07) ** 2))
        return self._background(first, count) + blinks_uv.sum(axis=1, keepdims=True)

    @property
    def moving(self):
        return bool(self.velocities) and self.velocities[-1].twist.linear.x > 0

    def control_says(self, key):
        return self.probe.status["control"].values[key] if "control" in self.probe.status else ""

    def wait_until_ready(self):
        self.probe.wait_for(lambda: self.control_says("ready") == "true", "the chair to be ready")

    def start(self, command=None):
        """Blink three times, or give the caller's command, until the chair moves."""
        self.wait_until_ready()
        next_s = 0.0

        def keep_trying():
            nonlocal next_s
            now_s = self.headset.index / self.headset.rate_hz
            if now_s >= next_s:
                next_s = now_s + ATTEMPT_S
                if command:
                    command()
                else:
                    self._blinks_s = now_s + np.array(BLINK_TIMES_S)
            return self.moving

        self.probe.wait_for(keep_trying, "the chair to move", timeout_s=60)

    def seconds_to_stop(self, interrupt):
        """Return how long after `interrupt()` the control node published zero."""
        before, interrupted_s = len(self.velocities), self.probe.now_s()
        interrupt()
        zeros = self.probe.wait_for(
            lambda: [v for v in self.velocities[before:] if v.twist.linear.x == 0], "a stop"
        )
        return stamp_seconds(zeros[0].header.stamp) - interrupted_s

    def stays_still(self, recover, duration_s):
        """Return whether the chair stood still from `recover()` until well after it was ready."""
        self.probe.wait_for(
            lambda: self.control_says("ready") == "false", "a reason to stand still"
        )
        before = len(self.velocities)
        recover()
        self.wait_until_ready()
        self.probe.watch(duration_s)
        return not any(v.twist.linear.x or v.twist.angular.z for v in self.velocities[before:])


@contextmanager
def ride(probe, headset, decoder=None):
    """Run the graph on a headset. The blink toggle is the quickest way to start a chair."""
    config = Config(["sim"])
    config.update("acquisition", headset.parameters)
    config.update("decoder", decoder or {"decoders": ["blink:toggle"]})
    config.update("base", {"sim.course": "open"})
    config.set("motion.cruise_speed_m_s", 0.05)  # so that it never reaches a wall
    with headset, Graph(plan(config)) as graph:
        yield Ride(probe, headset, graph)
