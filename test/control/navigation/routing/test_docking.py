import math

import pytest

from bci_wheelchair_control.core.plane import relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Edit
from bci_wheelchair_control.navigation.places import Dock, load_places, save_places
from support.approaches import chair_in, mapped, ride_to, write_course


def test_a_dock_stays_one_in_its_file(tmp_path):
    save_places(tmp_path / "places.yaml", {"desk": Dock(1, 2, 0), "bed": Pose(3, 4, 0)})
    assert [type(place) for place in load_places(tmp_path / "places.yaml").values()] == [Dock, Pose]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("height_m", "front_m"), [(0.75, 0.3), (0.6, 0.55)], ids=["fits", "too low"]
)
def test_the_chair_ends_square_to_the_table_within_5_cm_and_can_leave(height_m, front_m, tmp_path):
    table = {"area": [1, -0.7, 1.9, 0.7], "height_m": height_m, "turn_deg": 8}
    course = write_course(tmp_path, (-1.6, 0.2, 0), tables=[table])
    chair = chair_in(course, site=mapped(course, table=Dock(0.6, 0, 0)), start="start")
    assert ride_to(chair, "table")
    off = relative(chair.pose, Pose(1.45, 0, math.radians(8)))
    assert 0 < -off.x_m - 0.45 - front_m < 0.05
    assert abs(off.yaw_rad) < math.radians(3)
    assert ride_to(chair, "start")
    assert not chair.base.simulator.collisions


@pytest.mark.slow
def test_a_trip_goes_round_an_unmapped_stairwell_which_is_then_offered_as_a_zone(tmp_path):
    stairs = {"area": [-0.5, -0.7, 0.7, 0.7], "towards": "+x", "to_m": -0.9, "steps": 5}
    course = write_course(tmp_path, (-2.8, 0, 90), stairs=[stairs])
    chair = chair_in(course, site=mapped(course, beyond=Pose(2.2, 0, 0)), start="start")
    assert ride_to(chair, "beyond")
    assert not chair.base.simulator.collisions
    places = chair.navigator.places
    (outline,) = places.state().drops
    places.edit(Edit("add_zone", "stairs", corners=outline))
    assert ride_to(chair, "beyond")
    assert not places.state().drops


@pytest.mark.parametrize(("half_m", "passes_under"), [(3.5, False), (0.9, True)])
def test_with_no_camera_a_route_passes_between_table_legs_only_if_it_must(
    half_m, passes_under, tmp_path
):
    walls = [[[-4, -half_m], [4, -half_m], [4.3, half_m], [-4, half_m], [-4, -half_m]]]
    table = {"area": [-0.5, -0.7, 0.5, 0.7], "height_m": 0.75}
    course = write_course(tmp_path, (-2.8, 0, 0), walls=walls, tables=[table])
    site = mapped(course)
    planner = chair_in(course, 0, "wheelchair_lidar", site).navigator.places.global_planner.planner
    route = planner.plan(Pose(-2.8), Pose(2.8))
    assert (abs(route[abs(route[:, 0]).argmin(), 1]) < 0.7) == passes_under
