import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_decoding.signal.resampling import Resampler


def tone(hz, rate_hz, delay_s=0.0):
    return np.sin(2 * np.pi * hz * (np.arange(round(4 * rate_hz)) / rate_hz - delay_s))[:, None]


@pytest.mark.parametrize(("from_hz", "to_hz"), [(250, 256), (125, 256), (2048, 160), (500, 250)])
def test_a_tone_on_a_large_offset_comes_through_eight_samples_late(from_hz, to_hz):
    resampled = Resampler(from_hz, to_hz).push(tone(42, from_hz) + 1e5) - 1e5
    expected = tone(42, to_hz, delay_s=8 / min(from_hz, to_hz))
    np.testing.assert_allclose(resampled[50:], expected[50:], atol=0.01)


def test_what_would_alias_onto_a_flicker_is_removed():
    assert abs(Resampler(1000, 128).push(tone(128 - 13, 1000))[50:]).max() < 0.003


@given(st.lists(st.integers(0, 300), max_size=6), st.sampled_from([100.0, 256.0, 333.3]))
def test_output_does_not_depend_on_the_blocks(cuts, to_hz):
    samples = np.random.default_rng(0).normal(size=(300, 2))
    resampler = Resampler(250, to_hz)
    pieces = [resampler.push(piece) for piece in np.split(samples, sorted(cuts))]
    np.testing.assert_allclose(np.vstack(pieces), Resampler(250, to_hz).push(samples), atol=1e-12)


def test_an_impulse_is_forgotten_within_the_stated_memory():
    resampler, impulse = Resampler(500, 256), np.eye(500, 1, -100)
    last_s = np.flatnonzero(abs(resampler.push(impulse)) > 1e-12)[-1] / 256
    assert 100 / 500 < last_s <= 100 / 500 + resampler.memory_s


def test_levels_are_held_and_never_interpolated():
    held = Resampler(1, 4, hold=True).push(np.array([[20.0], [80.0]]))
    assert held.ravel().tolist() == [20] * 4 + [80] * 4
