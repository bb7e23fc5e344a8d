import numpy as np

from bci_wheelchair_acquisition.thinkgear import ThinkGearParser, ThinkGearStream
from bci_wheelchair_interfaces.eeg import Fault
from support.mindwave import CapturedMindWave, MindWave
from support.sources import Reader


def test_a_real_capture_comes_through_a_pty_sample_for_sample(shared_data, tmp_path):
    capture = (shared_data / "neurosky" / "thinkgear_test.bin").read_bytes()
    with (
        CapturedMindWave(tmp_path / "rfcomm", capture) as headset,
        Reader(headset.parameters) as reader,
    ):
        received = reader.unbroken(600)
    (whole,) = ThinkGearStream().convert(ThinkGearParser().feed(capture))
    assert received[:, 0].tobytes() in whole.samples_uv[:, 0].tobytes()
    assert headset.received == b""


def test_a_dongle_is_told_to_connect_and_poor_contact_is_a_fault(tmp_path):
    with MindWave(tmp_path / "usb", dongle=True) as headset, Reader(headset.parameters) as reader:
        headset.poor_signal = 200
        reader.until(lambda: reader.chunks and (reader.chunks[-1].faults & Fault.CONTACT).all())
    assert reader.chunks[0].channels == ("Fp1", "attention")


def test_attention_alone_comes_at_one_hertz(tmp_path):
    with (
        MindWave(tmp_path / "rfcomm", attention_only=True) as headset,
        Reader(headset.parameters) as reader,
    ):
        headset.attention = 81
        np.testing.assert_array_equal(reader.unbroken(1), [[81]])
    assert (reader.chunks[0].channels, reader.chunks[0].rate_hz) == (("attention",), 1)
