"""Every goal gets an answer, on a simulated chair that has a map."""

import pytest

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.orders import Order
from bci_wheelchair_control.messages.places import Edit
from bci_wheelchair_control.messages.state import GoalRequest
from bci_wheelchair_interfaces.commands import Command, Intent
from support.chair import Bench
from support.ride import Ride

pytestmark = pytest.mark.slow


def park(ride):
    ride.hear(Intent(commands=tuple(Command)))
    assert ride.supervisor.park_now(ride.now_s)


def push(ride):
    ride.truth.advance = lambda *_, advance=ride.truth.advance: advance((-3.0, -3.0), 0.03)


ENDINGS = {
    "stop": (lambda ride: ride.say("stop"), "canceled", "rider_stop"),
    "cancel": (
        lambda ride: ride.network.send("goal_request", GoalRequest("a")),
        "canceled",
        "canceled",
    ),
    "empty name": (lambda ride: ride.go(""), "canceled", "canceled"),
    "park": (park, "canceled", "parked"),
    "hand": (lambda ride: ride.push_stick(0.0, 0.2), "canceled", "by_hand"),
    "emergency": (
        lambda ride: ride.supervisor.emergency_stop(ride.now_s),
        "aborted",
        "emergency_stop",
    ),
    "removed": (
        lambda ride: ride.places.edit(Edit("remove_place", "sofa")),
        "aborted",
        "place_removed",
    ),
    "new planner": (lambda ride: ride.start_navigation(), "aborted", "silent"),
    "dead planner": (lambda ride: ride.network.processes.pop("navigation"), "aborted", "silent"),
}


@pytest.mark.parametrize(("end", "status", "reason"), ENDINGS.values(), ids=ENDINGS)
def test_however_a_trip_ends_its_goal_says_how(tmp_path, end, status, reason):
    ride = Ride(tmp_path)
    ride.network.send("goal_request", GoalRequest("a", "sofa"))
    ride.run(1.5)
    assert (ride.state.mode, ride.state.goal.status, any(ride.velocity)) == ("trip", "active", True)
    end(ride)
    ride.run(0.5)
    assert (ride.state.goal.id, ride.state.goal.status, ride.state.goal.reason) == (
        "a",
        status,
        reason,
    )
    assert not ride.moves()


def test_a_bad_goal_or_anothers_cancel_leaves_a_trip_alone_and_a_good_goal_takes_over(tmp_path):
    ride = Ride(tmp_path).go().go("nowhere")
    ride.network.send("goal_request", GoalRequest("someone else's"))
    assert ride.moves()
    ride.go("hall").finish()
    answers = [(goal.place, goal.status, goal.reason) for goal in ride.state.goals]
    assert answers == [
        ("nowhere", "rejected", "bad_goal"),
        ("sofa", "canceled", "preempted"),
        ("hall", "succeeded", ""),
    ]
    assert len({goal.id for goal in ride.state.goals}) == 3


def test_a_goal_for_a_parked_chair_or_one_with_no_map_is_rejected_with_the_reason(tmp_path):
    ride, bench = Ride(tmp_path), Bench()
    park(ride)
    assert (ride.go().state.goal.reason, ride.moves()) == ("parked", False)
    bench.supervisor.go_to("sofa", bench.now_s)
    assert (bench.step().goal.status, bench.output.goal.reason) == ("rejected", "no_map")


def test_a_goal_sent_while_steering_makes_it_a_trip(tmp_path):
    ride = Ride(tmp_path)
    ride.run(2)
    assert ride.say("forward").moves()
    assert (ride.state.mode, ride.go("hall").state.mode) == ("steering", "trip")
    ride.assert_arrives(ride.places.state().places["hall"])


def test_a_chair_that_is_pushed_while_it_waits_ends_its_trip(tmp_path):
    ride = Ride(tmp_path).go()
    ride.run(30, lambda: ride.pose.x_m > 4.0)
    ride.walk(6.0 + 2.6j, 6.0 + 1.5j)
    assert ride.run(10, lambda: ride.state.goal.is_waiting and not any(ride.velocity))
    push(ride)
    ride.run(1.5)
    assert (ride.state.goal.status, ride.state.goal.reason) == ("aborted", "pushed")


def test_a_goal_that_was_long_on_its_way_is_rejected(tmp_path):
    ride = Ride(tmp_path)
    ride.run(3)
    ride.network.send("goal_place", "sofa", age_s=1.5)
    assert not ride.moves()
    assert (ride.state.goal.status, ride.state.goal.reason) == ("rejected", "bad_goal")


def with_a_menu(ride):
    ride.hear = lambda _, hear=ride.hear: hear(Intent(commands=tuple(Command)))
    ride.run(1)
    return ride


def test_a_goal_for_where_the_chair_stands_succeeds_though_the_menu_previews_it(tmp_path):
    ride = with_a_menu(Ride(tmp_path)).go("bed")
    ride.run(1)
    assert (ride.state.goal.status, ride.state.menu.notice) == ("succeeded", "Arrived at bed.")


def test_a_trip_that_the_planner_never_began_does_not_take_over_the_last_arrival(tmp_path):
    ride = Ride(tmp_path)
    take = ride.navigator.on_order
    ride.navigator.on_order = lambda order, now_s: order.place and take(order, now_s)  # no halts
    assert ride.go("bed").state.goal.status == "succeeded"
    ride.go("sofa").run(1)
    assert (ride.state.goal.place, ride.state.goal.status) == ("sofa", "aborted")


def test_the_menu_no_longer_says_arrived_once_the_chair_is_pushed_away(tmp_path):
    ride = with_a_menu(Ride(tmp_path)).go("bed")
    assert ride.run(1, lambda: ride.state.menu.notice)
    push(ride)
    ride.run(1)
    assert not ride.state.menu.notice


def test_a_pose_far_off_the_map_is_answered_as_that_and_not_as_a_silent_planner(tmp_path):
    ride = Ride(tmp_path)
    ride.go(Pose(5e6, 0.0, 0.0))
    assert (ride.state.goal.status, ride.state.goal.reason) == ("aborted", "no_route")
    assert Order.from_json(Order(goal=(5e6, 0.0, 0.0)).to_json()).goal == (5e6, 0.0, 0.0)
