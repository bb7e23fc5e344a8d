import csv

import mne
import numpy as np
import pytest

from bci_wheelchair_acquisition.thinkgear import ThinkGearParser, ThinkGearStream
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL, Fault
from bci_wheelchair_interfaces.errors import InputError
from support import data
from support.eeg_files import read

TABLE = data.FOLDER / "formats" / "expected.csv"
EXPECTED = list(csv.DictReader(TABLE.read_text().splitlines())) if TABLE.exists() else []


def holds_eeg(row):
    return int(row["eeg_channels"]) > 0 and float(row["sampling_rate_hz"]) > 1


def cases(rows):
    return pytest.mark.parametrize("row", rows, ids=[row["path"] for row in rows])


@cases([row for row in EXPECTED if holds_eeg(row)])
def test_a_real_file_gives_its_known_values(row):
    if "clock resets" in row["quirk"] and np.__version__.startswith("1."):
        with pytest.raises(InputError, match="needs NumPy 2"):
            read(TABLE.parent / row["path"])
        return
    recording, _ = read(TABLE.parent / row["path"])
    first_uv = recording.samples_uv[:, 0].astype(float)
    has_false_row = "all-zero row" in row["quirk"] or "cut short" in row["quirk"]

    assert len(recording.channels) == int(row["eeg_channels"])
    assert recording.rate_hz == float(row["sampling_rate_hz"])
    assert len(first_uv) == int(row["samples"]) - has_false_row
    assert len(recording.events) == int(row["events"])
    assert np.median(first_uv) == pytest.approx(float(row["median_uV"]), rel=1e-5, abs=1e-3)
    if not has_false_row:
        assert np.std(first_uv) == pytest.approx(float(row["std_uV"]), rel=1e-3)
    if row["first_eeg_channel"] not in ("column 1", "channel 0"):
        assert recording.channels[0] == row["first_eeg_channel"]


@cases([row for row in EXPECTED if not holds_eeg(row)])
def test_a_real_file_without_eeg_says_so(row):
    with pytest.raises(InputError, match="no usable EEG") as refusal:
        read(TABLE.parent / row["path"])
    if row["path"].startswith("rosbag2"):
        assert f"{row['samples']} messages" in str(refusal.value)


def test_gdf_is_read_as_mne_reads_it(shared_data):
    path = shared_data / "formats/gdf/MI128.gdf"
    recording, warnings = read(path)
    raw = mne.io.read_raw_gdf(path, verbose="error")
    np.testing.assert_allclose(recording.samples_uv, raw.get_data()[:3].T, atol=1e-4)
    assert sorted((round(e.onset_s * 128), e.name) for e in recording.events) == sorted(
        zip(np.rint(raw.annotations.onset * 128), raw.annotations.description, strict=True)
    )
    assert "no unit" in warnings


def test_openbci_and_brainflow_twins_get_the_cytons_names_and_the_same_samples(shared_data):
    gui, _ = read(shared_data / "formats/openbci_gui/v5_cyton8_railed.txt")
    twin, warnings = read(next((shared_data / "formats/brainflow_csv").iterdir()))
    assert gui.channels == twin.channels == ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
    np.testing.assert_allclose(twin.samples_uv[: len(gui.samples_uv)], gui.samples_uv, atol=0.02)
    assert "samples were lost" in warnings


def test_a_capture_gives_the_stream_of_the_live_source(shared_data):
    path = shared_data / "neurosky/thinkgear_test.bin"
    recording, _ = read(path)
    chunks = ThinkGearStream().convert(ThinkGearParser().feed(path.read_bytes()))
    assert (recording.channels, recording.rate_hz) == (("Fp1", ATTENTION_CHANNEL), 512)
    assert len(recording.samples_uv) == chunks[-1].end_index
    for chunk in chunks:
        rows = slice(chunk.first_index, chunk.end_index)
        np.testing.assert_array_equal(recording.samples_uv[rows], chunk.samples_uv)
        np.testing.assert_array_equal(recording.faults[rows] & chunk.faults, chunk.faults)


def test_a_headset_that_nobody_wears_has_poor_contact_throughout(shared_data):
    recording, _ = read(shared_data / "neurosky/not_on_head.csv")
    assert (recording.channels, recording.rate_hz) == ((ATTENTION_CHANNEL,), 1)
    assert np.all(recording.faults & Fault.CONTACT.value)


def test_every_neurosky_and_fatigue_file_is_an_ordinary_recording(shared_data):
    tasks = [read(path) for path in (shared_data / "neurosky/tasks").glob("*.csv")]
    fatigue = [read(path) for path in (shared_data / "fatigue/fatwake").glob("*.edf")]
    assert {(r.channels, r.rate_hz, said) for r, said in tasks} == {((ATTENTION_CHANNEL,), 1, "")}
    assert {(r.channels, r.rate_hz, said) for r, said in fatigue} == {(("EEG",), 256, "")}
    excerpt, _ = read(shared_data / "fatigue/dreams/excerpt3.txt", rate_hz=50)
    assert (excerpt.channels, excerpt.duration_s) == (("C3-A1",), 1800)
