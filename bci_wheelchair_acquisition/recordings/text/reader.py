"""OpenBCI, BrainFlow, Muse, Emotiv and NeuroSky logs, and plain CSV."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from bci_wheelchair_acquisition.recordings import clocks, triggers
from bci_wheelchair_acquisition.recordings.draft import Draft, Warn, check_size
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_acquisition.recordings.text.columns import Columns, find_columns
from bci_wheelchair_acquisition.recordings.text.layout import find_layout
from bci_wheelchair_acquisition.recordings.text.rows import Rows
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL, Fault, FaultMask
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import detect_encoding
from bci_wheelchair_interfaces.recording import Event

MAX_LINE_CHARACTERS = 65_536

_HEAD_BYTES = 65_536
_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 500_000
_MAX_LINES_BEFORE_NUMBERS = 100_000
_HALF_DAY_S = 43_200
_MAX_ATTENTION = 100


def read_text_recording(path: Path, options: ReadOptions, warn: Warn) -> Draft:
    """Read a table with a row for each sample."""
    with path.open("rb") as binary:
        head = binary.read(_HEAD_BYTES)
    encoding = detect_encoding(head)
    start = head.decode(encoding, "replace").rstrip("\0")[:2000]
    if re.search(r"[\x01-\x08]", start) or start.count("\0") > len(start) / 4:
        raise InputError("it is in no format that is known here (see docs/recordings.md)")
    with path.open(encoding=encoding, errors="replace") as file:
        lines = _lines(file)
        sample = _first_lines(lines)
        layout = find_layout(sample)
        columns = find_columns(layout, options, warn)
        check_size(0, len(columns.signals))
        if not (columns.rate_hz or options.rate_hz or columns.time is not None):
            raise InputError("it gives no sampling rate: add --rate")
        body = sample[layout.first_line :]
        if columns.packet_counter is not None:
            body = _without_zero_row(body)
        rows = Rows(layout, columns)
        rows.read(itertools.chain(body, lines), warn)

    times_s = None if columns.time is None else _times_s(rows, columns, options.rate_hz)
    rate_hz = columns.rate_hz or options.rate_hz
    rate_hz = rate_hz or (None if times_s is None else clocks.measure_rate(times_s)) or 0
    if not rate_hz:
        raise InputError("its time column gives no sampling rate: add --rate")
    draft = Draft(rows.signals(), columns.channels, rate_hz, columns.microvolts_per)
    draft.events = _events(rows, columns, rate_hz)
    if columns.packet_counter is not None:
        draft.breaks = _counter_breaks(rows.column(columns.packet_counter))
    elif times_s is not None:
        draft.breaks = clocks.find_breaks(times_s)
    if ATTENTION_CHANNEL in columns.channels:
        draft.faults = _contact_faults(rows, columns)
    return draft


def _lines(file: IO[str]) -> Iterator[str]:
    while line := file.readline(MAX_LINE_CHARACTERS + 1):
        if len(line) > MAX_LINE_CHARACTERS and line.strip("\0"):
            raise InputError(
                f"it has a line of over {MAX_LINE_CHARACTERS:,} characters; "
                "there must be a row for each sample and a column for each channel"
            )
        yield line


def _first_lines(lines: Iterator[str]) -> list[str]:
    """Return enough lines to show the layout, though the recording may begin with a long gap."""
    sample, with_numbers, characters = [], 0, 0
    for line in itertools.islice(lines, _MAX_LINES_BEFORE_NUMBERS):
        sample.append(line)
        if re.search(r"\d", line):
            with_numbers, characters = with_numbers + 1, characters + len(line)
        if with_numbers >= _SAMPLE_LINES or characters > _SAMPLE_CHARACTERS:
            break
    return sample


def _without_zero_row(body: list[str]) -> list[str]:
    """Blank the row of zeros with which OpenBCI's GUI starts a stream, as it is no sample."""
    first = next((i for i, line in enumerate(body) if re.search(r"\d", line)), None)
    if first is None or re.search(r"[1-9]", body[first]):
        return body
    return [*body[:first], "\n", *body[first + 1 :]]


def _times_s(rows: Rows, columns: Columns, given_hz: float) -> Floats | None:
    assert columns.time is not None
    ticks = rows.column(columns.time)
    if rows.has_times_of_day:  # half a day covers midnight on either kind of clock
        wraps = np.diff(ticks, prepend=ticks[:1]) < -_HALF_DAY_S / 2
        jumps = np.where(wraps, np.round(-np.diff(ticks, prepend=ticks[:1]) / _HALF_DAY_S), 0)
        return ticks + np.cumsum(jumps) * _HALF_DAY_S
    if tick_s := clocks.seconds_per_tick(ticks) or columns.seconds_per_tick:
        return ticks * tick_s
    step = np.nanmedian(np.diff(ticks)) if len(ticks) > 1 else np.nan
    if step == 1 or step > 100:  # row numbers or milliseconds; milliseconds or microseconds
        return ticks / step / given_hz if given_hz else None
    return ticks * 1e-3 if step > 0.2 else ticks


def _counter_breaks(counter: Floats) -> list[int]:
    steps = np.diff(counter) % 256
    usual = np.nanmedian(steps) if len(steps) else 0  # 2 with a Daisy
    if usual not in (1, 2) or np.mean(steps == usual) < 0.9:
        return []  # no packet counter after all
    return (np.flatnonzero(np.isfinite(steps) & (steps != usual)) + 1).tolist()


def _events(rows: Rows, columns: Columns, rate_hz: float) -> list[Event]:
    events = [Event(row / rate_hz, 0.0, name) for row, name in rows.notes]
    for column, header in columns.markers.items():
        codes = rows.column(column)
        found = triggers.code_events(codes, rate_hz, name=rows.marker_name)
        if states := re.findall(r"'([^']+)'", header):
            # MARKERS['Blank','Image'] names its states. When the first began is unknown.
            names = {str(code): state for code, state in enumerate(states)}
            runs = triggers.code_events(codes, rate_hz, idle=None)[1:]
            found = [Event(e.onset_s, e.duration_s, names.get(e.name, e.name)) for e in runs]
        elif column in columns.classes and any(event.duration_s for event in found):
            zeros = triggers.code_events((codes == 0).astype(int), rate_hz, name=lambda _: "0")
            found += zeros
        events += found
    return events


def _contact_faults(rows: Rows, columns: Columns) -> FaultMask:
    """Mark poor contact, during which the headset repeats its last attention."""
    signals, channel = rows.signals(), columns.channels.index(ATTENTION_CHANNEL)
    faults = np.zeros(signals.shape, np.uint8)
    if columns.poor_signal is not None:
        faults[rows.column(columns.poor_signal) > 0] = Fault.CONTACT.value
    attention = signals[:, channel]
    faults[(attention <= 0) | (attention > _MAX_ATTENTION), channel] = Fault.CONTACT.value
    return faults
