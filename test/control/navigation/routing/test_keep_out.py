"""Zones on a simulated chair, judged by where it truly goes."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.messages.places import Edit
from bci_wheelchair_control.navigation.routing.global_planner import GlobalPlanner
from bci_wheelchair_control.navigation.routing.site import Site
from support.floors import PLACES, flat
from support.ride import STAIRS, Ride

pytestmark = pytest.mark.slow

UNDER_THE_NOSE = ((1.9, 1.0), (2.4, 1.0), (2.4, 2.0), (1.9, 2.0))
ACROSS = ((5.0, 0.0), (5.4, 0.0), (5.4, 6.0), (5.0, 6.0))


def test_with_zones_and_no_pose_only_a_carer_moves_the_chair_and_under_a_warning(tmp_path):
    ride = Ride(tmp_path, is_told=None, zones={"stairs": STAIRS})
    ride.run(2)
    assert not ride.say("forward").moves()
    assert (ride.state.reason.code, ride.state.last_command.accepted) == ("lost", False)
    assert not ride.navigator.view().ways
    ride.push_stick(0.5, 1)
    assert any(ride.velocity)
    assert ride.state.warnings[0] == reasons.ZONES_OFF


def test_a_chair_that_gets_lost_among_zones_stops_and_says_so_only_until_it_is_found(tmp_path):
    ride = Ride(tmp_path, zones={"far": ACROSS})
    ride.run(2)
    assert ride.say("forward").moves()
    ride.places.set_pose(Pose(7.0, 4.6, 2.0))
    ride.run(0.3)
    assert not any(ride.velocity)
    ride.places.set_pose(ride.pose)
    assert not ride.moves(3)
    assert (ride.state.localization, ride.state.inhibits) == ("located", ())
    assert "map" not in ride.output.status().message


def test_inside_a_zone_is_said_for_just_as_long_as_it_is_true(tmp_path):
    ride = Ride(tmp_path, zones={"rug": ((1, 1), (2, 1), (2, 2), (1, 2))})
    assert "inside a keep-out zone" in ride.state.reason.text
    assert ride.go().state.goal.status == "rejected"
    ride.places.edit(Edit("remove_zone", "rug"))
    ride.run(0.5)
    assert ride.state.reason == reasons.WAITING


def test_with_its_nose_over_a_zone_the_chair_backs_off_and_arrives(tmp_path):
    ride = Ride(tmp_path, zones={"stairs": UNDER_THE_NOSE}).go("hall")
    reached = []
    ride.run(60, lambda: reached.extend(ride.corners) or ride.state.motion == "stopped")
    assert max(point.real for point in reached if 1 < point.imag < 2 and point.real < 2.4) < 2.12
    ride.assert_arrives(PLACES["hall"])


def test_no_series_of_commands_creeps_further_over_an_edge(tmp_path):
    ride = Ride(tmp_path, zones={"stairs": ((1.9, 0.0), (3.6, 0.0), (3.6, 3.0), (1.9, 3.0))})
    reached = []
    for _ in range(8):
        ride.say("forward").run(3, lambda: reached.extend(ride.corners))
    assert max(point.real for point in reached if point.imag < 3) < 2.12


@pytest.mark.parametrize("is_under_way", [False, True])
def test_a_zone_that_shuts_the_way_is_named_and_no_door_is_blamed(tmp_path, is_under_way):
    ride = Ride(tmp_path)
    if is_under_way:
        ride.go().run(1)
    ride.places.edit(Edit("add_zone", "wet floor", corners=ACROSS))
    (ride if is_under_way else ride.go()).finish()
    assert "zone 'wet floor'" in ride.state.goal.text
    assert "zone 'wet floor'" in ride.places.state().unreachable["sofa"]
    assert ride.corners.real.max() < 5.0


def test_a_zone_is_taken_in_beside_the_planning_cycle():
    busy, body = threading.Event(), load_geometry("wheelchair").body
    with ThreadPoolExecutor(1) as worker:
        planner = GlobalPlanner(Site(flat(), PLACES), body, 0.03, worker)
        worker.submit(busy.wait, 30)
        planner.apply(Edit("add_zone", "stairs", corners=STAIRS, id="1"), None)
        assert (planner.has_zones, planner.answer.id) == (False, "")
        busy.set()
    assert (planner.has_zones, planner.answer.id) == (True, "1")


def test_a_follower_that_knows_no_zones_is_stopped_short_of_one(tmp_path):
    ride = Ride(tmp_path, zones={"stairs": STAIRS}).go()
    ride.places.step = lambda *_: (Velocity(0.3, 0.0), None)
    ride.run(8)
    assert ride.state.goal.reason == "keep_out"
    assert 2.3 < ride.corners.real.max() < STAIRS[0][0]
