"""A bag as a recording: the `eeg` topic on an even time grid, and `cues` as its events."""

import dataclasses
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.serde import SerdeError

from bci_wheelchair_acquisition.bags import folder, storage
from bci_wheelchair_acquisition.bags.message_types import CUE_TYPE, EEG_TYPE, typestore
from bci_wheelchair_acquisition.bags.messages import BagMessages, stamp_s
from bci_wheelchair_acquisition.recordings import clocks
from bci_wheelchair_acquisition.recordings.draft import Draft, Warn, no_usable_eeg, some_of
from bci_wheelchair_acquisition.recordings.grid import SampleGrid
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_interfaces import eeg_table, topics
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.eeg import Origin
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Event

_CLOCK_JUMP_S = 1.0


class _EegTopic:
    """One topic's samples, and the ROS time of each message's last row."""

    def __init__(self) -> None:
        self.grid = SampleGrid()
        self.stamps_s, self.last_rows = array("d"), array("d")
        self.positions = array("q")
        """How many messages of any topic came before each."""
        self.synthetic, self.quality_checked = False, True
        self.unreadable, self.complaint = 0, ""

    def add(self, message: storage.Message, position: int) -> None:
        try:
            cloud = _deserialise(message)
            chunk = eeg_table.unpack(cloud)
        except InputError as error:
            self.unreadable, self.complaint = self.unreadable + 1, str(error)
            return
        if self.grid.add(chunk):
            self.stamps_s.append(stamp_s(cloud) or message.received_ns * 1e-9)
            self.last_rows.append(self.grid.rows - 1)
            self.positions.append(position)
            self.synthetic |= chunk.origin is Origin.SYNTHETIC
            self.quality_checked &= chunk.faults is not None

    def place(self, cues: list[tuple[int, Event]], rate_hz: float) -> list[Event]:
        """Move cues from ROS time to sample time, each by the clock that ran when it came."""
        stamps_s, last_rows = np.array(self.stamps_s), np.array(self.last_rows)
        starts = np.flatnonzero(np.diff(stamps_s, prepend=np.inf) < -_CLOCK_JUMP_S)
        ends = [*starts[1:], len(stamps_s)]
        first_positions = np.array(self.positions)[starts]
        by_clock = defaultdict(list)
        for position, cue in cues:
            by_clock[max(0, int(np.searchsorted(first_positions, position)) - 1)].append(cue)
        events = []
        for clock, found in by_clock.items():
            span = slice(starts[clock], ends[clock])
            moments_s = np.array([cue.onset_s for cue in found])
            onsets_s = clocks.onsets_by_clock(moments_s, stamps_s[span], last_rows[span], rate_hz)
            for cue, onset_s in zip(found, onsets_s.tolist(), strict=True):
                events.append(dataclasses.replace(cue, onset_s=onset_s))
        return events


class _Contents:
    """What one pass over a bag finds."""

    def __init__(self, stream: str) -> None:
        self._stream = stream.strip("/")
        self._position = 0
        self.counts: Counter[str] = Counter()
        self.eeg: defaultdict[str, _EegTopic] = defaultdict(_EegTopic)
        self.cues: defaultdict[str, list[tuple[int, Event]]] = defaultdict(list)

    def add(self, message: storage.Message) -> None:
        topic = "/" + message.topic.strip("/")
        self.counts[topic] += 1
        self._position += 1
        if message.type_name == EEG_TYPE and self._stream in ("", topic[1:]):
            self.eeg[topic].add(message, self._position)
        elif message.type_name == CUE_TYPE and topic.endswith(f"/{topics.CUES}"):
            try:
                text = _deserialise(message).data
            except InputError as error:
                raise storage.DamageError("a cue is damaged") from error
            cue = Event.from_json(text, received_s=message.received_ns * 1e-9)
            self.cues[topic].append((self._position, cue))


def read_bag(path: Path, options: ReadOptions, warn: Warn) -> Draft:
    """Read a bag's folder, or one of its files."""
    files = folder.storage_files(path) if path.is_dir() else [path]
    if not files:
        raise InputError("it is a folder, but no bag: it has no .mcap or .db3 file")
    contents, damage = _Contents(options.stream), []
    for file in files:
        try:
            for message in storage.read_messages(file):
                contents.add(message)
        except storage.DamageError as error:
            damage.append(f"{file.name} is damaged ({error})")
    if damage and not contents.counts:
        raise InputError(damage[0])
    for text in damage:
        warn(f"{text}; it was read up to there")

    name = _choose_topic(contents, options.stream)
    eeg = contents.eeg[name]
    if eeg.unreadable:
        warn(f"{eeg.unreadable} messages on {name} were left out: {eeg.complaint}")
    draft = eeg.grid.draft(warn)
    beside = f"{name.rpartition('/')[0]}/{topics.CUES}"
    cues = contents.cues.get(beside) or contents.cues.get(f"/{topics.CUES}", [])
    draft.events = eeg.place(cues, draft.rate_hz)
    draft.synthetic, draft.quality_checked = eeg.synthetic, eeg.quality_checked
    draft.faults = draft.faults if eeg.quality_checked else None
    return draft


def onsets_in(path: Path, topic: str, zero_s: float) -> Callable[[Floats], Floats]:
    """Return a function from ROS times to those of the bag as a recording, or from `zero_s`."""
    eeg = _EegTopic()
    for message in BagMessages(path):
        if (message.topic, message.type_name) == (topic, EEG_TYPE):
            eeg.add(message, 0)
    if not eeg.grid.rows:
        return lambda moments_s: moments_s - zero_s
    rate_hz, stamps_s, rows = eeg.grid.draft(lambda _: None).rate_hz, eeg.stamps_s, eeg.last_rows
    return lambda moments_s: clocks.onsets_by_clock(
        moments_s, np.array(stamps_s), np.array(rows), rate_hz
    )


def _choose_topic(contents: _Contents, stream: str) -> str:
    found = [name for name, topic in contents.eeg.items() if topic.grid.rows]
    if len(found) > 1:
        raise InputError(f"it has several EEG topics; choose with --stream from {some_of(found)}")
    if found:
        return found[0]
    for name, topic in contents.eeg.items():
        if stream or name.endswith(f"/{topics.EEG}"):
            raise no_usable_eeg(f"on {name}, {topic.complaint}")
    listed = f" on {some_of(sorted(contents.counts))}" if contents.counts else ""
    held = f"the bag has {contents.counts.total()} messages{listed}"
    if stream:
        raise InputError(f"it has no EEG topic {stream}: {held}")
    raise no_usable_eeg(held)


def _deserialise(message: storage.Message) -> Any:
    try:
        return typestore().deserialize_cdr(message.cdr(), message.type_name)
    except (SerdeError, storage.DamageError) as error:
        raise InputError("the message is damaged") from error
