"""Trips in closed loop, on a simulated chair with drifting wheels."""

import math

import pytest

from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Edit, Trip
from support.floors import FAR_DOOR, NEAR_DOOR, PLACES, flat, look
from support.ride import STAIRS, Ride

pytestmark = pytest.mark.slow


def test_the_chair_goes_through_a_door_and_round_a_box_and_goes_on_after_a_stop(tmp_path):
    ride = Ride(tmp_path, (5.6, 1.2, 6.0, 1.6))
    ride.places.preview("sofa")
    ride.navigator.step(ride.now_s)
    assert ride.places.state().remaining_m > 5
    assert ride.navigator.progress.state == "stopped"
    ride.go().run(4)
    ride.say("stop").run(1)
    stopped_at = ride.pose
    ride.run(2)
    assert ride.places.state().trip is Trip.STOPPED
    assert ride.pose == pytest.approx(stopped_at, abs=0.005)
    ride.go().assert_arrives()


def test_a_shut_door_gives_another_route_that_may_take_more_than_thirty_seconds(tmp_path):
    ride = Ride(tmp_path, NEAR_DOOR).go()
    ride.assert_arrives()
    assert ride.now_s > 35


def test_with_every_door_shut_the_chair_says_that_it_cannot_get_there(tmp_path):
    ride = Ride(tmp_path, NEAR_DOOR, FAR_DOOR).go()
    assert ride.finish() is Trip.FAILED
    assert ride.output.reason.text.startswith("Cannot get there")
    assert ride.navigator.costmap.travel_m < 11, "it went to and fro between the doors"


def test_what_was_once_seen_behind_a_box_does_not_keep_the_chair_from_going_to_look(tmp_path):
    ride = Ride(tmp_path, NEAR_DOOR, (1.4, 2.2, 1.65, 2.4), mapped=[NEAR_DOOR])
    costmap, in_the_door = ride.navigator.costmap, flat((1.35, 3.6, 1.65, 3.8))
    costmap.scanners["lidar"].add(look(in_the_door, ride.pose), costmap.pose, costmap.travel_m)
    ride.go("hall").assert_arrives(PLACES["hall"])


def test_someone_who_steps_in_is_waited_for_and_is_gone_round_only_on_a_new_order(tmp_path):
    ride = Ride(tmp_path).go()
    ride.run(30, lambda: ride.pose.x_m > 4.0)
    ride.walk(6.0 + 2.6j, 6.0 + 1.5j)
    assert ride.run(10, lambda: Trip.YIELDING in ride.trips)
    ride.run(1)
    ride.walk(7.5 + 2.8j, 8.0 + 2.8j)
    assert ride.run(3, lambda: ride.output.velocity.linear_m_s > 0.1)
    assert not ride.supervisor.motion.forced_stops

    ride.walk(6.9 + 2.3j, 6.9 + 1.5j)
    assert (ride.finish(), ride.output.reason.code) == (Trip.STOPPED, "waited")
    ride.go(goal := Pose(7.4, 5.0, 1.57)).assert_arrives(goal)


def test_a_zone_holds_a_rider_who_steers_at_it_and_flags_the_place_that_it_covers(tmp_path):
    ride = Ride(tmp_path)
    ride.places.edit(Edit("add_zone", "stairs", corners=STAIRS))
    reached = []
    ride.run(4)
    ride.say("forward").run(8, lambda: reached.extend(ride.corners))
    assert 2.2 < max(point.real for point in reached if point.imag < 3) < 3.0
    ride.places.edit(Edit("add_place", "landing", Pose(3.3, 1.0, 0.0), id="7"))
    state = ride.places.state()
    assert "keep-out zone" in state.unreachable["landing"]
    assert state.answer.id == "7"
    assert "cannot get there" in state.answer.message


def test_a_chair_finds_itself_and_when_carried_off_stops_and_finds_itself_again(tmp_path):
    ride = Ride(tmp_path, is_told=False)
    ride.go().run(2)
    ride.truth.pose = Pose(6.0, 2.5, 2.0)
    assert ride.run(3, lambda: ride.output.motion == "stopped")
    assert math.dist(ride.pose[:2], (6.0, 2.5)) < 1.0
    ride.run(3)
    ride.go().assert_arrives()


def test_an_order_from_before_a_forced_stop_or_during_one_is_not_carried_out(tmp_path):
    ride = Ride(tmp_path)
    ride.supervisor.set_fault("test", Reason("test", "A fault", ""), ride.now_s)
    assert ride.go().output.motion == "stopped"
    ride.supervisor.set_fault("test", None, ride.now_s)
    ride.supervisor.go_to("sofa", ride.now_s, 0.1)
    assert not ride.run(1, lambda: any(ride.output.velocity))
    assert ride.go("nowhere").output.goal.reason == "bad_goal"


def test_a_new_pose_stops_a_trip_even_if_a_scan_confirms_it_at_once(tmp_path):
    ride = Ride(tmp_path).go()
    ride.places.set_pose(ride.pose)
    ride.places.localizer.update(look(flat(), ride.pose), ride.navigator.costmap.pose, ride.now_s)
    assert not ride.places.localizer.lost
    ride.run(0.1)
    assert (ride.output.motion, ride.output.reason.code) == ("stopped", "new_pose")


def test_places_are_offered_again_once_the_rider_has_steered_out_of_a_room_mapped_shut(tmp_path):
    ride = Ride(tmp_path, mapped=[(4.0, 1.1, 4.1, 1.4), (1.0, 3.9, 1.9, 4.0)])
    assert "sofa" in ride.places.state().unreachable
    ride.run(2)
    assert ride.say("forward").run(20, lambda: "sofa" not in ride.places.state().unreachable)


def test_a_trip_ends_when_scans_reach_the_safety_filter_but_not_the_localizer(tmp_path):
    ride = Ride(tmp_path).go()
    del ride.network.processes["navigation"].listeners["scan"]
    assert ride.run(3, lambda: ride.output.motion == "stopped")
    assert "scans" in ride.output.reason.text
