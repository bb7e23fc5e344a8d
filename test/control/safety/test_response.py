"""A base that answers late, or not at all to slow commands."""

import numpy as np
import pytest

from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.safety.response import BaseResponse
from bci_wheelchair_control.settings import SafetySettings
from support.ride import Ride

BODY = load_geometry("wheelchair").body


@pytest.mark.parametrize("seed", range(10))
def test_pulses_clear_the_dead_band_and_average_to_what_was_wanted(seed):
    wanted = Velocity(*np.random.default_rng(seed).uniform(-1, 1, 2) * [0.06, 0.15])
    response = BaseResponse(BODY, SafetySettings(dead_band_m_s=0.05))
    sent = [response.pulsed(wanted, step * 0.02) for step in range(500)]
    rims_m_s = np.abs([BODY.wheel_speeds(velocity) for velocity in sent]) * BODY.wheel_radius_m
    assert ((rims_m_s < 1e-9) | (rims_m_s > 0.05 - 1e-9)).all()
    assert np.mean(sent, axis=0) == pytest.approx(wanted, abs=0.002)
    assert response.pulsed(Velocity(), 10.0) == Velocity()


@pytest.mark.parametrize("delay_s", [0.0, 0.5])
def test_a_base_that_is_later_than_declared_is_noticed_and_allowed_for(tmp_path, delay_s):
    ride = Ride(tmp_path, world={"command_delay_s": delay_s}).go()
    ride.assert_arrives()
    assert ("slow_base" in [each.code for each in ride.state.warnings]) == bool(delay_s)
    assert ride.supervisor.motion.response.delay_s == pytest.approx(delay_s + 0.2, abs=0.12)


@pytest.mark.parametrize("declared_m_s", [0.0, 0.05])
def test_a_dead_band_does_not_strand_the_chair_at_a_door(tmp_path, declared_m_s):
    world = {"dead_band_m_s": 0.05, "caster_kick": 0.1}
    ride = Ride(tmp_path, world=world, safety=SafetySettings(dead_band_m_s=declared_m_s)).go()
    ride.assert_arrives()


@pytest.mark.parametrize("true_m_s", [0.0, 0.05, 1.0])
def test_wheels_that_ignore_a_creep_are_asked_harder_but_never_much_harder(true_m_s):
    response, x_m, creep = BaseResponse(BODY, SafetySettings()), 0.0, Velocity(0.02, 0.0)
    for step in range(400):
        sent_m_s = response.pulsed(creep, step * 0.05).linear_m_s
        x_m += 0.05 * sent_m_s * (sent_m_s >= true_m_s)
        response.note(creep, Pose(x_m), step * 0.05, 0.05)
    assert min(true_m_s, 0.12) <= response.dead_band_m_s <= min(1.5 * true_m_s, 0.12)
    assert bool(response.warning) == bool(true_m_s)


@pytest.mark.parametrize("delay_s", [0.2, 0.45])
def test_a_late_base_that_still_swings_toward_a_wall_is_slowed(tmp_path, delay_s):
    ride = Ride(tmp_path, (0.1, 2.05, 3.0, 2.15), safety=SafetySettings(base_delay_s=delay_s))
    motion, ahead = ride.supervisor.motion, Velocity(0.4, 0.0)
    assert motion._steerable(ahead) == ahead
    for step in range(5):
        motion.response.note(ahead, Pose(0, 0, 0.015 * step), ride.now_s + 0.05 * step, 0.05)
    assert (motion._steerable(ahead).linear_m_s < 0.35) == (delay_s > 0.2)
