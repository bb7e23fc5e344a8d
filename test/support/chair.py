"""The supervisor on a bench, with scripted inputs, and in a simulated room."""

import math

from bci_wheelchair_control.core.store import Store
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.messages.diagnostics import status_of
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.motion import STEP_S
from bci_wheelchair_control.supervision.report import state_of
from bci_wheelchair_control.supervision.supervisor import Supervisor
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.settings import load_settings
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.simulator import SimulatorSettings

SPAN_S = 2.0
IDLE = Intent()


class Output:
    """What one step sends: `cmd_vel`, and the fields of `chair_state`."""

    def __init__(self, velocity, state):
        self.velocity, self._state = velocity, state

    def __getattr__(self, name):
        return getattr(self._state, name)

    def __repr__(self):
        return f"{self.velocity} {self._state}"

    def status(self):
        return status_of(self._state)


class Bench:
    """Healthy inputs at every step, until a test changes or removes one. Odometry is perfect."""

    def __init__(self, kept=None, intent=IDLE, **settings):
        self.settings = load_settings(ControlSettings, {"geometry": "wheelchair", **settings})
        geometry = load_geometry(self.settings.geometry)
        self.kept = kept or Store()
        self.supervisor = Supervisor(self.settings, geometry, self.kept)
        self.now_s = 0.0
        self.pose = Pose()
        self.ranges_m = dict.fromkeys(geometry.sonars, math.inf)
        self.intent = intent
        self.sends_odometry = self.wheels_turn = True
        self.joy = self.qoo = self.fatigue = None
        self._control()
        self.run(SPAN_S + 0.5)

    @property
    def is_still(self):
        return not any(self.output.velocity)

    def say(self, command, *, age_s=0.0, span_s=SPAN_S, **fields):
        self.supervisor.on_intent(
            Intent(Command(command), span_s=span_s, **fields), self.now_s, age_s
        )
        self._control()

    def cruise(self):
        self.say("forward")
        self.run(1.5)
        assert self.output.velocity.linear_m_s > 0, self.output
        return self

    def run(self, duration_s):
        """Return the output of each step."""
        return [self.step() for _ in range(round(duration_s / STEP_S))]

    def step(self):
        self.now_s += STEP_S
        supervisor, now_s = self.supervisor, self.now_s
        if self.wheels_turn:
            (x_m, y_m, yaw_rad), (linear, angular) = self.pose, self.output.velocity
            travel_m = linear * STEP_S
            self.pose = Pose(
                x_m + travel_m * math.cos(yaw_rad),
                y_m + travel_m * math.sin(yaw_rad),
                yaw_rad + angular * STEP_S,
            )
        if self.sends_odometry:
            supervisor.motion.costmap.on_odometry(self.pose, now_s)
        for name, range_m in self.ranges_m.items():
            supervisor.motion.costmap.on_range(name, range_m, now_s)
        if self.intent:
            supervisor.on_intent(self.intent, now_s)
        if self.joy:
            supervisor.motion.hand.on_joy(*self.joy, now_s)
        if self.qoo is not None:
            supervisor.guards.operator.on_qoo(self.qoo, now_s)
        if self.fatigue is not None:
            supervisor.guards.operator.on_fatigue(self.fatigue, now_s)
        return self._control()

    def _control(self):
        self.supervisor.step(self.now_s)
        self.supervisor.save()
        self.output = Output(self.supervisor.motion.velocity, state_of(self.supervisor, self.now_s))
        return self.output


class Drive(SimulatedChair):
    """A simulated chair whose decoder says exactly what a test tells it to."""

    def __init__(
        self, course, *, geometry="wheelchair_lidar", seed=0, slip=0.01, simulator=(), **control
    ):
        settings = load_settings(ControlSettings, {"geometry": geometry, **control})
        wheels = {"slip": slip, "motor_lag_s": 0.0, "wheel_mismatch": 0.0, **dict(simulator)}
        super().__init__(settings, SimulatorSettings(course=str(course), seed=seed, **wheels))
        self.truth = self.base.simulator
        self.run(1.5)  # a way must have been shown for a second before it can be taken

    @property
    def output(self):
        return Output(self.velocity, self.state)

    def say(self, command):
        self.hear(Intent(Command(command), span_s=0.0))
        self.tick()
        return self

    def run(self, duration_s, until=lambda: False):
        """Return whether `until` came true in time."""
        for _ in range(round(duration_s / STEP_S)):
            self.hear(Intent())
            self.tick()
            if until():
                return True
        return False

    def run_until_stopped(self, duration_s=29):
        assert self.run(duration_s, lambda: self.output.motion == "stopped"), self.output
        self.run(0.5)


def write_course(folder, *, start, walls=(), boxes=(), people=(), size=(20, 10)):
    """Return the path of a walled room of this size."""
    width, depth = size
    outer = [[0, 0], [width, 0], [width, depth], [0, depth], [0, 0]]
    path = folder / "course.yaml"
    path.write_text(
        f"walls: {[outer, *walls]}\nboxes: {list(boxes)}\npeople: {list(people)}\n"
        f"start: {list(start)}\nroute: [[{width - 1}, {depth / 2}]]\n"
    )
    return path
