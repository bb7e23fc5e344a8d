"""Wheels that do more than they are told, and odometry that only looks as if they did."""

import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import compose
from bci_wheelchair_control.geometry import Pose, Velocity, Wheels, load_geometry
from bci_wheelchair_control.safety.wheels import WheelMonitor
from bci_wheelchair_control.settings import SafetySettings
from support.chair import Bench, Drive, write_course

FAULTS = {
    "three times": (3, 3),
    "backwards": (-1, -1),
    "one backwards": (1, -1),
    "one fast": (3, 1),
}


def miswire(drive, gains):
    exchange = drive.base.exchange

    def spoilt(command, now_s):
        speeds = Wheels(
            *(gain * own for gain, own in zip(gains, command.speeds_rad_s, strict=True))
        )
        return exchange(dataclasses.replace(command, speeds_rad_s=speeds), now_s)

    drive.base.exchange = spoilt
    return lambda: setattr(drive.base, "exchange", exchange)


@pytest.mark.parametrize("gains", FAULTS.values(), ids=FAULTS)
def test_wheels_that_run_away_stop_the_chair_in_half_a_second_until_a_reset(gains, tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 5, 0)), geometry="wheelchair").say("forward")
    drive.run(2)
    mend = miswire(drive, gains)
    assert drive.run(0.5, lambda: not any(drive.velocity))
    mend()
    drive.start_control()
    drive.run(4)
    assert not drive.say("forward").run(1, lambda: any(drive.velocity))
    assert (drive.state.reason, drive.state.needs_reset) == (reasons.WHEEL_FAULT, True)
    drive.supervisor.reset(drive.now_s)
    assert not drive.run(1, lambda: any(drive.velocity))
    assert drive.say("forward").run(1, lambda: any(drive.velocity))


@pytest.mark.parametrize("gains", FAULTS.values(), ids=FAULTS)
def test_wheels_that_are_wrong_from_the_start_are_stopped_within_a_quarter_metre(gains, tmp_path):
    drive = Drive(write_course(tmp_path, start=(5, 5, 0)), geometry="wheelchair")
    miswire(drive, gains)
    drive.say("forward").run(3)
    assert drive.state.reason == reasons.WHEEL_FAULT
    assert drive.truth.distance_m < 0.25


def test_a_chair_that_rolls_at_rest_says_so_for_as_long_as_it_does_and_takes_no_command():
    bench = Bench()
    for _ in range(20):
        bench.pose = bench.pose._replace(x_m=bench.pose.x_m + 0.005)
        bench.step()
    bench.say("forward", span_s=0.0)
    assert (bench.is_still, bench.output.reason) == (True, reasons.PUSHED)
    assert bench.run(4)[-1].reason == reasons.WAITING
    bench.cruise()


@given(
    st.lists(st.tuples(st.floats(-0.2, 0.6), st.floats(-0.8, 0.8)), min_size=2, max_size=6),
    st.integers(0, 8),
    st.integers(1, 4),
)
def test_an_obedient_base_that_lags_and_reports_in_bursts_raises_no_alarm(wishes, lag, burst):
    monitor = WheelMonitor(load_geometry("wheelchair").body, SafetySettings())
    sent = [Velocity()] * lag + [Velocity(*wish) for wish in [*wishes, (0, 0)] for _ in range(30)]
    pose = reported = Pose()
    for step in range(lag, len(sent)):
        pose = compose(pose, Pose(0.05 * sent[step - lag][0], 0, 0.05 * sent[step - lag][1]))
        reported = reported if step % burst else pose
        assert not monitor.runs_away(sent[step], reported, 0.05 * step)
    assert monitor.rolls_until_s < 0
