import math

import numpy as np
import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_interfaces.commands import Command, Intent
from support.chair import SPAN_S, Bench, Drive, write_course
from support.scans import box, distances_m, scan

pytestmark = pytest.mark.slow


def costmap_of(geometry):
    costmap = LocalCostmap(load_geometry(geometry), SafetySettings(), 3.0)
    costmap.on_odometry(Pose(), 0.0)
    return costmap


def hear(costmap, range_m, yaw_rad=0.0, now_s=0.0):
    costmap.on_odometry(Pose(0, 0, yaw_rad), now_s)
    for _ in range(3):
        costmap.on_range("front", range_m, now_s)


@pytest.mark.parametrize(("wall_m", "is_explained"), [(1.05, True), (2.5, False)])
def test_an_echo_fills_its_cone_unless_the_lidar_shows_its_cause(wall_m, is_explained):
    costmap = costmap_of("wheelchair_lidar")
    costmap.on_scan("lidar", scan(distances_m(box(-3, wall_m, -3, 3))), 0.0)
    hear(costmap, 0.5)
    assert (np.abs(costmap.obstacles(2.0).seen.real - 1.033) < 0.005).any() != is_explained


def test_an_echo_outlives_a_silent_look_from_a_slant_but_not_one_from_the_same_side():
    costmap = costmap_of("wheelchair")
    hear(costmap, 0.9)
    hear(costmap, math.inf, yaw_rad=0.4)
    assert len(costmap.obstacles(2.0).seen) == 7
    assert not len(costmap.obstacles(2.0, suspected=False).seen)
    hear(costmap, math.inf)
    assert not len(costmap.obstacles(2.0).seen)


@pytest.mark.parametrize(("pushing", "retreat"), [("forward", "back"), ("left", "right")])
def test_after_a_stall_the_chair_does_not_push_on_but_can_retreat(pushing, retreat):
    bench = Bench()
    bench.wheels_turn = False
    bench.say(pushing)
    assert bench.run(4)[-1].reason == reasons.STALLED
    bench.wheels_turn = True
    bench.run(200)
    bench.say(pushing)
    assert not any(any(output.velocity) for output in bench.run(SPAN_S + 0.5))
    bench.say(retreat)
    assert any(bench.run(0.5)[-1].velocity)


def test_a_rider_with_no_back_command_can_back_away_from_what_is_too_near_to_turn_from():
    bench = Bench()
    bench.ranges_m = dict.fromkeys(bench.ranges_m, 0.04)
    bench.step()
    bench.say("left")
    assert bench.run(SPAN_S + 0.5)[-1].reason == reasons.BACK_AWAY
    assert bench.pose == Pose()
    bench.say("left")
    assert bench.run(0.2)[-1].velocity.linear_m_s < 0


@pytest.mark.parametrize(
    ("geometry", "top"), [("wheelchair", 0.32), ("wheelchair_sonar_ring", 0.8)]
)
def test_a_turn_is_a_crawl_unless_sonars_watch_the_sides(geometry, top):
    bench = Bench(geometry=geometry, motion={"turn_deg": 90})
    bench.say("left")
    assert max(output.velocity.angular_rad_s for output in bench.run(2)) == pytest.approx(top)


def test_the_ring_does_not_touch_a_wall_that_it_nears_at_a_slant(tmp_path):
    course = write_course(tmp_path, start=(2, 0.9, -12))
    chair = Drive(course, geometry="wheelchair_sonar_ring", assist=False).say("forward")
    chair.run_until_stopped()
    assert chair.truth.distance_m > 1
    assert not chair.truth.collisions


@pytest.mark.parametrize("pause", ["park", "emergency stop"])
def test_an_offer_to_back_away_does_not_outlive_a_rest_or_a_forced_stop(pause):
    bench, commands = Bench(park={"after_s": 5}), (Command.STOP, Command.LEFT)
    bench.intent = Intent(commands=commands)
    bench.ranges_m = dict.fromkeys(bench.ranges_m, 0.04)
    bench.step()
    bench.say("left", commands=commands)
    if pause == "park":
        assert bench.run(6)[-1].reason == reasons.PARKED
        bench.supervisor.wake(bench.now_s)
    else:
        for reason in (reasons.EMERGENCY_STOP, None):
            bench.supervisor.set_fault("latch", reason, bench.now_s)
    bench.run(SPAN_S + 0.5)
    bench.say("left", commands=commands)
    assert bench.run(0.5)[-1].reason == reasons.BACK_AWAY


def test_the_rider_can_go_on_once_a_carer_has_driven_over_what_stalled_the_chair():
    bench = Bench().cruise()
    bench.wheels_turn = False
    assert bench.run(1)[-1].reason == reasons.STALLED
    bench.wheels_turn = True
    for push, duration_s in ((0, 0.2), (1, 0.7), (0, 0.5)):
        bench.joy = [0, push], [0, 0, 0, 0, 1]
        bench.run(duration_s)
    bench.joy = None
    bench.run(SPAN_S + 1)
    bench.say("forward")
    assert bench.run(1)[-1].velocity.linear_m_s > 0
