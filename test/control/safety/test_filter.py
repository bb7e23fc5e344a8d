import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import NO_POINTS, gaps_m
from bci_wheelchair_control.geometry import Velocity, load_geometry
from bci_wheelchair_control.perception.costmap import Obstacles
from bci_wheelchair_control.safety.filter import SafetyFilter
from bci_wheelchair_control.settings import SafetySettings

BODY = load_geometry("wheelchair").body
SONARS, LIDAR = (
    SafetyFilter(load_geometry(name), SafetySettings(), 0.4)
    for name in ("wheelchair", "wheelchair_lidar")
)
AHEAD, LEFT, RIGHT = Velocity(0.4, 0), Velocity(0, 0.8), Velocity(0, -0.8)


def held(safety, velocity, *points):
    return safety.apply(velocity, velocity, Obstacles(np.array(points, complex)), 0.05)


@pytest.mark.parametrize("safety", [SONARS, LIDAR], ids=["sonars", "lidar"])
@pytest.mark.parametrize(
    ("velocity", "point", "clear"),
    [
        (AHEAD, 1.04, False),
        (AHEAD, 1.06, True),
        (AHEAD, 0.9 + 0.34j, False),
        (AHEAD, 0.9 + 0.40j, True),
        (AHEAD, -0.6, True),
        (AHEAD, 0.34j, True),
        (Velocity(0.4, 0.4), 0.9 + 0.5j, False),
        (Velocity(0.4, -0.4), 0.9 + 0.5j, True),
        (Velocity(-0.4, 0), -0.9, False),
        (LEFT, 0.75, True),
        (LEFT, 0.4 + 0.42j, False),
        (RIGHT, 0.3 + 0.55j, True),
        (LEFT, -0.4 - 0.42j, False),
    ],
)
def test_only_what_lies_in_the_path_about_to_be_swept_matters(safety, velocity, point, clear):
    assert (held(safety, velocity, point).velocity == velocity) == clear


def test_sonars_keep_the_whole_stop_distance_at_a_crawl_and_a_lidar_a_few_centimetres():
    crawl = Velocity(0.02, 0)
    assert held(SONARS, crawl, BODY.front_m + 0.45).blocked == reasons.OBSTACLE
    assert held(LIDAR, crawl, BODY.front_m + 0.06).velocity == crawl
    assert held(LIDAR, crawl, BODY.front_m + 0.035).blocked == reasons.OBSTACLE


def test_unseen_floor_blocks_as_a_wall_does_and_is_named_as_the_reason():
    unseen = Obstacles(NO_POINTS, np.array([-BODY.rear_m - 0.03 + 0j]))
    assert LIDAR.apply(Velocity(-0.1, 0), Velocity(), unseen, 0.05).blocked == reasons.UNSEEN


speeds = st.builds(Velocity, st.floats(-0.6, 0.6), st.floats(-0.8, 0.8))


@given(st.lists(speeds, min_size=1, max_size=4), st.integers(0, 1000))
def test_no_wish_however_long_held_brings_the_body_to_touch_anything(wishes, seed):
    random = np.random.default_rng(seed)
    points = random.uniform(-1.5, 1.5, 40) + 1j * random.uniform(-1.5, 1.5, 40)
    points, velocity = points[gaps_m(BODY, points) > 0.02], Velocity()
    for wanted in np.repeat(wishes, 40, axis=0).tolist():
        velocity = LIDAR.apply(Velocity(*wanted), velocity, Obstacles(points), 0.05).velocity
        half_turn = np.exp(-0.025j * velocity.angular_rad_s)
        points = (points * half_turn - 0.05 * velocity.linear_m_s) * half_turn
        assert gaps_m(BODY, points).min() > 0.005
