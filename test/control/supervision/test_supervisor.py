import math

import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_interfaces.eeg import Origin
from support.chair import SPAN_S, Bench, Drive, write_course


def test_a_new_chair_stands_still_and_says_that_it_waits():
    bench = Bench()
    assert bench.is_still
    assert bench.output.status().message == "Waiting for a command"


def test_forward_cruises_and_stop_zeroes_the_speed_at_once():
    bench = Bench().cruise()
    assert bench.output.velocity.linear_m_s == pytest.approx(0.4)
    bench.say("stop")
    assert bench.is_still
    assert bench.output.reason == reasons.RIDER_STOP


@pytest.mark.parametrize(
    "flaw", [{"age_s": 9.0}, {"age_s": -9.0}, {"fault": "electrode O1 is flat"}]
)
def test_stop_is_obeyed_whatever_is_wrong_with_its_message(flaw):
    bench = Bench().cruise()
    bench.say("stop", **flaw)
    assert bench.is_still


def test_faster_adds_speed_up_to_the_cap_but_never_starts_a_still_chair():
    bench = Bench()
    bench.say("faster")
    assert not any(any(output.velocity) for output in bench.run(1))
    bench.cruise()
    for _ in range(10):
        bench.say("faster")
    assert bench.run(2)[-1].velocity.linear_m_s == pytest.approx(0.6)


def test_no_speed_is_asked_for_that_the_wheels_cannot_reach():
    assert Bench(geometry="epuck").cruise().output.velocity.linear_m_s <= 0.138


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("command", "expected_deg"), [("left", 90), ("right", -90)])
def test_a_90_degree_turn_ends_within_3_degrees(command, expected_deg, seed):
    drive = Drive("open", geometry="wheelchair", seed=seed, motion={"turn_deg": 90}).say(command)
    drive.run_until_stopped()
    assert math.degrees(drive.pose.yaw_rad) == pytest.approx(expected_deg, abs=3)
    assert drive.truth.distance_m < 0.05


def test_a_cruising_chair_cruises_on_after_a_turn():
    bench = Bench(assist=False).cruise()
    bench.say("left")
    bench.run(5)
    assert math.degrees(bench.pose.yaw_rad) == pytest.approx(45, abs=2)
    assert bench.output.velocity == pytest.approx((0.4, 0))


def test_a_turn_repeated_on_the_same_eeg_is_one_turn_and_on_new_eeg_is_two():
    bench = Bench()
    for pause_s in (1.0, 1.5, 4.0):
        bench.say("left")
        bench.run(pause_s)
    assert math.degrees(bench.pose.yaw_rad) == pytest.approx(90, abs=2)


