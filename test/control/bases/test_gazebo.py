import math

import numpy as np
import pytest

from bci_wheelchair_control.bases import BaseCommand
from bci_wheelchair_control.bases.gazebo import GazeboBase
from bci_wheelchair_control.geometry import Pose, Velocity, Wheels, load_geometry

CHAIR = load_geometry("wheelchair")
AHEAD = BaseCommand(Wheels(2, 2))


@pytest.mark.parametrize(
    ("fan_m", "range_m"),
    [
        ([math.inf, 2.0, math.nan, 1.5], 1.5),
        ([math.inf, 9.0], math.inf),
        ([1.0, -math.inf], -math.inf),
        ([math.nan, math.nan], math.nan),
        ([], math.nan),
    ],
)
def test_a_fan_is_reduced_to_one_range_and_reported_once(fan_m, range_m):
    base = GazeboBase(CHAIR, lambda velocity: None)
    base.on_fan("front", np.array(fan_m))
    assert base.exchange(AHEAD, 0).ranges_m == pytest.approx({"front": range_m}, nan_ok=True)
    assert not base.exchange(AHEAD, 0).ranges_m


def test_a_silent_gazebo_is_a_fault_and_is_sent_zero():
    sent = []
    base = GazeboBase(CHAIR, sent.append)
    base.on_odometry(Pose(), 1.0)
    assert not base.exchange(AHEAD, 0.0).fault
    assert "paused" in base.exchange(AHEAD, 0.4).fault
    assert sent == [pytest.approx((0.34, 0)), Velocity()]


def test_a_reset_world_is_no_jump():
    base = GazeboBase(CHAIR, lambda velocity: None)
    for pose, clock_s in [((5, 5, 0), 9.0), ((5.17, 5, 0), 9.5), ((0, 0, 0), 0), ((0.17, 0, 0), 1)]:
        base.on_odometry(Pose(*pose), clock_s)
    assert base.exchange(AHEAD, 0).wheel_angles_rad == pytest.approx((2, 2))
