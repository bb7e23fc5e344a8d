import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from bci_wheelchair_decoding.signal.filters import FilterBank, band_passes, butterworth, notch

NOISE = np.random.default_rng(0).normal(size=(600, 3))


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("low_hz", "high_hz", "kind"),
    [(12, 14, "band"), (1, 40, "band"), (None, 10, "low"), (0.5, None, "high")],
)
def test_a_butterworth_filter_gives_what_scipy_gives(low_hz, high_hz, kind, order):
    edges_hz = np.squeeze([edge for edge in (low_hz, high_hz) if edge])
    reference = signal.butter(order, edges_hz, kind, fs=256, output="sos")
    samples = NOISE + 1e4
    settled = signal.sosfilt_zi(reference)[..., None] * samples[0]
    expected, _ = signal.sosfilt(reference, samples, axis=0, zi=settled)
    bank = FilterBank(butterworth(low_hz, high_hz, 256, order)[None])
    np.testing.assert_allclose(bank.push(samples)[0], expected, atol=1e-7)


def test_a_notch_is_scipys():
    np.testing.assert_allclose(notch(50, 2, 250), np.ravel(signal.iirnotch(50, 25, 250)))


@given(st.lists(st.integers(0, len(NOISE)), max_size=6))
def test_output_does_not_depend_on_the_blocks(cuts):
    sections = band_passes([(8, 12), (20, 30)], 250, 3)
    bank = FilterBank(sections)
    pieces = [bank.push(piece) for piece in np.split(NOISE, sorted(cuts))]
    np.testing.assert_allclose(np.hstack(pieces), FilterBank(sections).push(NOISE), atol=1e-12)


def test_a_large_offset_does_not_ring_at_the_start():
    sections = band_passes([(12.3, 13.7)], 250, 2)
    with_offset = FilterBank(sections).push(NOISE + 150_000)
    np.testing.assert_allclose(with_offset, FilterBank(sections).push(NOISE), atol=1e-8)


def test_memory_is_the_time_that_holds_nearly_all_of_an_impulse():
    sections = band_passes([(8, 30), (12.3, 13.7)], 250, 2)
    energy = np.cumsum(signal.sosfilt(sections[1], signal.unit_impulse(5000)) ** 2)
    assert energy[FilterBank(sections).memory_samples] / energy[-1] == pytest.approx(0.99, abs=1e-3)


@pytest.mark.parametrize(("low_hz", "high_hz"), [(None, None), (30, 8), (0, 8), (8, 125)])
def test_an_impossible_band_is_refused(low_hz, high_hz):
    with pytest.raises(ValueError, match="no filter passes"):
        butterworth(low_hz, high_hz, 250, 2)


def test_an_unstable_filter_is_refused():
    with pytest.raises(ValueError, match="unstable"):
        FilterBank(np.array([[[1, 0, 0, 1, 0, 1.1]]]))
