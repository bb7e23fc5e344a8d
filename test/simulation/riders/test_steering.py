"""The rider before drawn screens, in a room whose goal at (19, 5) lies beyond a door at (10, 8)."""

import numpy as np
import pytest

from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_simulation.riders.steering import SteeringRider
from bci_wheelchair_simulation.riders.view import Screen
from bci_wheelchair_simulation.worlds.room import load_room
from support.chair import write_course

STOP, FORWARD, LEFT, RIGHT = Command.STOP, Command.FORWARD, Command.LEFT, Command.RIGHT
STATUS = ChairState()


def way(length_m, bearing_deg=0):
    bearing_rad, along_m = np.radians(bearing_deg), np.linspace(0, length_m, 40)
    places = along_m * np.exp(1j * bearing_rad)
    return np.column_stack([places.real, places.imag, np.full(40, bearing_rad)])


@pytest.fixture
def rider(tmp_path):
    walls = [[[10, 0], [10, 7.5]], [[10, 8.5], [10, 10]]]
    room = load_room(str(write_course(tmp_path, start=(7, 5, 0), walls=walls)))
    body = load_geometry("wheelchair").body
    return SteeringRider(room, body, {STOP, FORWARD, LEFT, RIGHT}, stop_delay_s=1.3)


def test_the_way_to_the_door_is_chosen_after_a_moment_and_not_the_one_toward_the_goal(rider):
    screen = Screen(STATUS, {FORWARD: way(2.2), LEFT: way(3.5, 60), RIGHT: way(3, -60)})
    wishes = [rider.wish(Pose(7, 5), screen, now_s) for now_s in (0, 0.3, 0.9, 5)]
    assert wishes == [None, None, LEFT, LEFT]


def test_a_way_whose_command_the_rider_lacks_is_passed_over(rider):
    screen = Screen(STATUS, {Command.BACK: way(3.5, 60), RIGHT: way(3, -60)})
    assert [rider.wish(Pose(7, 5), screen, now_s) for now_s in (0, 1)] == [None, RIGHT]


def test_a_choice_that_gets_nowhere_gives_way_to_another(rider):
    screen = Screen(STATUS, {FORWARD: way(2.2), LEFT: way(3.5, 60)})
    wishes = [rider.wish(Pose(7, 5), screen, now_s) for now_s in range(90)]
    assert list(dict.fromkeys(filter(None, wishes))) == [LEFT, FORWARD]


@pytest.mark.parametrize(("end_x_m", "stop_x_m"), [(9.2, 7.7), (8.0, None)])
def test_the_chair_is_stopped_in_time_only_if_its_way_runs_on_too_far(end_x_m, stop_x_m, tmp_path):
    room = load_room(str(write_course(tmp_path, start=(2, 2, 0), size=(9, 4))))
    rider = SteeringRider(room, load_geometry("wheelchair").body, {STOP}, stop_delay_s=1.3)
    stops = [
        x_m
        for x_m in np.arange(4, end_x_m, 0.12)
        if rider.wish(Pose(x_m, 2), Screen(STATUS, plan=way(end_x_m - x_m)), x_m / 0.4) is STOP
    ]
    assert stops[:1] == ([pytest.approx(stop_x_m, abs=0.35)] if stop_x_m else [])


def test_a_wrong_way_is_stopped_and_a_reminder_on_a_right_one_is_answered(rider):
    wrong = Screen(STATUS, plan=way(4, 180))
    assert [rider.wish(Pose(7, 5), wrong, now_s) for now_s in (0, 1)] == [None, STOP]
    rider.wish(Pose(7, 5), Screen(STATUS), 2)
    right = Screen(ChairState(needs_command=True), plan=way(3.5, 60))
    assert rider.wish(Pose(7, 5), right, 3) is FORWARD