FAULTS = {
    "silent decoder": ("intent", None, "headset or its decoder"),
    "bad electrode": ("intent", Intent(fault="electrode O1 is flat"), "electrode O1 is flat"),
    "replayed EEG": ("intent", Intent(origin=Origin.REPLAY), "synthetic or replayed"),
    "synthetic EEG": ("intent", Intent(origin=Origin.SYNTHETIC), "synthetic or replayed"),
    "failed model": ("intent", Intent(validated=False), "failed its validation"),
    "repeated intent": ("intent", Intent(time_s=7.0), "headset or its decoder"),
    "silent odometry": ("sends_odometry", False, "the base"),
    "silent sonar": ("ranges_m", {"left": math.inf, "right": math.inf}, "front sonar"),
    "failing sonar": ("ranges_m", {"left": math.nan, "front": 3e3, "right": math.inf}, "sonar"),
    "stuck sonar": ("ranges_m", {"left": math.inf, "front": 2.5, "right": math.inf}, "stuck"),
    "obstacle": ("ranges_m", {"left": math.inf, "front": 0.45, "right": math.inf}, "in the way"),
    "too close": (
        "ranges_m",
        {"left": -math.inf, "front": math.inf, "right": math.inf},
        "in the way",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_stops_the_chair_until_it_is_gone_and_a_fresh_command_comes(fault):
    name, value, words = FAULTS[fault]
    bench = Bench().cruise()
    healthy = getattr(bench, name)
    setattr(bench, name, value)
    bench.run(0.5)
    assert bench.is_still
    assert words in bench.output.status().message

    setattr(bench, name, healthy)
    bench.run(0.6)
    bench.say("forward")  # most of its EEG is from before the cause was gone
    assert not any(any(output.velocity) for output in bench.run(SPAN_S + 1))
    bench.cruise()


def test_wheels_that_jam_at_any_moment_stop_the_chair_within_half_a_second():
    for delay_steps in range(12):
        bench = Bench().cruise()
        bench.run(delay_steps * 0.05)
        bench.wheels_turn = False
        assert bench.run(0.5)[-1].reason == reasons.STALLED


@pytest.mark.parametrize(("age_s", "code"), [(0.6, "late"), (-0.3, "future"), (math.nan, "late")])
def test_a_mistimed_command_stops_the_chair_and_is_not_obeyed(age_s, code):
    bench = Bench().cruise()
    bench.say("left", age_s=age_s)
    assert bench.is_still
    assert bench.output.reason.code == code


@pytest.mark.parametrize(
    "pose", [Pose(math.nan, 0, 0), Pose(1e30, 0, 0), Pose(40, 0, 0), Pose(0.5, 0, 3)]
)
def test_odometry_that_is_not_finite_or_jumps_stops_the_chair(pose):
    bench = Bench().cruise()
    bench.supervisor.motion.costmap.on_odometry(pose, bench.now_s)
    bench.step()
    assert bench.is_still


def test_odometry_that_starts_again_from_zero_has_jumped_however_near_that_is():
    bench = Bench()
    bench.say("left")
    bench.run(5)
    bench.pose = Pose()
    assert bench.step().reason == reasons.ODOMETRY_JUMP


def test_a_single_failed_or_missed_echo_neither_stops_the_chair_nor_clears_the_way():
    bench = Bench().cruise()
    for range_m in (math.nan, math.inf):
        bench.ranges_m["front"] = range_m
        assert any(bench.step().velocity)
    bench.ranges_m["front"] = 0.3
    bench.run(SPAN_S + 1)
    bench.ranges_m["front"] = math.inf
    assert bench.step().alarm


def test_a_controller_that_was_held_up_does_not_drive_on():
    bench = Bench().cruise()
    bench.now_s += 0.22
    assert not any(any(output.velocity) for output in bench.run(1))
    assert bench.output.reason == reasons.HELD_UP


def test_an_emergency_stop_outranks_other_reasons_and_its_release_starts_nothing():
    bench = Bench().cruise()
    bench.supervisor.set_fault("base", reasons.base_fault("flat battery"), bench.now_s)
    bench.supervisor.emergency_stop(bench.now_s)
    bench.run(5)
    bench.say("forward")
    assert bench.output.reason == reasons.EMERGENCY_STOP
    assert [own.code for own in bench.output.inhibits] == ["emergency_stop", "base_fault"]
    bench.supervisor.set_fault("base", None, bench.now_s)
    bench.supervisor.reset(bench.now_s)
    assert not any(any(output.velocity) for output in bench.run(3))
    bench.cruise()


def test_the_rider_is_reminded_and_then_stopped_if_no_command_comes():
    bench = Bench().cruise()
    assert bench.run(20)[-1].needs_command
    bench.say("forward")
    assert not bench.run(15)[-1].needs_command
    assert bench.run(15.1)[-1].reason == reasons.UNPROMPTED


def test_faster_alone_keeps_no_stopped_chair_alive():
    bench = Bench().cruise()
    bench.say("stop")
    bench.run(3)
    bench.say("faster")
    assert bench.output.reason == reasons.RIDER_STOP


def test_flags_let_a_real_base_move_on_synthetic_eeg_and_a_failed_model():
    bench = Bench(allow_synthetic_eeg=True, allow_unvalidated_model=True)
    bench.say("forward", origin=Origin.SYNTHETIC, validated=False)
    assert bench.output.motion == "cruising"


def test_a_decoder_that_steps_once_a_second_is_given_time_but_not_much_more():
    bench = Bench()
    bench.intent = None
    bench.say("forward", period_s=60.0)
    assert any(bench.run(1.2)[-1].velocity)
    assert not any(bench.run(0.15)[-1].velocity)


def test_an_obstacle_sounds_the_alarm_refuses_forward_and_lets_the_rider_turn_away():
    bench = Bench().cruise()
    bench.ranges_m["front"] = 0.49
    assert bench.run(3)[-1].alarm
    bench.say("forward")
    assert bench.is_still
    bench.say("left")
    assert bench.step().velocity.angular_rad_s > 0
    assert not bench.output.alarm


def test_a_fast_chair_keeps_more_than_half_a_metre():
    slow = Bench(assist=False).cruise()
    fast = Bench(
        assist=False, motion={"cruise_speed_m_s": 1.2}, safety={"max_speed_m_s": 1.2}
    ).cruise()
    fast.run(2)
    for bench in (slow, fast):
        bench.ranges_m["front"] = 0.9
        bench.step()
    assert not slow.is_still
    assert fast.is_still


@pytest.mark.parametrize("geometry", ["wheelchair", "wheelchair_lidar"])
def test_the_obstacle_stop_lets_a_chair_through_a_doorway(geometry, tmp_path):
    walls = [[[3, 0], [3, 4.55]], [[3, 5.45], [3, 10]]]
    course = write_course(tmp_path, start=(1, 5.03, 0), walls=walls)
    drive = Drive(course, geometry=geometry, assist=False, slip=0.0).say("forward")
    assert drive.run(20, lambda: drive.pose.x_m > 4.5)
    assert drive.truth.collisions == 0


@pytest.mark.parametrize("pause_s", [1.0, 1.2, 1.4, 1.6])
def test_reversing_a_turn_is_no_stall(pause_s):
    drive = Drive("open", geometry="wheelchair").say("left")
    drive.run(pause_s)
    drive.say("right").run_until_stopped()
    assert drive.supervisor.motion.forced_stops == 0


def test_once_the_way_is_clear_the_obstacle_is_told_as_past():
    bench = Bench().cruise()
    bench.ranges_m["front"] = 0.4
    bench.step()
    bench.ranges_m["front"] = math.inf
    assert bench.run(2)[-1].reason == reasons.passed(reasons.OBSTACLE)
