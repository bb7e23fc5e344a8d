import dataclasses
import resource
import shutil
import sqlite3
import struct
from contextlib import contextmanager

import lz4.frame
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from bci_wheelchair_acquisition.bags import check_new_bag
from bci_wheelchair_acquisition.bags.eeg_writer import EegBagWriter
from bci_wheelchair_acquisition.bags.mcap_file import McapFile
from bci_wheelchair_acquisition.bags.message_types import CUE_TYPE, typestore
from bci_wheelchair_acquisition.bags.writer import RETRY_PERIOD_S, BagWriter
from bci_wheelchair_acquisition.recordings.grid import SampleGrid
from bci_wheelchair_interfaces.eeg import EegChunk, Fault, Origin
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Event
from support.eeg_files import noise_uv, read, timeline

SAMPLES = noise_uv(1000, 2).astype(np.float32)
START_S = 1_700_000_000.0


def chunk_at(start, size=50, **changes):
    chunk = EegChunk(SAMPLES[start % 1000 :][:size], ("O1", "O2"), 250.0, first_index=start)
    return dataclasses.replace(chunk, **changes)


def write_bag(folder, starts=range(0, 1000, 50), cues=(), **changes):
    with EegBagWriter(folder) as bag:
        for start in starts:
            bag.write_eeg(chunk_at(start, **changes), START_S + (start + 49) / 250)
        for cue in cues:
            bag.write_cue(dataclasses.replace(cue, onset_s=START_S + cue.onset_s))
    return folder


def standard_messages(folder):
    """Read a bag with rosbags alone."""
    with Reader(folder) as reader:
        messages = [(c.topic, c.msgtype, ns, bytes(data)) for c, ns, data in reader.messages()]
        assert reader.message_count == len(messages)
    return messages


def rewrite(messages, folder, plugin=StoragePlugin.MCAP, mode=CompressionMode.NONE, spaces=("",)):
    writer = Writer(folder, version=8, storage_plugin=plugin)
    writer.set_compression(mode, CompressionFormat.ZSTD)
    with writer:
        for space in spaces:
            connections = {
                topic: writer.add_connection(space + topic, kind, typestore=typestore())
                for topic, kind in sorted({message[:2] for message in messages})
            }
            for topic, _, ns, data in messages:
                writer.write(connections[topic], ns, data)
    return folder


@pytest.fixture
def messages(tmp_path):
    return standard_messages(write_bag(tmp_path / "source", cues=[Event(1, 2, "left")]))


def assert_is_the_source(path, **options):
    recording, warnings = read(path, **options)
    np.testing.assert_array_equal(recording.samples_uv, SAMPLES)
    assert (timeline(recording), warnings) == ([(1, 2, "left")], "")


