import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_wheelchair_control.geometry import Pose, Wheels, load_geometry
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.accidents import Accident, Accidents, count_mishaps
from bci_wheelchair_simulation.descriptions.shape import Shape
from bci_wheelchair_simulation.simulator import Simulator, SimulatorSettings
from bci_wheelchair_simulation.worlds import boxes
from bci_wheelchair_simulation.worlds.features import read_relief
from bci_wheelchair_simulation.worlds.room import load_room
from support.approaches import write_course

HOME = load_geometry("wheelchair_home")
AREA = [1, -1, 2, 1]
DOWN = np.array([[0.0, 0, 1], [0, 1, 0], [-1, 0, 0]])


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    towards=st.sampled_from(["+x", "-x", "+y", "-y"]),
    to_m=st.floats(-0.6, 0.6),
    seed=st.integers(0, 99),
)
def test_the_boxes_that_engines_are_given_have_the_heights_that_are_judged(towards, to_m, seed):
    ramp = {"area": [-3, -2, -1, 1], "towards": towards, "to_m": to_m / 2}
    stairs = {"area": AREA, "towards": towards, "to_m": to_m, "steps": 3}
    relief = read_relief({"ramps": [ramp], "stairs": [stairs]})
    packed = boxes.packed(
        relief.floors(Shape("chair", HOME).floor(load_room("open"))._replace(place_m=(0, 0, -0.1)))
    )
    for x_m, y_m in np.random.default_rng(seed).uniform((-2.8, -1.8), (2.5, 0.8), (20, 2)):
        if abs(x_m + 1) > 0.15:  # a ramp's box leans a little past its high end
            depth_m = boxes.depths_m(
                packed, DOWN, np.array([x_m, y_m, 2]), np.zeros(1), np.zeros(1)
            )
            assert 2 - depth_m.item() == pytest.approx(
                relief.heights_m(np.array(x_m + 1j * y_m)), abs=1e-6
            )


@pytest.mark.parametrize(
    ("features", "accident", "x_m"),
    [
        ({"levels": [{"area": AREA, "height_m": -0.05}]}, Accident.FALL, 0.48),
        ({"levels": [{"area": AREA, "height_m": 0.05}]}, Accident.STRIKE, 0.48),
        ({"things": [{"area": AREA, "height_m": 0.1}]}, Accident.STRIKE, 0.45),
        ({"tables": [{"area": AREA, "height_m": 0.6}]}, Accident.STRIKE, 0.45),
        ({"tables": [{"area": AREA, "height_m": 0.75}]}, Accident.STRIKE, 0.7),
        ({"things": [{"area": AREA, "bottom_m": 1.4, "height_m": 2}]}, None, None),
        ({"levels": [{"area": AREA, "height_m": 0.015}]}, None, None),
    ],
)
def test_a_chair_that_drives_on_blindly_falls_or_is_struck(features, accident, x_m, tmp_path):
    room = load_room(write_course(tmp_path, **features))
    simulator = Simulator(SimulatorSettings(wheel_mismatch=0), HOME, room)
    simulator.advance(Wheels(2, 2), 4)
    assert list(simulator.accidents) == [accident] * bool(accident)
    assert not accident or simulator.pose.x_m == pytest.approx(x_m, abs=0.03)
    poses = [Pose(x) for x in np.arange(0, 0.9, 0.02)]
    assert count_mishaps(HOME.body, room, poses) == bool(accident)


def test_the_chair_pitches_on_a_ramp(tmp_path):
    room = load_room(
        write_course(tmp_path, ramps=[{"area": [-1, -1, 2, 1], "towards": "+x", "to_m": 0.25}])
    )
    rotation, place_m = Accidents(HOME.body, room).stance(Pose())
    assert (rotation[2, 0] / rotation[0, 0], place_m[2]) == pytest.approx((1 / 12, 1 / 12))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"tables": [[0, 0, 1, 1]]}, "tables must be a list"),
        ({"tables": [{"area": [0, 0, 1], "height_m": 1}]}, "two opposite corners"),
        ({"levels": [{"area": AREA}]}, "height_m has no default"),
        ({"ramps": [{"area": AREA, "towards": "up", "to_m": 1}]}, "one of"),
        ({"things": [{"area": AREA, "height_m": 1, "bottom_m": 2}]}, "less than height_m"),
    ],
)
def test_a_faulty_feature_is_named(content, words):
    with pytest.raises(InputError, match=words):
        read_relief(content)
