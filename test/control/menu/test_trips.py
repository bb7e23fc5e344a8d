"""The menu in the controller, on a simulated chair that localizes and drives."""

from dataclasses import replace

import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import load_map
from bci_wheelchair_control.navigation.places import load_places
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.settings import SimulatorSettings
from support.buildings import write_building
from support.chair import Bench
from support.menu import NAMES

pytestmark = pytest.mark.slow

STOP, FORWARD, LEFT, RIGHT = Command.STOP, Command.FORWARD, Command.LEFT, Command.RIGHT
TABLE = ("place", "table")


class Ride:
    def __init__(self, folder, commands):
        files = write_building(folder, "open", door=Pose(2, 2, 0), table=Pose(5, 2.5, 0))
        world = SimulatorSettings(**files, start="door", goal="table")
        site = Site(load_map(files["map"]), load_places(files["places"]))
        control = ControlSettings(geometry="wheelchair_lidar", real_base=False)
        self.chair = SimulatedChair(control, world, site, "door")
        self._like = Intent(commands=commands, span_s=0.5)
        self.until(lambda view: view.asks(*TABLE))

    def step(self, command=None):
        self.chair.hear(replace(self._like, command=command, time_s=self.chair.now_s + 1))
        self.chair.tick()
        self.chair.tick()

    def until(self, condition, wanted=None):
        """Give the wanted option's command a second after it shows."""
        serial, due = None, 0
        for step in range(900):
            view = self.chair.state.menu
            if view.serial != serial:
                serial, due = view.serial, step + 10
            if condition(view):
                return
            option = view.asks(*wanted) if wanted and step == due else None
            self.step(option and option.command)
        raise AssertionError((view, self.chair.state))

    def set_off(self):
        before = self.chair.pose
        self.until(lambda view: view.phase == "going", TABLE)
        assert self.chair.pose == pytest.approx(before, abs=0.01)  # answers do not steer
        self.until(lambda _: self.chair.pose.x_m > before.x_m + 0.8)


def test_a_rider_chooses_stops_goes_on_arrives_steers_parks_and_wakes(tmp_path):
    ride = Ride(tmp_path, (STOP, FORWARD, LEFT, RIGHT))
    ride.set_off()
    ride.step(LEFT)
    assert ride.chair.state.last_command.reason == "on_a_trip"
    assert [c for c, effect in ride.chair.state.effects.items() if effect != "none"] == [STOP]
    assert any(ride.chair.velocity)
    ride.step(STOP)
    assert not any(ride.chair.velocity)
    ride.until(lambda _: not any(ride.chair.base.simulator.velocity))
    assert ride.chair.state.menu.options[0].label == "Go on to table"
    ride.set_off()
    ride.until(lambda view: view.notice == "Arrived at table.")
    assert ride.chair.pose[:2] == pytest.approx((5, 2.5), abs=0.3)

    ride.until(lambda view: view.phase == "steering", ("steer", ""))
    for command in [None] * 20 + [LEFT] + [None] * 5:
        ride.step(command)
    assert ride.chair.state.taken == "left"
    for command in [STOP] + [None] * 35 + [STOP]:
        ride.step(command)
    ride.until(lambda _: ride.chair.state.reason == reasons.PARKED, ("park", ""))
    for command in ride.chair.state.wake:
        ride.step(command)
    assert ride.chair.state.menu.phase == "choosing"


def test_the_only_switch_stops_a_trip_and_a_yes_from_before_a_forced_stop_starts_none(tmp_path):
    ride = Ride(tmp_path, (FORWARD,))
    ride.set_off()
    assert ride.chair.state.effects[FORWARD] == "stop"
    ride.step(FORWARD)
    assert not any(ride.chair.velocity)
    ride.until(lambda view: view.phase == "confirming", TABLE)
    ride.until(lambda view: view.asks(*TABLE).command)
    for _ in range(10):
        ride.step()
    ride.chair.supervisor.force_stop(reasons.CLOCK_JUMP, ride.chair.now_s)
    for command in [FORWARD] + [None] * 10:
        ride.step(command)
    assert ride.chair.state.menu.phase == "confirming"
    ride.chair.supervisor.emergency_stop(ride.chair.now_s)
    ride.chair.supervisor.reset(ride.chair.now_s)
    ride.step()
    assert ride.chair.state.menu.phase == "choosing"
    ride.until(lambda view: view.phase == "going", TABLE)


def confirm(bench, *wanted):
    """Work the menu until it asks to confirm an option, and return the command for yes."""
    for _ in range(60):
        bench.run(1.2)
        view = bench.supervisor.menu.view()
        command = view.asks(*wanted).command
        if view.phase == "confirming":
            return command
        if command:
            bench.say(command, span_s=0.1, commands=bench.intent.commands)
    raise AssertionError(view)


def bench_with_menu(*commands):
    bench = Bench(real_base=False)
    bench.intent = Intent(commands=commands)
    bench.supervisor.menu.offer(NAMES, bench.now_s)
    return bench


def test_the_look_that_says_yes_to_steering_does_not_also_steer():
    bench = bench_with_menu(STOP, FORWARD, LEFT, RIGHT)
    yes = confirm(bench, "steer")
    for is_meant in (False, False, True):
        bench.say(yes, span_s=0.5, commands=bench.intent.commands)
        assert bench.supervisor.menu.view().phase == "steering"
        assert bench.supervisor.motion.driver.is_still != is_meant
        bench.run(1.2)


@pytest.mark.parametrize("how", ["stop", "waiting"])
def test_a_rider_who_steers_gets_back_to_the_menu(how):
    bench = bench_with_menu(STOP, FORWARD, LEFT, RIGHT)
    bench.say(confirm(bench, "steer"), span_s=0.1, commands=bench.intent.commands)
    assert bench.run(5)[-1].mode == "steering"
    if how == "stop":
        assert bench.output.effects[STOP] == "menu"
        bench.say(STOP, commands=bench.intent.commands)
    assert bench.run(0.1 if how == "stop" else 11)[-1].mode == "menu"


def test_a_move_that_is_confirmed_just_after_a_carer_parks_the_chair_is_not_made():
    bench = bench_with_menu(STOP, FORWARD)
    bench.say(confirm(bench, "steer"), span_s=0.1, commands=bench.intent.commands)
    yes = confirm(bench, "move", "forward")
    assert bench.supervisor.park_now(bench.now_s)
    bench.say(yes, span_s=0.1, commands=bench.intent.commands)
    assert bench.supervisor.motion.driver.is_still
