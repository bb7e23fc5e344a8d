import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.safety.limits import limit
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_interfaces.errors import InputError

LIMITS = SafetySettings()


@given(st.lists(st.builds(Velocity, st.floats(), st.floats()), max_size=30))
def test_whatever_is_asked_for_the_speed_stays_finite_and_within_its_limits(wishes):
    present = Velocity()
    for wanted in wishes:
        before, present = present, limit(wanted, present, 0.1, LIMITS)
        assert math.isfinite(sum(present))
        assert (
            abs(present.linear_m_s)
            <= min(LIMITS.max_speed_m_s, abs(before.linear_m_s) + 0.04) + 1e-9
        )
        assert abs(present.angular_rad_s) <= LIMITS.max_turn_rad_s + 1e-9


def test_limiting_keeps_the_curve():
    linear, angular = limit(Velocity(3.0, 1.5), Velocity(), 0.05, LIMITS)
    assert angular / linear == pytest.approx(0.5)


@pytest.mark.parametrize(
    "values",
    [
        {"sensor_timeout_s": 0},
        {"sensor_timeout_s": 5},
        {"max_unprompted_s": math.inf},
        {"stop_distance_m": 0},
    ],
)
def test_no_setting_switches_a_watchdog_off(values):
    with pytest.raises(InputError, match=next(iter(values))):
        SafetySettings(**values)
