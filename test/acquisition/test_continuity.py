import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_acquisition.continuity import MAX_BRIDGED, SampleCounter
from bci_wheelchair_interfaces.eeg import Fault, Origin


def number(missing, cuts=()):
    """Return (index, value, fault) of each sample, where a value is the sample's true index."""
    counter, missing = SampleCounter(("O1",), 250, Origin.LIVE), np.array(missing, int)
    values = np.cumsum(missing + 1)[:, None] - 1.0
    return [
        (chunk.first_index + row, chunk.samples_uv[row, 0], chunk.faults[row, 0])
        for part in zip(np.split(values, cuts), np.split(missing, cuts), strict=True)
        for chunk in counter.number(*part)
        for row in range(len(chunk))
    ]


@given(st.lists(st.sampled_from([0, 0, 0, 1, 2, 3, 300])), st.lists(st.integers(0, 30)))
def test_samples_keep_their_true_index_and_only_short_gaps_are_filled(missing, cuts):
    rows = number(missing)
    assert sum(index == value for index, value, _ in rows) == len(missing)
    assert len(rows) == len(missing) + sum(gap for gap in missing if gap <= MAX_BRIDGED)
    assert number(missing, sorted(cuts)) == rows


def test_the_odd_loss_is_no_fault_but_frequent_ones_are_while_they_last():
    assert not any(fault for _, _, fault in number(([0] * 200 + [2]) * 10))
    faults = [fault for _, _, fault in number(([0] * 9 + [1]) * 50 + [0] * 500)]
    assert set(faults[150:550]) == {Fault.LOST}
    assert faults[-1] == 0
