import math

import pytest

from bci_wheelchair_control import reasons
from support.chair import Bench

HELD, FREE = [0, 0, 0, 0, 1], [0] * 5


def test_the_stick_does_nothing_without_the_dead_man_button():
    bench = Bench()
    bench.joy = ([0.0, 1.0], FREE)
    assert not any(bench.run(1)[-1].velocity)


def test_the_hand_control_overrides_the_rider_within_the_speed_limits():
    bench = Bench().cruise()
    bench.joy = ([-1.0, 1.0], HELD)
    bench.run(3)
    bench.say("left")
    assert bench.run(1)[-1].velocity == pytest.approx((0.6, -0.8))


def test_it_works_with_no_headset_and_reverses_slowly():
    bench = Bench()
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
    bench = Bench().cruise()
    bench.joy = ([0.0, 1.0], HELD)
    bench.run(1)
    bench.joy = joy
    assert not any(any(output.velocity) for output in bench.run(3)[8:])


def test_after_an_obstacle_stop_the_stick_must_be_centred_before_it_counts_again():
    bench = Bench()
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
    bench = Bench()
    bench.controller.set_fault("latch", reasons.EMERGENCY_STOP, bench.now_s)
    for stick in (0.0, 1.0):
        bench.joy = ([0.0, stick], HELD)
        assert not any(any(output.velocity) for output in bench.run(0.5))
