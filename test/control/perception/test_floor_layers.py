import dataclasses
import math
from concurrent.futures import Future

import numpy as np
import pytest

from bci_wheelchair_control.bases.base import DepthImage
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.settings import SafetySettings
from support.approaches import draw, drive_at, hand_driven, push, write_course
from support.depth import CAMERA, MOUNT, REAR_CLIFFS, floor_image, write_geometry

EVERYWHERE = [-4, -4, 4, 4]
BEHIND = [-3, -3, -1.3, 3]


class Watched:
    """A costmap with one camera, that is fed by hand."""

    def __init__(self, folder, worker=None):
        geometry = load_geometry(write_geometry(folder, depth_cameras={"front": MOUNT}))
        self.costmap = LocalCostmap(geometry, SafetySettings(), 3.0, worker=worker)
        self.now_s = self.x_m = 0.0

    def feed(self, make_image, frames=8, step_m=0.02):
        for frame in range(frames):
            self.now_s, self.x_m = self.now_s + 0.067, self.x_m + step_m
            self.costmap.on_odometry(Pose(self.x_m), self.now_s)
            if image := make_image(frame):
                self.costmap.on_depth("front", image, self.now_s)
        cause = self.costmap.cameras["front"].cause(self.now_s)
        return cause and cause.code


def clear(frame):
    return floor_image(seed=frame)


def tilted(pitch_deg):
    return lambda frame: floor_image(dataclasses.replace(CAMERA, pitch_deg=pitch_deg), seed=frame)


@pytest.mark.parametrize(
    ("spoilt", "code"),
    [
        (lambda _: None, "silent"),
        (lambda _: clear(0), "stuck"),
        (lambda _: clear(0)._replace(depths=np.zeros((240, 424), np.uint16)), "covered"),
        (lambda _: clear(0)._replace(depths=np.full((240, 424), 320, np.uint16)), "covered"),
        (tilted(50), "knocked"),
        (tilted(30), "knocked"),
        (lambda _: DepthImage(np.zeros((0, 0)), clear(0).lens), "nonsense"),
        (lambda _: DepthImage(clear(0).depths, clear(0).lens._replace(fx=0.0)), "nonsense"),
    ],
)
def test_a_faulty_camera_is_a_cause_until_it_is_mended(spoilt, code, tmp_path):
    watched = Watched(tmp_path)
    assert [watched.feed(make) for make in (clear, spoilt, clear)] == [None, code, None]


def test_a_camera_that_is_slightly_askew_shows_only_after_more_travel_than_a_ramps_foot(tmp_path):
    watched = Watched(tmp_path)
    assert [watched.feed(tilted(47), 15, 0.1) for _ in range(2)] == [None, "knocked"]


def test_a_drop_is_remembered_under_the_view_and_cleared_where_floor_is_seen(tmp_path):
    watched = Watched(tmp_path)
    watched.feed(lambda _: floor_image(edge_m=1.5, drop_m=0.2), frames=1)
    assert len(watched.costmap.marks.places)
    watched.feed(clear, step_m=0.0)
    assert not len(watched.costmap.marks.places)
    watched.feed(lambda n: floor_image(edge_m=1.4 - watched.x_m, drop_m=0.05, seed=n), frames=36)
    assert watched.costmap.hazard(Velocity(0.2)).text == "There is a step down ahead"


def test_an_image_that_takes_for_ever_holds_nothing_up_and_counts_as_silence(tmp_path):
    class Stuck:
        def submit(self, *_):
            return Future()

    assert Watched(tmp_path, Stuck()).feed(clear) == "silent"


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7, 10, 12, 48])
@pytest.mark.slow
def test_no_approach_ends_in_a_fall_or_a_strike_though_a_blind_chairs_does(seed, tmp_path):
    approach = draw(seed, tmp_path)
    chairs = [
        hand_driven(approach.course, seed, g) for g in ("wheelchair_home", "wheelchair_corners")
    ]
    drive_at(chairs[0], approach)
    assert not chairs[0].base.simulator.collisions
    if seed < 2:
        drive_at(chairs[1], approach)
        assert chairs[1].base.simulator.accidents


@pytest.mark.parametrize(
    ("features", "is_crossed"),
    [
        ({"shiny": [{"area": EVERYWHERE}]}, True),
        ({"ramps": [{"area": [-2, -3, 1, 3], "towards": "+x", "to_m": 0.25}]}, True),
        ({"ramps": [{"area": [-2, -3, 1, 3], "towards": "+x", "to_m": -0.25}]}, True),
        ({"ramps": [{"area": [-2, -3, 1, 3], "towards": "+x", "to_m": -0.5}]}, False),
        ({"things": [{"area": [-2, -1, -1.7, 1], "bottom_m": 1.2, "height_m": 1.24}]}, False),
    ],
    ids=["shiny", "up 1 in 12", "down 1 in 12", "down 1 in 6", "shelf"],
)
@pytest.mark.slow
def test_the_chair_crosses_only_what_it_may(features, is_crossed, tmp_path):
    chair = hand_driven(write_course(tmp_path, (-3.2, 0, 0), **features))
    push(chair, lambda _: Velocity(0.6), 5)
    assert (chair.pose.x_m > -1.5, chair.base.simulator.collisions) == (is_crossed, 0)


@pytest.mark.parametrize("wanted", [Velocity(-0.3), Velocity(0, 0.6)], ids=["back", "turn"])
def test_floor_that_only_a_lidar_has_looked_across_is_not_entered(wanted, tmp_path):
    geometry = write_geometry(
        tmp_path, depth_cameras={"front": MOUNT | {"width_px": 160, "height_px": 90}}
    )
    chair = hand_driven(write_course(tmp_path), geometry=geometry)
    _, codes = push(chair, lambda _: wanted, 3.5)
    assert (math.hypot(*chair.pose) < 0.12, "unseen" in codes) == (True, True)


@pytest.mark.parametrize("height_m", [-0.05, -3.0, 0.06])
def test_cliff_sensors_let_the_chair_reverse_as_far_as_a_step(height_m, tmp_path):
    course = write_course(tmp_path, (0, 0, 10), levels=[{"area": BEHIND, "height_m": height_m}])
    chair = hand_driven(course, geometry=write_geometry(tmp_path, cliff_sensors=REAR_CLIFFS))
    push(chair, lambda _: Velocity(-0.3), 8)
    assert (chair.pose.x_m < -0.4, chair.base.simulator.collisions) == (True, 0)
    assert "behind" in chair.supervisor.motion.costmap.hazard(Velocity(-0.1)).text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_no_image_however_odd_raises_an_error(seed, tmp_path):
    random, watched = np.random.default_rng(seed), Watched(tmp_path)

    def odd(frame):
        rows, columns = random.choice([8, 9, 60, 240, 481], 2)
        depths, lens = floor_image(
            edge_m=random.uniform(0.5, 2), drop_m=random.normal(), seed=frame
        )
        depths = depths[
            np.ix_(
                *(np.arange(n) * m // n for n, m in zip((rows, columns), depths.shape, strict=True))
            )
        ]
        for _ in range(random.integers(4)):
            is_spoilt = (
                random.random(random.choice([(rows, 1), (1, columns), (rows, columns)]))
                < random.random()
            )
            values = [0, np.nan, np.inf, -np.inf, -1, 1e30, 0.5, random.uniform(0, 6, depths.shape)]
            depths = np.where(is_spoilt, values[random.integers(len(values))], depths)
        return DepthImage(depths, lens)

    watched.feed(clear)
    watched.feed(odd, frames=40)
    assert np.isfinite(np.concatenate(watched.costmap.obstacles(2.0))).all()
