import math

import numpy as np
import pytest

from bci_wheelchair_control.core.plane import compose, gaps_m, to_local, wrap
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from bci_wheelchair_control.navigation.routing import planner
from bci_wheelchair_control.navigation.routing.planner import NoRouteError, RoutePlanner
from support.floors import FAR_DOOR, NEAR_DOOR, PLACES, flat

BODY = load_geometry("wheelchair_lidar").body
BED, SOFA = PLACES["bed"], PLACES["sofa"]


def planner_for(floor, keep_out=None):
    keep_out = np.zeros(floor.cells.shape, bool) if keep_out is None else keep_out
    return RoutePlanner(floor, keep_out, BODY, 0.035)


def area(box):
    return flat(box).cells != flat().cells


def assert_drivable(floor, route, goal):
    solid = floor.centres(*np.nonzero(floor.cells != FREE))
    least_m = min(gaps_m(BODY, to_local(solid, Pose(*pose))).min() for pose in route[::2])
    assert least_m > floor.resolution_m / 2 + 0.02
    assert math.dist(route[-1, :2], goal[:2]) < 0.28
    assert abs(wrap(route[-1, 2] - goal.yaw_rad)) < math.radians(11)


@pytest.mark.parametrize("origin", [Pose(), Pose(-40.0, 12.0, 2.0)])
def test_the_whole_body_stays_clear_through_a_gap_of_three_quarters_of_a_metre(origin):
    floor = flat((4.0, 1.85, 4.1, 1.9), FAR_DOOR, origin=origin)
    rng = np.random.default_rng(0)
    for _ in range(3):
        start, goal = (
            compose(origin, Pose(x_m, rng.uniform(1, 2.2), rng.uniform(-3, 3))) for x_m in (2, 6)
        )
        assert_drivable(floor, planner_for(floor).plan(start, goal), goal)


def test_a_finer_map_gives_the_same_way():
    fine = OccupancyMap(flat().cells.repeat(3, 0).repeat(3, 1), 0.05 / 3, Pose())
    route = planner_for(fine).plan(BED, SOFA)
    assert_drivable(flat(), route, SOFA)
    assert paths.travel_m(route)[-1] < 6.5


def test_a_shut_door_a_zone_and_unknown_floor_each_send_the_route_through_the_hall():
    unknown = flat()
    unknown.cells[area(NEAR_DOOR)] = UNKNOWN
    door = 4.05 + 1j * np.arange(1.1, 1.9, 0.03)
    for route in (
        planner_for(flat()).plan(BED, SOFA, planner_for(flat()).unmapped(door)),
        planner_for(flat(), area(NEAR_DOOR)).plan(BED, SOFA),
        planner_for(unknown).plan(BED, SOFA),
    ):
        assert_drivable(flat(NEAR_DOOR), route, SOFA)


def test_a_bend_that_is_wide_enough_but_too_short_is_given_up_for_the_long_way():
    floor = flat((4.9, 0.1, 5.0, 2.4), (4.1, 0.1, 4.9, 1.1))
    route = planner_for(floor).plan(BED, SOFA)
    assert_drivable(floor, route, SOFA)
    assert route[:, 1].max() > 4


def test_a_place_tapped_a_little_too_near_a_wall_is_reached_beside_it():
    goal = Pose(2.0, 0.35, 0.0)
    assert_drivable(flat(), planner_for(flat()).plan(BED, goal), goal)


@pytest.mark.parametrize(
    ("goal", "why"),
    [
        (Pose(50.0, 1.0, 0.0), planner.OFF_THE_FLOOR),
        (Pose(3.5, 3.5, 0.0), planner.OFF_THE_FLOOR),
        (Pose(0.2, 0.2, 0.0), planner.NO_ROOM),
        (Pose(6.0, 5.0, 0.0), planner.IN_A_ZONE),
        (SOFA, planner.NO_WAY),
    ],
)
def test_a_place_out_of_reach_is_refused_with_the_reason(goal, why):
    routes = planner_for(flat(NEAR_DOOR, FAR_DOOR), area((5.5, 4.5, 6.5, 5.5)))
    with pytest.raises(NoRouteError, match=why):
        routes.plan(BED, goal)


def test_a_speck_is_gone_round_if_that_is_cheap_and_otherwise_shuts_a_door_only_once_seen():
    in_the_room, in_the_door = (2.5, 1.5, 2.55, 1.55), (4.0, 1.5, 4.05, 1.55)
    assert_drivable(flat(in_the_room), planner_for(flat(in_the_room)).plan(BED, SOFA), SOFA)
    routes = planner_for(flat(in_the_door, FAR_DOOR))
    assert_drivable(flat(), routes.plan(BED, SOFA), SOFA)
    routes.loose.observe(3 + 1.5j, np.array([4.0 + 1.52j]), lambda points: points.real > 0)
    with pytest.raises(NoRouteError):
        routes.plan(BED, SOFA)
    routes.loose.observe(3 + 1.5j, np.empty(0, complex), lambda points: points.real > 0)
    assert_drivable(flat(), routes.plan(BED, SOFA), SOFA)


def test_a_drawn_line_that_stands_free_does_not_yield_to_floor_that_looks_clear():
    floor = flat((2.5, 0.8, 2.6, 2.2))
    routes = planner_for(floor)
    routes.loose.observe(2 + 1.5j, np.empty(0, complex), lambda points: points.real > 0)
    assert_drivable(floor, routes.plan(BED, SOFA), SOFA)


def test_a_map_with_no_free_floor_has_no_routes():
    floor = OccupancyMap(np.full((40, 40), OCCUPIED, np.int8), 0.05, Pose())
    assert planner_for(floor).obstacle_to(BED, None) == planner.OFF_THE_FLOOR
