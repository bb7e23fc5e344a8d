import numpy as np
import pytest

from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.floor import SeenFloor
from bci_wheelchair_control.perception.layers.scanner import MISSES, ScannerLayer
from bci_wheelchair_control.perception.matching import ScanMatcher
from support.scans import ANGLES_RAD, BEHIND, box, distances_m

GEOMETRY = load_geometry("wheelchair_lidar")
ROOM, POST = box(-2, 12, -1.5, 2), box(1.0, 1.1, 0.5, 0.6)


def beams(walls, pose=Pose(), *, hidden=False):  # noqa: B008
    clear_m = np.where(BEHIND & hidden, 0.0, distances_m(walls, pose))
    return Beams(0j, ANGLES_RAD, clear_m, clear_m > 0)


def knows(layer, place):
    return np.abs(layer.surfaces - place).min() < 0.1


def has_seen(floor, place):
    return floor.seen(place, (1, 1)).item()


@pytest.fixture
def floor():
    return SeenFloor(GEOMETRY.body, reach_m=3.0, margin_m=0.03)


@pytest.fixture
def layer(floor):
    return ScannerLayer("lidar", GEOMETRY.lidars["lidar"], GEOMETRY.body, floor, 0.3)


def test_a_scanner_that_sees_under_a_table_does_not_erase_what_another_has_marked(layer, floor):
    lower = ScannerLayer("low", GEOMETRY.lidars["lidar"], GEOMETRY.body, floor, 0.3)
    layer.add(beams(ROOM + POST), Pose(), 0.0)
    for _ in range(3 * MISSES):
        lower.add(beams(ROOM), Pose(), 0.0)
    assert knows(layer, 1.05 + 0.55j)
    assert not knows(lower, 1.05 + 0.55j)


def test_floor_is_seen_up_to_a_surface_and_not_behind_it_or_in_a_hidden_sector(layer, floor):
    layer.add(beams(ROOM + POST, hidden=True), Pose(), 0.0)
    assert has_seen(floor, 1.5 - 0.5j)
    assert not has_seen(floor, 2.1 + 1.1j)
    assert not has_seen(floor, -1.0 + 0j)


def test_what_has_left_the_view_is_remembered_until_odometry_can_no_longer_be_trusted(layer, floor):
    for x_m in np.arange(0, 2.1, 0.1):
        layer.add(beams(ROOM + POST, Pose(x_m), hidden=True), Pose(x_m), x_m)
    assert knows(layer, 1.05 + 0.55j)
    assert has_seen(floor, 1.0 - 0.8j)
    layer.add(beams(ROOM + POST, Pose(2.0), hidden=True), Pose(2.0), 12.0)
    assert not knows(layer, 1.05 + 0.55j)
    assert not has_seen(floor, 1.0 - 0.8j)


@pytest.mark.parametrize("away_m", [3.2, 3.4, 3.6, 4.5])
def test_a_surface_left_behind_is_known_for_as_long_as_its_floor_counts_as_seen(
    layer, floor, away_m
):
    for x_m in np.arange(0, 1.05 + away_m, 0.1):
        layer.add(beams(ROOM + POST, Pose(x_m), hidden=True), Pose(x_m), x_m)
    assert knows(layer, 1.05 + 0.55j) or not has_seen(floor, 1.05 + 0.55j)


def test_it_takes_several_scans_through_a_surface_to_clear_it(layer, floor):
    layer.add(beams(ROOM + POST), Pose(), 0.0)
    for _ in range(MISSES):
        assert knows(layer, 1.05 + 0.55j)
        layer.add(beams(ROOM), Pose(), 0.0)
    assert not knows(layer, 1.05 + 0.55j)


def test_standing_before_a_noisy_wall_does_not_fill_the_memory(layer, floor):
    random, seen = np.random.default_rng(0), beams(ROOM)
    for _ in range(300):
        layer.add(seen._replace(clear_m=random.normal(seen.clear_m, 0.03)), Pose(), 0.0)
    assert len(layer.surfaces) < 3 * len(ANGLES_RAD)


def test_an_echo_is_put_down_to_floor_that_no_lidar_has_seen(layer, floor):
    layer.add(beams(ROOM, hidden=True), Pose(), 0.0)
    floor.add_clear(np.array([-1.0 + 0.5j]), 0.0)
    assert floor.least_sure(np.array([1.0 + 0j, -1.0 + 0.5j])).tolist() == [-1.0 + 0.5j]


def test_matching_scans_takes_out_the_drift_of_unequal_wheels():
    matcher, pose = ScanMatcher(), Pose()
    for x_m in np.arange(0, 5, 0.05):
        pose = matcher.corrected(beams(ROOM, Pose(x_m)), pose)
        x, y, yaw = pose  # odometry that believes in a curve of 2° a metre
        pose = Pose(x + 0.05 * np.cos(yaw), y + 0.05 * np.sin(yaw), yaw + 0.05 * 0.035)
    assert pose == pytest.approx((5, 0, 0), abs=0.04)
