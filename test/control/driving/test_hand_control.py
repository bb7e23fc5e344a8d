import math

import pytest

from bci_wheelchair_control.core import reasons
from support.chair import Bench, Drive

HELD, BOTH, FREE = [0, 0, 0, 0, 1], [0, 0, 0, 0, 1, 1], [0] * 5


def with_gamepad():
    bench = Bench()
    bench.supervisor.motion.hand.on_joy([0.0, 0.0], FREE, bench.now_s)
    return bench


def test_a_stick_that_is_already_held_at_start_up_moves_nothing():
    bench = Bench()
    bench.joy = ([0.0, 1.0], HELD)
    assert not any(bench.run(1)[-1].velocity)


def test_a_held_button_in_a_mistimed_message_stops_the_rider_and_says_why():
    bench = with_gamepad().cruise()
    bench.supervisor.motion.hand.on_joy([0.0, 0.0], HELD, bench.now_s, age_s=-0.15)
    assert bench.step().reason == reasons.HAND_FAULT
    assert bench.is_still


def test_the_stick_does_nothing_without_the_dead_man_button():
    bench = with_gamepad()
    bench.joy = ([0.0, 1.0], FREE)
    assert not any(bench.run(1)[-1].velocity)


def test_the_hand_control_overrides_the_rider_within_the_speed_limits():
    bench = with_gamepad().cruise()
    bench.joy = ([-1.0, 1.0], HELD)
    bench.run(3)
    bench.say("left")
    assert bench.run(1)[-1].velocity == pytest.approx((0.6, -0.8))


def test_it_works_with_no_headset_and_reverses_slowly():
    bench = with_gamepad()
    bench.intent = None
    bench.run(1)
    bench.joy = ([0.0, 0.0], HELD)
    bench.step()
    bench.joy = ([0.0, -1.0], HELD)
    assert bench.run(2)[-1].velocity.linear_m_s == pytest.approx(-0.15)


@pytest.mark.parametrize(
    "joy", [([0.0, 1.0], FREE), None, ([0.0, math.nan], HELD), ([0.0, 9.0], HELD), ([], HELD)]
)
def test_letting_go_silence_or_nonsense_stops_the_chair_and_the_old_cruise_does_not_return(joy):
    bench = with_gamepad().cruise()
    bench.joy = ([0.0, 1.0], HELD)
    bench.run(1)
    bench.joy = joy
    assert not any(any(output.velocity) for output in bench.run(3)[8:])


def test_after_an_obstacle_stop_the_stick_must_be_centred_before_it_counts_again():
    bench = with_gamepad()
    bench.joy = ([0.0, 1.0], HELD)
    bench.run(1)
    bench.ranges_m["front"] = 0.4
    assert bench.step().reason == reasons.OBSTACLE
    bench.ranges_m["front"] = math.inf
    assert not any(bench.run(1)[-1].velocity)
    bench.joy = ([0.0, 0.0], HELD)
    bench.step()
    bench.joy = ([0.0, 1.0], HELD)
    assert any(bench.run(0.2)[-1].velocity)


def test_an_emergency_stop_holds_against_the_hand_control():
    bench = with_gamepad()
    bench.supervisor.set_fault("latch", reasons.EMERGENCY_STOP, bench.now_s)
    for stick in (0.0, 1.0):
        bench.joy = ([0.0, stick], HELD)
        assert not any(any(output.velocity) for output in bench.run(0.5))


def with_a_dead_sonar(buttons, hold_s):
    bench = with_gamepad()
    del bench.ranges_m["left"]
    bench.joy = ([0.0, 0.0], buttons)
    bench.run(hold_s)
    bench.joy = ([0.0, 1.0], buttons)
    bench.run(1)
    return bench


@pytest.mark.parametrize(("buttons", "hold_s"), [(HELD, 3), (BOTH, 0.5)])
def test_a_dead_sensor_stops_the_hand_control_short_of_a_deliberate_override(buttons, hold_s):
    assert with_a_dead_sonar(buttons, hold_s).is_still


def test_the_override_crawls_says_so_and_never_jumps_to_full_speed():
    bench = with_a_dead_sonar(BOTH, 2.5)
    assert "OVERRIDE" in bench.output.status().message
    assert bench.output.status().values["override"]
    bench.ranges_m["left"] = math.inf
    assert bench.run(2)[-1].velocity == pytest.approx((0.12, 0))


@pytest.mark.parametrize("event", ["obstacle", "odometry", "emergency", "let go"])
def test_all_else_still_stops_an_overridden_chair(event):
    bench = with_a_dead_sonar(BOTH, 2.5)
    bench.ranges_m["front"] = 0.3 if event == "obstacle" else math.inf
    bench.sends_odometry = event != "odometry"
    bench.joy = ([0.0, 1.0], HELD if event == "let go" else BOTH)
    if event == "emergency":
        bench.supervisor.set_fault("latch", reasons.EMERGENCY_STOP, bench.now_s)
    assert not any(bench.run(0.5)[-1].velocity)


def test_the_riders_stop_holds_under_the_hand_control_until_the_stick_is_centred():
    bench, held = Bench(), [0, 0, 0, 0, 1]
    for forward in (0.0, 1.0):
        bench.joy = ([0.0, forward], held)
        bench.run(0.5)
    assert not bench.is_still
    bench.say("stop")
    assert not any(any(output.velocity) for output in [bench.output, *bench.run(1)])
    for forward in (0.0, 1.0):
        bench.joy = ([0.0, forward], held)
        bench.run(0.5)
    assert not bench.is_still


def test_a_scanner_whose_mount_is_in_doubt_holds_the_rider_and_lets_a_carer_crawl():
    drive = Drive("open", assist=False)
    layer = drive.supervisor.motion.costmap.scanners["lidar"]
    layer.scanner.read = lambda *_: reasons.moves_wrongly("the lidar")
    drive.run(0.5)
    assert not drive.say("forward").run(0.5, lambda: any(drive.velocity))
    for step in range(30):
        drive.network.send("joy", ([0.0, float(step > 1)], [0, 0, 0, 0, 1]))
        drive.run(0.05)
    assert drive.velocity.linear_m_s == pytest.approx(0.12)
    assert drive.state.warnings == (reasons.MOUNT_IN_DOUBT,)
