"""No restart lifts a protection."""

import math

import numpy as np
import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.store import PARKED, Store
from bci_wheelchair_control.messages.places import Edit
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.errors import InputError
from support.chair import Bench, Drive, write_course
from support.ride import Ride

SSVEP = Intent(commands=tuple(Command), flicker=True)


def restarted(bench, intent, **settings):
    after = Bench(bench.kept, intent=intent, **settings)
    after.say("forward", commands=intent.commands, flicker=intent.flicker)
    after.run(0.5)
    return after


def test_a_live_rider_on_a_real_base_starts_parked_and_a_plain_program_does_not():
    assert Bench(intent=None).output.mode == "parked"
    assert Bench(intent=Intent(commands=tuple(Command))).output.wake == ("left", "right", "left")
    assert Bench().output.mode == "steering"
    assert Bench(intent=None, real_base=False).output.mode == "steering"


def test_before_its_decoder_speaks_a_restarted_chair_is_parked_and_park_keeps_it_so():
    kept = Store()
    kept.set(PARKED, True)
    bench = Bench(kept, intent=None, real_base=False)
    assert bench.output.status().values["parked"] == "true"
    assert bench.supervisor.park_now(bench.now_s)
    assert bench.step().mode == "parked"


@pytest.mark.parametrize("commands", [(), (Command.STOP,)])
def test_a_decoder_that_lists_no_way_to_wake_does_not_wake_it_by_saying_so(commands):
    kept = Store()
    kept.set(PARKED, True)
    bench = restarted(Bench(kept, intent=None), Intent(commands=commands))
    assert (bench.output.mode, bench.is_still) == ("parked", True)


def test_a_real_base_waits_for_the_pages_lights_unless_they_are_the_users_own():
    never = {"park": {"when": "never"}}
    assert restarted(Bench(), SSVEP, **never).output.reason == reasons.LIGHTS_LOST
    assert not restarted(Bench(own_lights=True), SSVEP, own_lights=True, **never).is_still


def test_lights_that_were_shown_before_a_restart_are_still_needed_after_it():
    bench = Bench(real_base=False)
    assert not restarted(bench, SSVEP, real_base=False).is_still
    bench.supervisor.guards.stopping.on_lights(bench.now_s, shown=True)
    bench.step()
    assert restarted(bench, SSVEP, real_base=False).output.reason == reasons.LIGHTS_LOST


def test_a_scanner_that_was_blinded_before_a_restart_must_still_see_again(tmp_path):
    drive = Drive(write_course(tmp_path, start=(2, 2, 0), size=(6, 4)), assist=False)
    scan = drive.truth.scan
    drive.truth.scan = lambda name: (own := scan(name))._replace(
        ranges_m=np.full(len(own.ranges_m), math.inf)
    )
    drive.run(0.5)
    drive.start_control()
    drive.run(3)
    assert not drive.say("forward").run(1, lambda: any(drive.velocity))
    assert drive.state.reason.code == "blinded"
    drive.truth.scan = scan
    assert drive.run(1, lambda: drive.state.ready)


@pytest.mark.slow
@pytest.mark.parametrize("also_control", [False, True])
def test_a_restarted_planner_does_not_take_the_start_again(tmp_path, also_control):
    ride, told = Ride(tmp_path).go(), []
    ride.run(6)
    if also_control:
        ride.start_control()
    ride.start_navigation()
    ride.places.set_pose = told.append
    ride.run(3)
    assert not told
    assert ride.places.pose is None or math.dist(ride.places.pose[:2], ride.pose[:2]) < 0.3


@pytest.mark.slow
def test_a_planner_restarts_though_the_place_of_its_start_has_been_removed(tmp_path):
    ride = Ride(tmp_path)
    ride.places.edit(Edit("remove_place", "bed"))
    ride.start_navigation()
    assert ride.run(10, lambda: ride.places.pose and ride.state.ready)
    ride.kept = Store()  # in a new run, that name is a mistake
    with pytest.raises(InputError, match="no place is named 'bed'"):
        ride.start_navigation()


@pytest.mark.slow
def test_a_restarted_control_node_waits_until_the_planner_has_dropped_the_old_trip(tmp_path):
    ride = Ride(tmp_path).go("sofa")
    ride.run(1)
    ride.navigator.on_order = lambda *_: None  # a new publisher's first messages can be lost
    ride.start_control()
    ride.run(3)
    assert not ride.go("hall").moves()
    del ride.navigator.on_order
    assert ride.run(1, lambda: ride.state.ready)
    assert ride.go("hall").moves()
