"""A simulated chair that is not told where it is."""

import json
import math

import numpy as np
import pytest

from bci_wheelchair_control.core.store import LAST_POSE, Store
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization.last_pose import LastPose
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, OccupancyMap, save_map
from bci_wheelchair_control.navigation.places import save_places
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_simulation.riders.channel import FaultlessChannel
from bci_wheelchair_simulation.runs.places import run_to_place
from bci_wheelchair_simulation.settings import SimulatorSettings
from support import floors
from support.ride import Ride

pytestmark = pytest.mark.slow


def trip(folder, floor, start, goal, geometry, zone=(), world=None, limit_s=150):
    save_map(folder / "map.yaml", floor)
    save_map(folder / "world.yaml", world or floor)
    save_places(folder / "places.yaml", {"a": start, "b": goal})
    if zone:
        Site.load(folder / "map.yaml").add_zone("stairs", zone)
    files = {name: str(folder / f"{name}.yaml") for name in ("map", "world", "places")}
    simulator = SimulatorSettings(**files, start="a", goal="b", unknown_start=True)
    control = ControlSettings(geometry=geometry, real_base=False)
    result = run_to_place(control, simulator, FaultlessChannel(), limit_s=limit_s)
    assert not result.collisions
    return result


def turned_on_the_spot_rad(result, start):
    on_the_spot = np.hypot(*(result.trace[:, :2] - start[:2]).T) < 0.1
    return np.abs(result.trace[on_the_spot, 2]).max()


def rooms_that_differ_behind():
    cells = np.full((84, 190), OCCUPIED, np.int8)
    cells[2:82, 2:92] = cells[2:82, 96:186] = FREE
    cells[2:32, 2:18] = cells[52:82, 2:26] = OCCUPIED
    return OccupancyMap(cells, 0.05, Pose())


@pytest.mark.parametrize("zone", [(), ((8.6, 0.0), (9.4, 0.0), (9.4, 0.6), (8.6, 0.6))])
def test_a_chair_that_sees_only_ahead_turns_to_look_round_and_is_then_sure(tmp_path, zone):
    start, goal = Pose(2.6, 2.1, 0.0), Pose(3.5, 3.2, 1.57)
    result = trip(tmp_path, rooms_that_differ_behind(), start, goal, "wheelchair_footrest", zone)
    assert result.reached_goal
    assert turned_on_the_spot_rad(result, start) > 2


def test_no_turn_is_made_that_would_cross_a_zone_in_the_room_that_looks_alike(tmp_path):
    beside_the_twin = ((6.0, 2.6), (8.6, 2.6), (8.6, 3.5), (6.0, 3.5))
    start, goal, floor = Pose(2.6, 2.1, 0.0), Pose(3.5, 3.2, 1.57), rooms_that_differ_behind()
    result = trip(tmp_path, floor, start, goal, "wheelchair_footrest", beside_the_twin, limit_s=20)
    assert turned_on_the_spot_rad(result, start) < 0.3


def test_a_rider_may_steer_out_of_a_twin_room_although_the_map_has_zones(tmp_path):
    in_the_other = ((1.0, 2.2), (2.0, 2.2), (2.0, 4.0), (1.0, 4.0))
    start, goal = Pose(7.5, 4.0, -math.pi / 2), Pose(12.0, 1.0, 0.0)
    result = trip(tmp_path, floors.twins(), start, goal, "wheelchair_lidar", in_the_other)
    assert result.reached_goal


def test_a_speck_on_the_map_in_the_only_door_is_seen_to_be_none(tmp_path):
    floor, world = floors.flat(floors.FAR_DOOR, (4, 1.5, 4.05, 1.55)), floors.flat(floors.FAR_DOOR)
    start, goal = floors.PLACES["bed"], floors.PLACES["sofa"]
    assert trip(tmp_path, floor, start, goal, "wheelchair_lidar", world=world).reached_goal


def test_after_a_restart_the_stored_pose_is_checked_and_a_stale_one_does_no_harm(tmp_path):
    ride = Ride(tmp_path)
    ride.run(2.5)
    assert ride.kept.get(LAST_POSE) == pytest.approx([1.5, 1.5, 0], abs=0.05)
    ride.truth.pose = Pose(6.0, 2.5, 2.0)
    ride.start_navigation()
    assert ride.run(3, lambda: ride.places.pose)
    assert ride.places.pose == pytest.approx(ride.pose, abs=0.07)


@pytest.mark.parametrize("value", [True, "here", [1, 2], [1, 2, None], [1, 2, 1e99], {"x": 1}])
def test_a_stored_pose_that_is_damaged_is_no_hint(tmp_path, value):
    (tmp_path / "last_pose.json").write_text(json.dumps({"version": 1, "value": value}))
    last = LastPose(Store(lasting=tmp_path), None)
    assert last.pose is None
    last.save(Pose(1.0, 2.0, 3.0))
    assert LastPose(Store(lasting=tmp_path), None).pose == (1, 2, 3)
