import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_wheelchair_control.core.plane import gaps_m, to_local
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.field import DistanceField
from bci_wheelchair_control.navigation.local.hybrid_astar import Goal
from bci_wheelchair_control.navigation.local.search import FootprintSearch

BODY = load_geometry("wheelchair").body
SEARCH = FootprintSearch(BODY, 0.033)
ALONG_M = np.arange(-4, 4, 0.02)


def find(points, start, goal):
    field = DistanceField.around(points, -4 - 4j, (160, 160), 0.05)
    guide = SEARCH.guide(field, goal, SEARCH.weights(field))
    return SEARCH.find(field, start, goal, guide, max_expansions=6000)


def least_gap_m(path, points):
    return min(gaps_m(BODY, to_local(points, Pose(*pose))).min() for pose in path)


@pytest.mark.parametrize(("door_m", "fits"), [(0.75, True), (0.68, False)])
def test_a_door_is_passed_only_if_the_body_fits_through_with_its_margin(door_m, fits):
    wall = 1.5 + 1j * ALONG_M[np.abs(ALONG_M - 1) >= door_m / 2]
    path, is_whole = find(wall, Pose(0, 0, 2.5), Goal(3 - 1j, 0.15))
    assert is_whole == fits
    assert least_gap_m(path, wall) > 0.025


def test_a_dead_end_too_narrow_to_turn_in_is_left_in_reverse():
    sides = ALONG_M[ALONG_M > 0]
    path, is_whole = find(np.append(sides + 0.5j, sides - 0.5j), Pose(2, 0, 0), Goal(-2 + 1j, 0.15))
    assert is_whole
    assert paths.steps(path)[0][0] < 0


def test_a_goal_with_a_heading_is_reached_facing_that_way():
    path, _ = find(np.array([3.9 + 3.9j]), Pose(), Goal(2 + 0j, 0.1, math.pi / 2))
    assert paths.end_pose(path) == pytest.approx((2, 0, math.pi / 2), abs=0.1)


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_among_table_legs_no_pose_of_a_path_comes_near_one(seed):
    random = np.random.default_rng(seed)
    legs = random.uniform(-3, 3, 25) + 1j * random.uniform(-3, 3, 25)
    legs = legs[(np.abs(legs + 2) > 0.7) & (np.abs(legs - 2) > 0.7)]
    path, _ = find(legs, Pose(-2, 0, random.uniform(-3, 3)), Goal(2 + 0j, 0.15))
    assert least_gap_m(path, legs) > 0.02
