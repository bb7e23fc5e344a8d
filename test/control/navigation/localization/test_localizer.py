import math

import numpy as np
import pytest

from bci_wheelchair_control.core.plane import compose, wrap
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization import monitor
from bci_wheelchair_control.navigation.localization.localizer import Localizer
from bci_wheelchair_control.navigation.maps import OccupancyMap
from support.floors import flat, look

START = Pose(1.5, 1.5, 0.0)
STEP = Pose(0.05, 0.0, 0.0)


class Drive:
    def __init__(self, floor, pose=START, told=None):
        self.world, self.pose, self.odometry, self.time_s = floor, pose, Pose(7, -3, 1), 0.0
        self.localizer = Localizer(floor)
        self.localizer.start(told or pose)

    def go(self, scans, step=STEP, measured=None, change=lambda beams: beams):
        for _ in range(scans):
            beams = change(look(self.world, self.pose))
            self.localizer.update(beams, self.odometry, self.time_s)
            self.pose = compose(self.pose, step)
            self.odometry = compose(self.odometry, measured or step)
            self.time_s += 0.1
        return self.localizer.lost

    def assert_located(self):
        found = self.localizer.pose(self.odometry)
        assert not self.localizer.lost
        assert math.dist(found[:2], self.pose[:2]) < 0.07
        assert abs(wrap(found.yaw_rad - self.pose.yaw_rad)) < 0.03


def crowd(beams):
    return beams._replace(clear_m=np.full(len(beams.hit), 0.8), hit=np.ones_like(beams.hit))


def test_the_chair_is_lost_until_it_is_told_where_it_is():
    localizer = Localizer(flat())
    localizer.update(look(flat(), START), Pose(), 0.0)
    assert (localizer.lost, localizer.pose(Pose())) == (monitor.NO_START, None)


@pytest.mark.parametrize("origin", [Pose(), Pose(-40.0, 12.0, 2.0)])
def test_a_rough_start_and_drifting_wheels_are_corrected_among_unmapped_boxes(origin):
    start = compose(origin, START)
    drive = Drive(flat(origin=origin), start, told=compose(start, Pose(0.6, -0.5, 0.5)))
    drive.world = flat((2.0, 0.3, 2.6, 0.9), (5.0, 2.2, 5.6, 2.8), origin=origin)
    drive.go(100, measured=Pose(0.055, 0.0, 0.005))
    drive.assert_located()


def test_a_start_in_the_wrong_room_is_never_trusted():
    drive = Drive(flat(), told=Pose(5.0, 5.0, 0.0))
    assert {drive.go(1) for _ in range(20)} == {monitor.WRONG_START}


def test_a_carried_chair_is_lost_before_its_wheels_turn_and_a_new_start_finds_it():
    drive = Drive(flat())
    assert not drive.go(3)
    drive.pose = Pose(6.0, 5.0, 1.0)
    assert drive.go(20, Pose()) == monitor.MISMATCH
    drive.localizer.start(drive.pose)
    drive.go(1, Pose())
    drive.assert_located()


def test_standing_in_a_crowd_is_not_being_lost_but_driving_on_in_one_is():
    drive = Drive(flat(), Pose(6.0, 1.8, 0.0))
    drive.go(1, Pose())
    assert not drive.go(100, Pose(), change=crowd)
    drive.go(2, Pose())
    drive.assert_located()
    assert drive.go(30, change=crowd)


def test_a_map_with_no_walls_or_a_scan_with_no_returns_confirms_nothing():
    drive = Drive(OccupancyMap(np.zeros((5, 5), np.int8), 0.05, Pose()))
    drive.world = flat()
    assert drive.go(2)
    drive = Drive(flat())
    drive.go(1)
    blind = drive.go(120, change=lambda beams: beams._replace(hit=np.zeros_like(beams.hit)))
    assert blind == monitor.NO_LANDMARKS
