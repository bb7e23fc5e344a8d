import numpy as np
import pytest

from bci_wheelchair_acquisition.sources.replay import ReplaySettings, ReplaySource
from bci_wheelchair_interfaces.errors import InputError
from support.sources import write_noise


@pytest.mark.parametrize("speed", [1.0, 4.0])
def test_every_sample_comes_once_and_none_before_its_time(tmp_path, speed):
    path, samples_uv = write_noise(tmp_path, 3)
    source = ReplaySource(ReplaySettings(path=str(path), speed=speed))
    chunks, events, now_s = [], [], 100.0
    while not source.finished:
        delivery = source.read(now_s)
        chunks += delivery.chunks
        events += delivery.events
        assert now_s - delivery.age_s == pytest.approx(100 + chunks[-1].device_time_s / speed)
        now_s += 0.04
    np.testing.assert_allclose(np.vstack([c.samples_uv for c in chunks]), samples_uv, atol=1e-4)
    assert [(event.onset_s, event.name) for event in events] == [(100 + 1 / speed, "left")]
    assert not source.read(now_s).chunks


def test_after_a_stall_the_samples_follow_on_and_admit_their_age(tmp_path):
    source = ReplaySource(ReplaySettings(path=str(write_noise(tmp_path, 10)[0])))
    source.read(0.0)
    delivery = source.read(5.0)
    assert delivery.chunks[0].first_index == 1
    assert delivery.age_s == pytest.approx(4.8, abs=0.01)


def test_a_missing_recording_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.edf"):
        ReplaySource(ReplaySettings(path=str(tmp_path / "absent.edf")))
