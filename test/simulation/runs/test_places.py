import math

import pytest

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_simulation.riders.channel import FaultlessChannel
from bci_wheelchair_simulation.runs.places import run_to_place
from bci_wheelchair_simulation.settings import SimulatorSettings
from support.buildings import write_building
from support.ride import Ride


def test_a_place_chosen_from_the_menu_is_reached_in_position_and_heading(tmp_path):
    files = write_building(tmp_path, "home", hall=Pose(3.2, 2.4), kitchen=Pose(6.5, 2.4, 1.0))
    world = SimulatorSettings(**files, start="hall", goal="kitchen")
    control = ControlSettings(geometry="wheelchair_lidar", real_base=False)
    run = run_to_place(control, world, FaultlessChannel(), limit_s=60)
    assert (run.reached_goal, run.collisions, run.wrong_places) == (True, 0, 0)
    assert 2.75 < run.choosing_s < run.seconds
    assert run.trace[-1, :3] == pytest.approx((6.5, 2.4, 1.0), abs=math.radians(15))


@pytest.mark.slow
@pytest.mark.parametrize("delay_s", [0.0, 0.1])
def test_messages_that_come_late_cost_time_and_no_more(tmp_path, delay_s):
    ride = Ride(tmp_path, world={"message_delay_s": delay_s})
    asked_s = ride.now_s
    ride.network.send("goal_place", "sofa")
    assert ride.moves(3)
    # The goal, the order and the planner's answer each take a delay.
    assert 3 * delay_s - 0.01 < ride.now_s - asked_s < 3 * delay_s + 0.5
    ride.assert_arrives()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "problem"),
    [("across", "zone 'stairs'"), ("nose_in", ""), ("inside", "inside a keep-out")],
)
def test_the_zones_beside_a_map_are_obeyed(shared_data, case, problem):
    folder = shared_data / "hard_maps/keep_out"
    files = {"map": str(folder / f"{case}.yaml"), "places": str(folder / "places.yaml")}
    world = SimulatorSettings(**files, start="a", goal="b")
    control = ControlSettings(geometry="wheelchair_lidar", real_base=False)
    run = run_to_place(control, world, FaultlessChannel(), limit_s=45)
    assert problem in run.problem
    assert (run.reached_goal, run.path_m > 0) == (not problem, not problem)