@contextmanager
def disk_that_fills_at(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_bag_gives_back_samples_faults_origin_and_cues(tmp_path):
    faults = np.zeros((50, 2), np.uint8)
    faults[7, 1] = Fault.MAINS
    cues = [Event(0.5, 2, "left"), Event(3, 0, "rest")]
    folder = write_bag(tmp_path / "bag", cues=cues, faults=faults, origin=Origin.SYNTHETIC)
    recording, warnings = read(folder, event_duration_s=1.5)
    assert (recording.channels, recording.rate_hz, recording.name) == (("O1", "O2"), 250, "bag")
    np.testing.assert_array_equal(recording.samples_uv, SAMPLES)
    np.testing.assert_array_equal(recording.faults, np.tile(faults, (20, 1)))
    assert timeline(recording) == [(0.5, 2, "left"), (3, 1.5, "rest")]
    assert recording.synthetic
    assert recording.quality_checked
    assert not warnings


def test_a_bag_describes_its_own_message_types(tmp_path):
    with AnyReader([write_bag(tmp_path / "bag")]) as reader:
        connection, _, data = next(reader.messages())
        assert reader.deserialize(data, connection.msgtype).width == 50


@pytest.mark.parametrize(
    ("plugin", "mode"),
    [
        (plugin, mode)
        for plugin in StoragePlugin
        for mode in CompressionMode
        if (plugin, mode) != (StoragePlugin.SQLITE3, CompressionMode.STORAGE)
    ],
)
def test_another_writers_bag_is_read_as_a_folder_or_a_file(tmp_path, messages, plugin, mode):
    folder = rewrite(messages, tmp_path / "bag", plugin, mode, ["/lab/chair"])
    before = sorted(folder.iterdir())
    for path in (folder, *before):
        assert_is_the_source(path)
    assert sorted(folder.iterdir()) == before


def test_lz4_chunks_are_read(tmp_path, messages):
    folder = tmp_path / "lz4"
    with pytest.MonkeyPatch.context() as patch:
        original = McapFile.__init__

        def with_lz4(self, path, **_):
            original(self, path)
            self.compression, self.compressor = "lz4", lz4.frame.compress

        patch.setattr(McapFile, "__init__", with_lz4)
        write_bag(folder, cues=[Event(1, 2, "left")])
    assert b"lz4" in next(folder.glob("*.mcap")).read_bytes()[:100]
    assert_is_the_source(folder)


def test_messages_still_in_sqlites_log_are_read(tmp_path, messages):
    folder = rewrite(messages[:-3], tmp_path / "live", StoragePlugin.SQLITE3)
    rest = rewrite(messages, tmp_path / "whole", StoragePlugin.SQLITE3)
    database = sqlite3.connect(folder / "live.db3", isolation_level=None)
    database.execute("PRAGMA journal_mode=WAL")
    database.execute("ATTACH ? AS whole", [str(rest / "whole.db3")])
    for name in ("topics", "messages"):
        database.execute(f"REPLACE INTO main.{name} SELECT * FROM whole.{name}")
    crashed = shutil.copytree(folder, tmp_path / "what? 100%")
    database.close()
    assert_is_the_source(crashed)


def test_of_two_chairs_in_a_bag_one_must_be_chosen(tmp_path, messages):
    folder = rewrite(messages, tmp_path / "two", spaces=["/a", "/b"])
    with pytest.raises(InputError, match="--stream from /a/eeg, /b/eeg"):
        read(folder)
    assert_is_the_source(folder, stream="/b/eeg")


def test_a_split_bag_is_read_in_the_order_of_its_numbers(tmp_path, messages):
    (tmp_path / "split").mkdir()
    for number, part in ((2, messages[:10]), (10, messages[10:])):
        file = next(rewrite(part, tmp_path / f"part{number}").glob("*.mcap"))
        file.rename(tmp_path / "split" / f"split_{number}.mcap")
    assert_is_the_source(tmp_path / "split")


def test_plain_text_on_cues_is_a_marker_set_on_arrival(tmp_path, messages):
    data = typestore().serialize_cdr(typestore().types[CUE_TYPE]("go"), CUE_TYPE)
    extra = ("/cues", CUE_TYPE, round((START_S + 2) * 1e9), data)
    recording, _ = read(rewrite([*messages[:-1], extra], tmp_path / "bag"))
    assert timeline(recording) == [(2, 4, "go")]


def test_a_missed_start_and_lost_samples_keep_every_row_at_its_counter(tmp_path):
    folder = write_bag(tmp_path / "bag", [100, 150, 400], cues=[Event(1.7, 1, "left")])
    recording, _ = read(folder)
    expected = SAMPLES[:450].copy()
    expected[:100] = expected[200:400] = np.nan
    np.testing.assert_array_equal(recording.samples_uv, expected)
    assert timeline(recording) == [(1.7, 1, "left")]


def test_a_bag_begun_an_hour_into_a_drive_starts_within_a_second(tmp_path):
    recording, _ = read(write_bag(tmp_path / "bag", [900_130], cues=[Event(3600.6, 1, "left")]))
    assert np.isnan(recording.samples_uv[:, 0]).tolist() == [True] * 130 + [False] * 50
    assert timeline(recording) == [(0.6, 1, "left")]


def test_cues_stay_on_their_samples_when_the_clock_is_set_back(tmp_path):
    with EegBagWriter(tmp_path / "bag") as bag:
        for start in range(0, 1000, 50):
            zero_s = START_S - 3600 * (start >= 500)
            bag.write_eeg(chunk_at(start), zero_s + (start + 49) / 250)
            if start in (250, 750):
                bag.write_cue(Event(zero_s + start / 250, 1, "left"))
    assert timeline(read(tmp_path / "bag")[0]) == [(1, 1, "left"), (3, 1, "left")]


@given(starts=st.lists(st.integers(0, 2**40) | st.integers(0, 600), min_size=1, max_size=8))
def test_whatever_the_counter_does_rows_keep_its_phase_and_jumps_stay_breaks(starts):
    grid, next_index = SampleGrid(), 0
    for start in starts:
        before = grid.rows
        grid.add(chunk_at(0, first_index=start))
        gap = grid.rows - 50 - before
        assert (grid.rows - 50) % 250 == start % 250
        assert gap <= 60 * 250
        assert not before or (gap > 0) == (start != next_index)
        next_index = start + 50


def test_a_change_of_channels_is_left_out_with_a_warning(tmp_path):
    with EegBagWriter(tmp_path / "bag") as bag:
        bag.write_eeg(chunk_at(0), START_S)
        bag.write_eeg(chunk_at(50, channels=("C3", "C4")), START_S + 0.2)
    recording, warnings = read(tmp_path / "bag")
    assert len(recording.samples_uv) == 50
    assert "other channels" in warnings


def test_a_counter_that_makes_nearly_all_gaps_is_refused():
    grid, wide = SampleGrid(), EegChunk(np.zeros((1, 512), "f"), ("x",) * 512, 20_000.0)
    with pytest.raises(InputError, match="nearly all gaps"):
        grid.add(dataclasses.replace(wide, first_index=1_000_000))


def test_a_bag_is_whole_after_each_flush_without_being_closed(tmp_path, messages):
    bag = BagWriter(tmp_path / "bag")
    for count, message in enumerate(messages, 1):
        bag.write(*message)
        bag.flush(0)
        if count % 7 == 0:
            assert standard_messages(bag.folder) == messages[:count]
    assert_is_the_source(bag.folder)
    bag.close()


@given(lost_bytes=st.integers(1, 6000))
def test_a_file_cut_anywhere_gives_the_samples_before_the_cut(tmp_path_factory, lost_bytes):
    folder = tmp_path_factory.mktemp("cut")
    with EegBagWriter(folder) as bag:
        for start in range(0, 300, 50):
            bag.write_eeg(chunk_at(start), START_S + start / 250)
            bag.write_cue(Event(START_S, 1, "flushes"))
        file = next(folder.glob("*.mcap"))
        content = file.read_bytes()
    file.write_bytes(content[:-lost_bytes])
    samples_uv = read(file)[0].samples_uv
    assert len(samples_uv) >= 300 - 50 * (lost_bytes // 2000 + 1)
    np.testing.assert_array_equal(samples_uv, SAMPLES[: len(samples_uv)])


def test_a_writer_that_follows_a_crash_adds_a_file_and_changes_none(tmp_path, messages):
    first = BagWriter(tmp_path / "running")
    for message in messages[:10]:
        first.write(*message)
    first.flush(0)
    with pytest.raises(InputError, match="another program"):
        BagWriter(first.folder, resume=True)
    folder = shutil.copytree(first.folder, tmp_path / "crashed" / "running")
    first.close()
    old = (folder / "running_0.mcap").read_bytes()

    second = BagWriter(folder, resume=True)
    for message in messages[10:]:
        second.write(*message)
    second.close()
    assert (folder / "running_0.mcap").read_bytes() == old
    assert standard_messages(folder) == messages
    assert_is_the_source(folder)


def test_a_full_disk_leaves_a_whole_bag_and_recording_goes_on_once_there_is_room(
    tmp_path, messages
):
    bag = BagWriter(tmp_path / "bag")
    with disk_that_fills_at(20_000):
        for message in messages:
            bag.write(*message)
            bag.flush(0)
    kept = bag.written
    assert bag.problem
    assert 0 < kept == len(messages) - bag.dropped < len(messages)
    assert standard_messages(bag.folder) == messages[:kept]

    for size in (0, 60, 2000):  # for nothing, a header, or all but a message
        with disk_that_fills_at(size):
            bag.flush(0)
            bag.flush(RETRY_PERIOD_S)
            bag.write(*messages[-2])
            bag.flush(0)
        assert bag.problem
        assert sorted(path.name for path in bag.folder.iterdir()) == ["bag_0.mcap", "metadata.yaml"]

    bag.flush(0)
    bag.flush(RETRY_PERIOD_S)
    bag.write(*messages[-2])
    bag.close()
    assert not bag.problem
    assert standard_messages(bag.folder) == [*messages[:kept], messages[-2]]


def test_calibration_hears_of_a_full_disk(tmp_path):
    with disk_that_fills_at(10_000), pytest.raises(InputError, match="cannot write the bag"):
        write_bag(tmp_path / "bag")


def test_an_existing_bag_is_never_overwritten(tmp_path):
    folder = write_bag(tmp_path / "bag")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for attempt in (check_new_bag, EegBagWriter, lambda path: BagWriter(path, resume=True)):
        with pytest.raises(InputError, match="exists already"):
            attempt(folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_bag_may_go_in_an_empty_or_new_folder_but_not_under_a_file(tmp_path):
    check_new_bag(tmp_path)
    check_new_bag(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="not a writable folder"):
        check_new_bag(tmp_path / "a" / "b")


def test_a_chunk_that_claims_a_huge_size_is_refused(tmp_path, messages):
    file = next(rewrite(messages, tmp_path / "bag", mode=CompressionMode.STORAGE).glob("*.mcap"))
    content = bytearray(file.read_bytes())
    struct.pack_into("<Q", content, content.index(b"\4\0\0\0zstd") - 12, 2**62)
    file.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read(file)


def test_a_column_outside_its_row_is_left_out(tmp_path, messages):
    topic, kind, received_ns, data = messages[0]
    cloud = typestore().deserialize_cdr(data, kind)
    cloud.fields[-1].offset = 2**31 - 1
    damaged = (topic, kind, received_ns, typestore().serialize_cdr(cloud, kind))
    recording, warnings = read(rewrite([damaged, *messages[1:]], tmp_path / "bag"))
    np.testing.assert_array_equal(recording.samples_uv[50:], SAMPLES[50:])
    assert "do not fit" in warnings
