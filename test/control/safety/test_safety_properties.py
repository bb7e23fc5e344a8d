"""The safety rules, over random sequences of commands, faults and recoveries."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.motion import STEP_S
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_simulation.settings import SimulatorSettings
from support.chair import Bench
from support.seeded_faults import FaultyChair

pytestmark = pytest.mark.slow

any_float = st.floats(allow_nan=True, allow_infinity=True)
commands = st.tuples(
    st.just("say"),
    st.sampled_from([Command.FORWARD, *Command]),
    st.sampled_from([0.0, 0.0, 0.0, 0.3, 2.0, -2.0]),
    st.sampled_from([0.0, 0.5, 2.0]),
)
events = st.one_of(
    commands,
    commands,
    st.tuples(st.just("wait"), st.integers(1, 50)),
    st.tuples(
        st.just("fault"),
        st.sampled_from(["decoder", "odometry", "latch", "signal", "wall"]),
        st.integers(1, 20),
    ),
    st.tuples(st.just("range"), st.sampled_from(["left", "front", "right"]), any_float),
    st.tuples(st.just("scores"), any_float, any_float),
)


class Referee(Bench):
    """Checks every step against the rules, from its own account of what has happened."""

    def __init__(self):
        self.licensed = False
        """Whether a command has come, on time, whose EEG is all newer than the last sure stop."""
        self.forbidden_s = -math.inf
        super().__init__(operator={"qoo_can_stop": True, "fatigue_can_stop": True})

    def step(self):
        before = self.output.velocity
        linear, angular = super().step().velocity
        limits = self.settings.safety
        assert abs(linear) <= limits.max_speed_m_s + 1e-9
        assert abs(angular) <= limits.max_turn_rad_s + 1e-9
        assert abs(linear) - abs(before.linear_m_s) <= limits.acceleration_m_s2 * STEP_S + 1e-9
        if linear or angular:
            assert self.licensed
            assert (
                abs(angular - before.angular_rad_s)
                <= limits.turn_acceleration_rad_s2 * STEP_S + 1e-9
            )
        if self.output.motion == "stopped":
            assert self.output.reason.text
            assert self.output.reason.remedy
        return self.output

    def on_say(self, command, age_s, span_s):
        if command is Command.STOP:
            self.licensed = False
        elif command is not Command.FASTER and 0 <= age_s <= 0.4:
            self.licensed |= self.now_s - age_s - span_s >= self.forbidden_s - 1e-9
        self.say(command, age_s=age_s, span_s=span_s)
        assert command is not Command.STOP or self.is_still

    def on_wait(self, steps):
        self.run(steps * STEP_S)

    def on_range(self, name, range_m):
        self.supervisor.motion.costmap.on_range(name, range_m, self.now_s)

    def on_scores(self, qoo, fatigue):
        self.supervisor.guards.operator.on_qoo(qoo, self.now_s)
        self.supervisor.guards.operator.on_fatigue(fatigue, self.now_s)

    def on_fault(self, kind, steps):
        self.intent = {"decoder": None, "signal": Intent(fault="flat")}.get(kind, Intent())
        self.sends_odometry = kind != "odometry"
        self.ranges_m["front"] = 0.3 if kind == "wall" else math.inf
        if kind == "latch":
            self.supervisor.emergency_stop(self.now_s)
        self.run(0.5)
        if kind == "wall":
            assert self.output.velocity.linear_m_s <= 0
        else:
            assert self.is_still
            self.licensed = False
            self.run(steps * STEP_S)
            self.forbidden_s = self.now_s
        self.intent, self.sends_odometry, self.ranges_m["front"] = Intent(), True, math.inf
        self.supervisor.reset(self.now_s)


@settings(max_examples=150)
@given(st.lists(events, min_size=5, max_size=25))
def test_no_sequence_of_events_breaks_a_safety_rule(sequence):
    referee = Referee()
    for kind, *details in sequence:
        getattr(referee, f"on_{kind}")(*details)
        referee.step()


@pytest.mark.parametrize("assist", [True, False])
@pytest.mark.parametrize(
    "geometry", ["wheelchair_lidar", "wheelchair_footrest", "wheelchair_corners"]
)
@settings(max_examples=2)
@given(seed=st.integers(0, 2**16))
def test_no_fault_makes_a_lidar_chair_touch_anything_or_restart(geometry, assist, seed):
    control = ControlSettings(geometry=geometry, assist=assist)
    chair = FaultyChair(control, SimulatorSettings(course="apartment", seed=seed))
    assert chair.get_going()
    for fault in chair.random.choice(chair.faults, 2):
        outcome = chair.inflict(fault)
        assert outcome.stop_s is not None, outcome
        assert not outcome.restarted, outcome
        if not chair.get_going():
            break
    assert not chair.truth.collisions
