import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import ndimage

from bci_wheelchair_control.core.plane import compose, wrap
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization import monitor
from bci_wheelchair_control.navigation.localization.localizer import Localizer
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from bci_wheelchair_interfaces.errors import InputError
from support.floors import flat, look, twins

START = Pose(1.5, 1.5, 0.0)
STEP = Pose(0.05, 0.0, 0.0)


class Drive:
    def __init__(self, floor, pose=START, told=None):
        self.world, self.pose, self.odometry = floor, pose, Pose(2, -3, 1)
        self.localizer = Localizer(floor)
        if told is not False:
            self.localizer.start(told or pose)

    def go(self, scans, step=STEP, measured=None, change=lambda beams: beams):
        for _ in range(scans):
            beams = change(look(self.world, self.pose))
            self.localizer.update(beams, self.odometry)
            self.pose = compose(self.pose, step)
            self.odometry = compose(self.odometry, measured or step)
        return self.localizer.lost

    def assert_located(self):
        found = self.localizer.pose(self.odometry)
        assert not self.localizer.lost
        assert math.dist(found[:2], self.pose[:2]) < 0.07
        assert abs(wrap(found.yaw_rad - self.pose.yaw_rad)) < 0.03


def crowd(beams):
    return beams._replace(clear_m=np.full(len(beams.hit), 0.8), hit=np.ones_like(beams.hit))


@pytest.mark.parametrize("seed", range(5))
def test_with_no_start_the_chair_finds_itself_and_is_never_sure_and_wrong(seed):
    rng = np.random.default_rng(seed)
    drive = Drive(flat(), Pose(rng.uniform(1, 2.5), rng.uniform(1, 2.5), rng.uniform(-3, 3)), False)
    for _ in range(20):
        if not drive.go(1, Pose(0.04, 0.0, 0.1)):
            drive.assert_located()
    drive.assert_located()


@pytest.mark.parametrize("hint", [None, Pose(3.0, 5.0, -1.57), Pose(7.5, 5.0, -1.57)])
def test_rooms_that_look_alike_stay_rivals_until_the_hall_tells_them_apart(hint):
    drive = Drive(twins(), Pose(7.5, 5.0, -math.pi / 2), told=False)
    if hint:
        drive.localizer.hint(hint)
    assert drive.go(40, Pose()) == monitor.LOOK_ALIKES
    rivals = drive.localizer.plausible_poses(drive.odometry)
    assert {3.0, 7.5} <= {round(2 * pose.x_m) / 2 for pose in rivals}
    drive.go(80)
    drive.assert_located()


def test_a_start_in_the_twin_of_the_right_room_is_put_right_in_the_hall():
    drive = Drive(twins(), Pose(7.5, 5.0, -math.pi / 2), told=Pose(3.0, 5.0, -math.pi / 2))
    drive.go(80)
    drive.go(30, Pose(0.0, 0.05, 0.0))
    drive.assert_located()


def test_among_much_new_furniture_the_chair_is_sure_only_after_some_travel():
    def cluttered(beams):
        is_hidden = np.arange(len(beams.hit)) % 30 < 14
        return beams._replace(clear_m=beams.clear_m * np.where(is_hidden, 0.6, 1.0))

    drive = Drive(flat(), told=False)
    assert drive.go(35, Pose(), change=cluttered)
    drive.go(90, change=cluttered)
    drive.assert_located()


def test_a_search_on_a_worker_holds_up_no_scan_and_is_carried_on_by_odometry():
    with ThreadPoolExecutor(1) as worker:
        worker.submit((released := threading.Event()).wait, 30)
        drive = Drive(flat(), told=False)
        drive.localizer = Localizer(flat(), worker)
        assert drive.go(10) == monitor.NO_START
        released.set()
        worker.submit(int).result(30)
        drive.go(1)
    drive.assert_located()


@pytest.mark.parametrize("origin", [Pose(), Pose(-40.0, 12.0, 2.0)])
def test_a_rough_start_and_drifting_wheels_are_corrected_among_unmapped_boxes(origin):
    start = compose(origin, START)
    drive = Drive(flat(origin=origin), start, told=compose(start, Pose(0.6, -0.5, 0.5)))
    drive.world = flat((2.0, 0.3, 2.6, 0.9), (5.0, 2.2, 5.6, 2.8), origin=origin)
    drive.go(100, measured=Pose(0.055, 0.0, 0.005))
    drive.assert_located()


def test_a_start_in_the_wrong_room_gives_way_to_the_right_one():
    drive = Drive(flat(), told=Pose(5.0, 5.0, 0.0))
    for _ in range(20):
        if not drive.go(1):
            drive.assert_located()
    drive.assert_located()


@pytest.mark.parametrize(
    ("part", "becomes"),
    [
        ("pose", Pose(2.2, 1.0, 0.5)),
        ("pose", Pose(6.0, 2.0, 1.0)),
        ("odometry", Pose()),
        ("odometry", Pose(500.0, 0.0, 2.0)),
    ],
)
def test_the_chair_finds_itself_again_after_a_push_or_a_reset_of_its_odometry(part, becomes):
    drive = Drive(flat())
    assert not drive.go(3)
    setattr(drive, part, becomes)
    drive.go(5, Pose())
    drive.assert_located()


def test_a_grey_rim_specks_and_a_drawn_wall_do_not_spoil_a_start():
    floor, rng = flat(), np.random.default_rng(0)
    rim = ndimage.binary_dilation(floor.cells == FREE, iterations=2) & (floor.cells != FREE)
    floor.cells[rim], floor.cells[45:47, :80] = UNKNOWN, OCCUPIED
    floor.cells[rng.integers(120, size=60), rng.integers(180, size=60)] = OCCUPIED
    drive = Drive(floor)
    drive.world = flat()
    drive.go(20)
    drive.assert_located()


def test_along_a_bare_corridor_the_chair_goes_on_unsure_and_is_put_right_at_its_end():
    cells = np.full((44, 700), OCCUPIED, np.int8)
    cells[2:-2, 2:-2] = FREE
    drive = Drive(OccupancyMap(cells, 0.05, Pose()), Pose(1.0, 0.8, 0.0))
    step, measured = Pose(0.2, 0.0, 0.0), Pose(0.215, 0.0, 0.002)
    assert not drive.go(120, step, measured)
    assert not drive.localizer.is_sure
    assert not drive.go(40, step, measured)
    drive.assert_located()


def test_standing_in_a_crowd_is_not_being_lost_but_driving_on_in_one_is():
    drive = Drive(flat(), Pose(5.0, 2.0, 0.0))
    drive.go(1, Pose())
    assert not drive.go(100, Pose(), change=crowd)
    drive.go(2, Pose())
    drive.assert_located()
    assert drive.go(63, change=crowd)


def test_a_map_with_no_walls_is_refused():
    with pytest.raises(InputError, match="no walls"):
        Localizer(OccupancyMap(np.zeros((5, 5), np.int8), 0.05, Pose()))


def test_scans_with_no_returns_confirm_nothing():
    drive = Drive(flat())
    drive.go(1)
    blind = drive.go(120, change=lambda beams: beams._replace(hit=np.zeros_like(beams.hit)))
    assert blind == monitor.NO_LANDMARKS
