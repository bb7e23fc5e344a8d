import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_wheelchair_control.bases.base import DepthImage
from bci_wheelchair_control.perception.depth.terrain import Terrain
from bci_wheelchair_control.perception.hazards import Hazard
from support.depth import BODY, CAMERA, floor_image, real_frames

TERRAIN = Terrain(BODY, CAMERA)


def lane(view, kind):
    places = view.marks.places[view.marks.kinds == kind]
    return places[np.abs(places.imag) < BODY.width_m / 2].real


def is_known(view, x_m):
    return view.is_known.take(TERRAIN.fan.cells(np.array([x_m]), np.zeros(1)))[0]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(edge_m=st.floats(0.8, 2.0), drop_m=st.floats(0.05, 1.0), seed=st.integers(0, 99))
def test_a_drop_is_marked_a_little_before_its_edge(edge_m, drop_m, seed):
    view = TERRAIN.read(floor_image(edge_m=edge_m, drop_m=drop_m, seed=seed))
    assert edge_m - 0.2 < lane(view, Hazard.DROP).min() < edge_m


@pytest.mark.parametrize("drop_m", [0.0, 0.015, -0.015])
def test_a_threshold_is_floor(drop_m):
    view = TERRAIN.read(floor_image(edge_m=1.2, drop_m=drop_m))
    assert not len(view.marks.places)
    assert all(is_known(view, x_m) for x_m in (0.6, 1.2, 2.5))


def test_millimetres_and_metres_a_scaled_image_and_a_camera_on_its_head_show_the_same():
    depths_m, lens = floor_image(edge_m=1.3, drop_m=0.1)
    flipped = Terrain(BODY, dataclasses.replace(CAMERA, roll_deg=180))
    views = [
        TERRAIN.read(DepthImage(depths_m, lens)),
        TERRAIN.read(DepthImage((1000 * depths_m).astype(">u2"), lens)),
        TERRAIN.read(DepthImage(depths_m[::2, ::2], lens)),
        flipped.read(DepthImage(depths_m[::-1, ::-1], lens)),
    ]
    assert [lane(view, Hazard.DROP).min() for view in views] == pytest.approx([1.2] * 4, abs=0.07)


@pytest.mark.parametrize("nothing", [0.0, np.nan, np.inf, -np.inf])
def test_a_hole_is_neither_floor_nor_drop_and_only_a_short_one_is_crossed(nothing):
    image = floor_image()
    image.depths[110:140] = nothing
    view = TERRAIN.read(image)
    assert (len(view.marks.places), is_known(view, 1.45)) == (0, True)
    assert not view.is_sure.take(TERRAIN.fan.cells(np.array([1.45]), np.zeros(1)))[0]
    image.depths[60:140] = nothing
    view = TERRAIN.read(image)
    assert (len(view.marks.places), is_known(view, 1.45)) == (0, False)


def test_far_points_in_a_patch_of_glare_are_no_drop():
    image = floor_image()
    image.depths[130:150, 190:230] *= 1.7
    assert not len(TERRAIN.read(image).marks.places)


def test_the_riders_knees_are_no_obstacle_and_the_floor_that_they_hide_is_crossed():
    image = floor_image()
    image.depths[200:, 150:270] = 0.7
    view = TERRAIN.read(image)
    assert (len(view.marks.places), is_known(view, 0.65)) == (0, True)


@pytest.mark.slow
def test_real_frames_show_no_drop_nearby_but_their_tables_stairs_and_low_things(shared_data):
    expected = {
        "slambook_1": (Hazard.OVERHANG, 1.3 - 0.4j),
        "lingbot_4": (Hazard.OVERHANG, 2.5 - 0.2j),
        "stairs_1": (Hazard.LOW, 0.7 + 0j),
        "lingbot_2": (Hazard.LOW, 1.05 - 0.1j),
        "sslg_1": (Hazard.LOW, 2.1 - 0.1j),
        "sslg_4": (Hazard.LOW, 1.55 + 0.4j),
    }
    for frame in real_frames(shared_data / "depth"):
        marks = Terrain(BODY, frame.camera).read(frame.image).marks
        assert not (np.abs(marks.places[marks.kinds == Hazard.DROP]) < 2.1).any(), frame.name
        if frame.name in expected:
            kind, place = expected[frame.name]
            assert np.abs(marks.places[marks.kinds == kind] - place).min() < 0.15, frame.name
