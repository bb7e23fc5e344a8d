import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_control.bases.odometry import Odometry
from bci_wheelchair_control.core.poses import quaternion
from bci_wheelchair_control.geometry import Velocity, Wheels, load_geometry

BODY = load_geometry("wheelchair").body


def driven(velocity, duration_s, steps):
    odometry, speeds = Odometry(BODY), BODY.wheel_speeds(velocity)
    for step in range(steps + 1):
        time_s = duration_s * step / steps
        odometry.update(Wheels(7 + speeds.left * time_s, -3 + speeds.right * time_s), time_s)
    return odometry


@given(steps=st.integers(1, 200))
def test_a_quarter_circle_ends_in_the_same_place_however_often_it_is_read(steps):
    odometry = driven(Velocity(0.5, 0.25), math.tau, steps)
    assert odometry.pose == pytest.approx((2, 2, math.pi / 2))
    assert odometry.velocity == pytest.approx((0.5, 0.25))
    assert odometry.distance_m == pytest.approx(math.pi)


def test_reversing_adds_distance_and_turning_on_the_spot_does_not():
    assert driven(Velocity(-0.5, 0), 2, 10).pose == pytest.approx((-1, 0, 0))
    assert driven(Velocity(-0.5, 0), 2, 10).distance_m == pytest.approx(1)
    spun = driven(Velocity(0, 1), 4, 10)
    assert (*spun.pose, spun.distance_m) == pytest.approx((0, 0, 4 - math.tau, 0))


def test_a_broken_angle_a_repeated_time_and_a_restarted_clock_leave_the_speed_sane():
    odometry = driven(Velocity(0.17, 0), 1, 10)
    odometry.update(Wheels(math.nan, 0), 1.1)
    odometry.update(Wheels(8.01, -1.99), 1.0)
    odometry.update(Wheels(8.01, -1.99), 0.0)
    assert odometry.velocity == pytest.approx((0.17, 0))
    odometry.update(Wheels(8.21, -1.79), 0.1)
    assert odometry.velocity == pytest.approx((0.34, 0))


def test_uncertainty_is_never_zero_and_grows_with_travel():
    still, near, far = (driven(Velocity(speed, 0), 10, 10) for speed in (0, 0.1, 1))
    assert min(still.velocity_variances) > 0
    for variances in zip(*(o.pose_variances for o in (still, near, far)), strict=True):
        assert 0 < variances[0] < variances[1] < variances[2]


def test_a_quaternion_is_in_ros_order():
    assert quaternion(math.pi / 3) == pytest.approx((0, 0, 0.5, math.sqrt(0.75)))
