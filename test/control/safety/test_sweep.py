import numpy as np
import pytest

from bci_wheelchair_control.geometry import Velocity, load_geometry
from bci_wheelchair_control.safety.sweep import Sweep
from bci_wheelchair_control.settings import SafetySettings

SWEEP = Sweep(load_geometry("wheelchair").body, SafetySettings())
AHEAD, LEFT, RIGHT = Velocity(0.4, 0), Velocity(0, 0.8), Velocity(0, -0.8)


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
        (Velocity(-0.1, 0), -0.9, False),
        (LEFT, 0.75, True),
        (LEFT, 0.4 + 0.42j, False),
        (RIGHT, 0.4 + 0.42j, True),
        (LEFT, -0.4 - 0.42j, False),
    ],
)
def test_only_what_lies_in_the_path_about_to_be_swept_blocks_a_motion(velocity, point, clear):
    assert SWEEP.is_clear(velocity, np.array([point], complex)) == clear
