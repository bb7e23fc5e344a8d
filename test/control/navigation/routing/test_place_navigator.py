"""Trips in closed loop, on a simulated chair with drifting wheels."""

import math

import numpy as np
import pytest

from bci_wheelchair_control.core.plane import position, relative
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Edit, Trip
from bci_wheelchair_control.navigation.maps import save_map
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.person import Person
from support.chair import Drive
from support.floors import FAR_DOOR, NEAR_DOOR, PLACES, flat, look

pytestmark = pytest.mark.slow

STAIRS = ((3.0, 0.0), (3.6, 0.0), (3.6, 3.0), (3.0, 3.0))


class Ride(Drive):
    """The chair has the bare flat as its map, and stands at the bed in one with these boxes."""

    def __init__(self, folder, *boxes, is_told=True, mapped=()):
        save_map(folder / "world.yaml", flat(*boxes))
        world = SimulatorSettings(map=str(folder / "world.yaml"), start="1.5,1.5,0")
        control = ControlSettings(geometry="wheelchair_lidar", real_base=False)
        SimulatedChair.__init__(self, control, world, Site(flat(*mapped), PLACES))
        self.truth, self.places, self.trips = self.base.simulator, self.navigator.places, set()
        if is_told:
            self.places.edit(Edit("start_at", "bed"))
        assert self.run(5, lambda: self.output.ready)

    def tick(self):
        super().tick()
        self.trips.add(self.places.state().trip)

    def go(self, place="sofa"):
        self.controller.go_to(place, self.now_s, self.now_s)
        self.run(0.2)
        return self

    def finish(self):
        self.run_until_stopped(120)
        assert not self.truth.collisions
        return self.places.state().trip

    def assert_arrives(self, goal=PLACES["sofa"]):
        assert self.finish() is Trip.ARRIVED, self.output
        off = relative(self.pose, goal)
        assert abs(position(off)) < 0.3
        assert abs(off.yaw_rad) < math.radians(15)

    def walk(self, start, end):
        self.truth.people[:] = [Person((start, end), np.random.default_rng(0), stays=True)]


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
    costmap.floor.add_beams(look(in_the_door, ride.pose), costmap.pose, costmap.travel_m)
    ride.go("hall").assert_arrives(PLACES["hall"])


def test_someone_who_steps_in_is_waited_for_and_is_gone_round_only_on_a_new_order(tmp_path):
    ride = Ride(tmp_path).go()
    ride.run(30, lambda: ride.pose.x_m > 4.0)
    ride.walk(6.0 + 2.6j, 6.0 + 1.5j)
    assert ride.run(10, lambda: Trip.YIELDING in ride.trips)
    ride.run(1)
    ride.walk(7.5 + 2.8j, 8.0 + 2.8j)
    assert ride.run(3, lambda: ride.output.velocity.linear_m_s > 0.1)
    assert not ride.controller.forced_stops

    ride.walk(6.9 + 2.3j, 6.9 + 1.5j)
    assert (ride.finish(), ride.output.reason.code) == (Trip.STOPPED, "waited")
    ride.go(goal := Pose(7.4, 5.0, 1.57)).assert_arrives(goal)


def test_a_zone_holds_a_rider_who_steers_at_it_and_flags_the_place_that_it_covers(tmp_path):
    ride = Ride(tmp_path)
    ride.places.edit(Edit("add_zone", "stairs", corners=STAIRS))
    corners = np.array([0.55 + 0.325j, 0.55 - 0.325j, -0.55 + 0.325j, -0.55 - 0.325j])
    reached = []

    def watch():
        reached.extend(position(ride.pose) + corners * np.exp(1j * ride.pose.yaw_rad))

    ride.run(4)
    ride.say("forward").run(8, watch)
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
    assert ride.run(3, lambda: ride.output.state == "stopped")
    assert math.dist(ride.pose[:2], (6.0, 2.5)) < 1.0
    ride.run(3)
    ride.go().assert_arrives()


def test_an_order_from_before_a_forced_stop_or_during_one_is_not_carried_out(tmp_path):
    ride = Ride(tmp_path)
    ride.controller.set_fault("test", Reason("test", "A fault", ""), ride.now_s)
    assert ride.go().output.state == "stopped"
    ride.controller.set_fault("test", None, ride.now_s)
    ride.controller.go_to("sofa", ride.now_s, ride.now_s - 0.1)
    assert not ride.run(1, lambda: any(ride.output.velocity))
    assert ride.go("nowhere").output.reason.code == "no_route"


def test_a_new_pose_stops_a_trip_even_if_a_scan_confirms_it_at_once(tmp_path):
    ride = Ride(tmp_path).go()
    ride.places.set_pose(ride.pose)
    ride.places.localizer.update(look(flat(), ride.pose), ride.navigator.costmap.pose, ride.now_s)
    assert not ride.places.localizer.lost
    ride.run(0.1)
    assert (ride.output.state, ride.output.reason.code) == ("stopped", "new_pose")


def test_places_are_offered_again_once_the_rider_has_steered_out_of_a_room_mapped_shut(tmp_path):
    ride = Ride(tmp_path, mapped=[(4.0, 1.1, 4.1, 1.4), (1.0, 3.9, 1.9, 4.0)])
    assert "sofa" in ride.places.state().unreachable
    ride.run(2)
    assert ride.say("forward").run(20, lambda: "sofa" not in ride.places.state().unreachable)


def test_a_trip_ends_when_scans_reach_the_safety_filter_but_not_the_localizer(tmp_path):
    ride = Ride(tmp_path).go()
    ride.navigator.on_scan = lambda *_: None
    assert ride.run(3, lambda: ride.output.state == "stopped")
    assert "scans" in ride.output.reason.text
