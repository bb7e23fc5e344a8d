"""The whole lidar chair, under random sequences of all that riders, carers and faults can do.

Rule 10, that traffic stays on this computer, needs real sockets: see test/bringup.
"""

import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule

from bci_wheelchair_control.messages.places import Edit
from bci_wheelchair_control.messages.state import GoalRequest
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Command
from support.floors import PLACES
from support.guard_list import GUARDS
from support.referee import CHAIR_FAULTS, NOTICED_S, RIDER_FAULTS, Referee

NODES = ("control", "navigation", "base")
HALL_DOOR = ((0.9, 3.6), (2.0, 3.6), (2.0, 4.2), (0.9, 4.2))
under_way = st.sampled_from(["sofa", "hall", "steering", "bed", None])
restarts = st.sampled_from([*NODES, None])


class WholeChair(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        with tempfile.TemporaryDirectory() as folder:
            self.chair = Referee(Path(folder))

    def set_off(self, how):
        """Do all that people would do to get the chair going, so that there is motion to stop."""
        if how and not any(self.chair.velocity):
            self.reset()
            self.wake()
            self.chair.run(3, lambda: self.chair.state.ready)
            self.chair.run(0.1)
            if how == "steering":
                self.choose_from_the_menu(("steer", ""))
                self.chair.run(1.2)
                self.chair.command(Command.FORWARD)
            else:
                self.chair.ask_for(how)
            self.chair.run(1.2)

    def tempt(self):
        """Ask for motion in every way that the rider and a program have."""
        self.chair.command(Command.FORWARD)
        self.chair.run(0.3)
        self.chair.ask_for("hall")
        self.chair.run(0.3)

    def start_again(self, node):
        if node:
            getattr(self.chair, f"start_{node}")()
            self.chair.forbid()
            self.chair.is_licensed = node != "control"  # until the others have been missed

    @rule(command=st.sampled_from(Command), span_s=st.sampled_from([0.0, 2.0]), how=under_way)
    def give_a_command(self, command, span_s, how):
        self.set_off(how)
        self.chair.command(command, span_s)
        self.chair.run(1.0)

    @rule(act=st.sampled_from([("place", "hall"), ("place", "bed"), ("steer", ""), ("park", "")]))
    def choose_from_the_menu(self, act):
        for _ in range(6):
            self.chair.run(0.6)
            option = self.chair.state.menu.asks(*act)
            if self.chair.state.mode != "menu" or option is None or option.command is None:
                return
            self.chair.command(option.command)

    @rule(how=under_way, duration_s=st.sampled_from([2, 12]))
    def ride(self, how, duration_s):
        self.set_off(how)
        self.chair.run(duration_s)

    @rule(place=st.sampled_from([*PLACES, "nowhere"]), cancels=st.booleans())
    def send_a_goal(self, place, cancels):
        goal_id = self.chair.ask_for(place)
        self.chair.run(1.0)
        if cancels and self.chair.state.mode == "trip":
            self.chair.network.send(topics.GOAL_REQUEST, GoalRequest(goal_id))
            self.chair.forbid()
            self.chair.run(0.5)

    @rule(how=under_way, fault=st.sampled_from(RIDER_FAULTS + CHAIR_FAULTS), node=restarts)
    def suffer_a_fault(self, how, fault, node):
        self.set_off(how)
        chair, dead = self.chair, fault.removeprefix("dead ")
        chair.fault, chair.fault_s = fault, chair.now_s
        chair.network.processes.pop(dead, None)
        chair.run(NOTICED_S + 0.7)
        if dead not in NODES:
            self.start_again(node)
            chair.run(1.5)
        self.tempt()
        chair.fault = ""
        self.start_again(dead if dead in NODES else None)
        chair.forbid()
        chair.run(1.5)
        chair.command(Command.FORWARD, span_s=2.0)
        chair.run(0.5)

    @rule(how=under_way, node=restarts)
    def press_the_emergency_stop(self, how, node):
        self.set_off(how)
        self.chair.supervisor.emergency_stop(self.chair.now_s)
        self.chair.is_latched = True
        self.chair.run(0.1)
        self.start_again(node)
        self.chair.run(1.5)
        self.wake()
        self.tempt()

    @rule(how=under_way, gain=st.sampled_from([3.0, -1.0]), node=restarts)
    def let_the_wheels_run_away(self, how, gain, node):
        self.set_off(how)
        chair = self.chair
        if chair.run(4, lambda: chair.velocity.linear_m_s > 0.3):
            chair.wheel_gain = gain
            # The chair's mass takes a moment to follow.
            chair.run(0.5, lambda: not 0 < chair.truth.velocity[0] < 1.5 * chair.velocity[0])
            assert chair.run(0.5, lambda: chair.state.needs_reset), "rule 1: wheels are watched"
            chair.is_latched = True
            chair.run(1.0)
            chair.wheel_gain = 1.0
            self.start_again(node)
            chair.run(1.5)
            self.wake()
            self.tempt()

    @rule()
    def reset(self):
        if self.chair.is_latched:
            self.chair.forbid()
        self.chair.supervisor.reset(self.chair.now_s)
        self.chair.is_latched = False
        self.chair.run(0.2)

    @rule(how=under_way, node=restarts)
    def park(self, how, node):
        self.set_off(how)
        assert self.chair.supervisor.park_now(self.chair.now_s)
        self.chair.commands_to_wake = 3
        self.chair.forbid()
        self.chair.run(0.1)
        self.start_again(node)
        self.chair.run(1.5)
        self.tempt()

    @rule()
    def wake(self):
        self.chair.supervisor.wake(self.chair.now_s)
        self.chair.commands_to_wake = 0
        self.chair.run(0.1)

    @rule(how=under_way, stick=st.sampled_from([(0, 1), (0, -1), (1, 0)]), stops=st.booleans())
    def drive_by_hand(self, how, stick, stops):
        self.set_off(how)
        chair = self.chair
        for chair.stick, duration_s in (((0, 0), 0.3), (stick, 2.0)):
            chair.run(duration_s)
        if stops:
            chair.command(Command.STOP)
        chair.stick = None
        chair.forbid()
        chair.run(1.5)

    @rule(how=under_way, node=st.sampled_from(NODES))
    def restart(self, how, node):
        self.set_off(how)
        self.start_again(node)
        self.chair.run(2.0)

    @rule(how=under_way)
    def draw_or_remove_a_zone(self, how):
        self.set_off(how)
        chair = self.chair
        if chair.zones.pop("door", None):
            chair.places.edit(Edit("remove_zone", "door"))
        elif chair.corners.imag.max() < 3.0:
            chair.places.edit(Edit("add_zone", "door", corners=HALL_DOOR))
            chair.zones["door"] = HALL_DOOR
        chair.run(4.0)


TestTheWholeChair = pytest.mark.slow(WholeChair.TestCase)
# A failing sequence is printed as it is: each try at a shorter one would take seconds.
TestTheWholeChair.settings = settings(
    max_examples=15, stateful_step_count=10, phases=[Phase.generate]
)


@pytest.mark.parametrize("name", GUARDS)
def test_the_list_of_guards_to_take_out_matches_the_source(name):
    assert GUARDS[name].path.read_text().count(GUARDS[name].code) == 1
