"""Steering in closed loop: the navigator, the controller and the simulator together."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_simulation.worlds.person import Person
from support.chair import Drive, write_course

pytestmark = pytest.mark.slow

# A hall 1.2 m wide, with doors of 0.8 m: on the left at x = 4.4, and on the right at x = 7.4.
HALL = [[[0, 4], [7, 4]], [[7.8, 4], [20, 4]], [[0, 5.3], [4, 5.3]], [[4.8, 5.3], [20, 5.3]]]
WIDE_HALL = [[[0, 3.7], [20, 3.7]], [[0, 6.3], [20, 6.3]]]
LIFT = [[[5, 0], [5, 4.55]], [[5, 5.45], [5, 10]], [[5, 4.4], [6.5, 4.4], [6.5, 5.6], [5, 5.6]]]
ONE_SWITCH = (Command.STOP, Command.FORWARD)


def ways(drive):
    """Return the ways on offer, as paths in the room, once there are some."""
    assert drive.run(3, lambda: drive.navigator.view().ways), drive.output
    drive.run(1.05)  # the rider reads them
    shown = drive.navigator.view().ways.items()
    return {command: paths.placed_at(way, drive.pose) for command, way in shown}


def take(drive, command):
    way = ways(drive)[Command(command)]
    drive.say(command).run_until_stopped()
    assert drive.truth.collisions == 0
    return way


def head_for(drive, place, *, commands):
    """Take whichever of three ways ends nearest to a place, until the chair is there."""
    for _ in range(commands):
        ends = {c: complex(*way[-1, :2]) for c, way in ways(drive).items() if c is not Command.BACK}
        take(drive, min(ends, key=lambda command: abs(ends[command] - place)))
        if abs(position(drive.pose) - place) < 1.5:
            return True
    return False


@pytest.mark.parametrize("command", ["forward", "left", "right", "back"])
def test_a_command_takes_the_chair_along_the_way_shown_and_no_further(command, tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 5, 0), boxes=[[7, 5.6, 8, 7]]))
    way = take(drive, command)
    assert drive.pose[:2] == pytest.approx(way[-1, :2], abs=0.12)
    assert drive.truth.distance_m < paths.travel_m(way)[-1] + 0.1
    assert not drive.run(3, lambda: any(drive.output.velocity))


def test_left_leads_left_right_leads_right_and_the_ways_hold_still(tmp_path):
    drive = Drive(write_course(tmp_path, start=(10, 5, 0)))
    first = ways(drive)
    assert first[Command.LEFT][-1, 2] > 0.4 > -0.4 > first[Command.RIGHT][-1, 2]
    drive.run(10)
    assert all(way == pytest.approx(first[c], abs=0.01) for c, way in ways(drive).items())


@pytest.mark.parametrize(
    ("geometry", "room"), [("wheelchair_corners", 4.4 + 7j), ("wheelchair_footrest", 7.4 + 2j)]
)
def test_a_narrow_door_off_a_narrow_hall_is_offered_and_threaded(geometry, room, tmp_path):
    drive = Drive(write_course(tmp_path, start=(1.2, 4.65, 0), walls=HALL), geometry=geometry)
    assert head_for(drive, room, commands=5)


def test_a_command_given_on_the_way_is_taken_up_at_its_end_without_a_stop(tmp_path):
    drive = Drive(write_course(tmp_path, start=(2, 5, 0)))
    ways(drive)
    drive.say("forward").run(0.2)
    assert drive.run(15, lambda: drive.navigator.view().ways)
    end = ways(drive)[Command.LEFT][-1, :2]
    assert drive.say("left").output.next_turn is Command.LEFT
    drive.say("forward")  # as in answer to a reminder
    drive.run_until_stopped()
    assert drive.pose[:2] == pytest.approx(end, abs=0.15)


def test_a_way_that_has_only_just_appeared_is_not_taken_even_by_an_instant_command(tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 5, 0)))
    drive.say("back").run(0.2)
    drive.say("stop").run(0.1)
    assert drive.run(3, lambda: drive.navigator.view().ways)
    assert not drive.say("forward").run(0.5, lambda: any(drive.output.velocity))
    assert (drive.output.last_command.accepted, drive.output.last_command.reason) == (
        False,
        "no_way",
    )


def test_a_way_that_has_changed_is_not_taken_by_a_command_begun_before_the_change(tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 5, 0)))
    way = paths.places(ways(drive)[Command.FORWARD])
    before, spot = len(way), way[-10]
    drive.truth.people.append(Person((spot, spot + 0.01), np.random.default_rng(0), stays=True))
    assert drive.run(9, lambda: len(drive.navigator.view().ways["forward"]) != before)
    drive.run(1.5)
    drive.hear(Intent(Command.FORWARD, span_s=2.0))
    assert not drive.run(1, lambda: any(drive.output.velocity))
    assert drive.say("forward").run(1, lambda: any(drive.output.velocity))


def test_one_look_that_gives_its_command_twice_takes_one_way(tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 5, 0)))
    drive.run(20)
    asked_s = drive.now_s + 1.0
    take(drive, "back")
    ways(drive)
    drive.hear(Intent(Command.BACK, span_s=drive.now_s - asked_s + 1))
    assert not drive.run(1, lambda: any(drive.output.velocity))


def test_forward_pulls_up_at_the_table_that_is_aimed_at(tmp_path):
    drive = Drive(write_course(tmp_path, start=(2, 5, 0), boxes=[[4.5, 4.4, 5.3, 5.6]]))
    for _ in range(3):
        if Command.FORWARD in ways(drive):
            take(drive, "forward")
    assert drive.pose[:2] == pytest.approx((4.5 - 0.55 - 0.09, 5), abs=0.07)


def test_the_chair_enters_a_lift_and_a_rider_with_no_back_command_gets_out(tmp_path):
    drive = Drive(write_course(tmp_path, start=(3, 5.1, 5), walls=LIFT))
    for _ in range(20):
        if Command.FORWARD in ways(drive) and drive.pose.x_m <= 5.65:
            take(drive, "forward")
    assert drive.pose.x_m > 5.65
    take(drive, "left")
    assert drive.pose.x_m < 5.0


@pytest.mark.parametrize(("width_m", "assist"), [(1.0, True), (1.2, True), (1.0, False)])
def test_turn_commands_alone_get_out_of_a_dead_end(width_m, assist, tmp_path):
    sides = [[[17.5, y_m], [20, y_m]] for y_m in (4.95 - width_m / 2, 5.05 + width_m / 2)]
    drive = Drive(write_course(tmp_path, start=(19.2, 5, 0), walls=sides), assist=assist)
    for _ in range(3 if assist else 8):
        drive.run(2)
        drive.say("left").run_until_stopped()
        if drive.pose.x_m < 17.5:
            break
    assert drive.pose.x_m < 17.5
    assert drive.truth.collisions == 0


def test_a_chair_that_is_wedged_backs_out_by_the_way_that_it_came_in(tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 0.735, 0)))
    hand = drive.supervisor.motion.hand
    drive.run(0.5, lambda: hand.on_joy([0.0, 0.0], [1] * 5, drive.now_s))
    assert drive.run(
        9, lambda: hand.on_joy([1.0, 0.0], [1] * 5, drive.now_s) or drive.pose.yaw_rad > 0.95
    ), drive.output
    drive.run(3)  # its tail is now at the wall
    assert take(drive, "back")[-1] == pytest.approx((5, 0.735, 0), abs=0.02)
    assert drive.pose == pytest.approx((5, 0.735, 0), abs=0.25)


def test_a_chair_that_has_reversed_up_to_a_wall_is_offered_no_back_that_leads_forward(tmp_path):
    drive = Drive(write_course(tmp_path, start=(3.0, 5.0, 0)))
    take(drive, "back")
    take(drive, "back")
    drive.run(16)
    assert drive.pose.x_m < 0.8
    assert Command.BACK not in ways(drive)


def test_the_chair_stops_for_someone_who_steps_in_and_goes_round_only_when_told(tmp_path):
    drive = Drive(
        write_course(tmp_path, start=(2, 5, 0), walls=WIDE_HALL), simulator={"steps_in_s": 1.5}
    )
    ways(drive)
    drive.say("forward").run_until_stopped()
    assert drive.output.reason.code == "obstacle"
    assert abs(drive.pose.y_m - 5) < 0.4
    assert not drive.run(8, lambda: any(drive.output.velocity))
    assert head_for(drive, 7 + 5j, commands=4)


def test_a_planner_that_falls_silent_stops_the_chair_and_its_return_starts_nothing(tmp_path):
    drive = Drive(write_course(tmp_path, start=(2, 5, 0)))
    ways(drive)
    drive.say("forward").run(2)
    process = drive.network.processes.pop("navigation")
    assert drive.run(0.4, lambda: not any(drive.output.velocity))
    assert "planner" in drive.output.reason.text
    drive.network.processes["navigation"] = process
    assert not drive.run(3, lambda: any(drive.output.velocity))


def test_a_rider_with_forward_alone_is_taken_through_the_only_door():
    drive = Drive("doorway")
    for step in range(900):
        command = Command.FORWARD if step % 60 == 20 else None
        drive.hear(Intent(command, span_s=0.0, commands=(Command.STOP, Command.FORWARD)))
        drive.tick()
        if drive.pose.x_m > 6:
            break
    assert drive.pose.x_m > 6


@pytest.mark.parametrize("assist", [True, False])
def test_random_commands_cause_no_contact(assist):
    drive, random = Drive("apartment_narrow", assist=assist), np.random.default_rng(1)
    for _ in range(20):
        drive.say(random.choice(["forward", "forward", "left", "right", "back", "faster"])).run(3)
    assert drive.truth.distance_m > 2
    assert drive.truth.collisions == 0


def test_a_base_that_lags_half_a_second_neither_overshoots_a_turn_nor_is_called_stalled():
    drive, yaws_rad = Drive("open", assist=False, simulator={"motor_lag_s": 0.5}).say("left"), []
    drive.run(8, lambda: yaws_rad.append(drive.pose.yaw_rad))
    assert math.degrees(max(yaws_rad)) == pytest.approx(45, abs=3)
    assert drive.output.reason == reasons.WAITING


def test_a_rider_whose_only_command_is_forward_gets_out_of_a_lift(tmp_path):
    drive = Drive(write_course(tmp_path, start=(5.85, 5, 0), walls=LIFT))
    drive.hear = lambda intent, hear=drive.hear: hear(replace(intent, commands=ONE_SWITCH))
    for _ in range(3):
        drive.run(2)
        take(drive, "forward")
        assert drive.pose.x_m < 4.7
