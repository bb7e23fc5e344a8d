"""What each column of a table holds, as the programs that write EEG lay them out."""

import contextlib
import math
import re
from dataclasses import dataclass, field

import numpy as np

from bci_wheelchair_acquisition.recordings import clocks, electrodes, units
from bci_wheelchair_acquisition.recordings.draft import Warn, no_usable_eeg, some_of
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_acquisition.recordings.text.layout import Layout
from bci_wheelchair_acquisition.thinkgear import (
    ATTENTION_RATE_HZ,
    RAW_CHANNEL,
    RAW_RATE_HZ,
    UV_PER_COUNT,
)
from bci_wheelchair_interfaces.channels import canonical_name
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL

CYTON_SITES = (
    *("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"),
    *("F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"),
)

_STATED_RATE = re.compile(
    r"(?i)\b(?:sampl\w{1,3}[ _]?(?:rate|freq\w*)|sfreq|srate)[^\d\n]{0,12}(\d+(?:[.,]\d+)?)"
)
_STATED_CHANNELS = re.compile(r"Number of channels\s*=\s*(\d{1,4})")
_UNIT_SUFFIX = re.compile(r"(.+?)(?:\s*[\[(]([^\[\]()]*)[\])]|_([umnµ]?V|uv|s|ms|sec))")
_TIME = re.compile(r"(?i)t|(\w*[ _.])?(time|times|time[ _]?stamps?|datetime|seconds?|secs?)(:.*)?")
_COUNTER = re.compile(r"(?i)(eeg\.)?(counter|samples?([ _]?(index|number|no|id))?|index|idx|n|#|)")
_CLASS = re.compile(r"(?i)labels?|class|condition|state|target|cue|task|trial_type")
_POOR_SIGNAL = re.compile(r"(?i)poor[ _]?signal\w*|signal[ _]?(quality|level)")
_NEUROSKY_RAW = re.compile(r"(?i)(eeg)?[ _]?raw[ _]?(value|eeg|wave)?")
_NUMBERED = re.compile(r"(?i)(e[ex]g|raw)\b.*|(e[ex]g|ch|chan|channel|e)?[ _.-]?\d+|.*eog.*")
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_OPENBCI_SIZES = (16, 8, 4)


@dataclass
class Columns:
    """The positions of the columns that are of use."""

    signals: list[int]
    channels: list[str]
    microvolts_per: list[float | None]
    rate_hz: float | None = None
    time: int | None = None
    seconds_per_tick: float | None = None
    packet_counter: int | None = None
    """A Cyton's, which wraps at 256."""
    poor_signal: int | None = None
    markers: dict[int, str] = field(default_factory=dict)
    """Columns of codes or names, with their headers."""
    classes: list[int] = field(default_factory=list)
    """Those of the markers in which 0 is a class like any other."""
    notes: int | None = None
    """Mind Monitor's column of events, which have rows of their own."""


def find_columns(layout: Layout, options: ReadOptions, warn: Warn) -> Columns:
    """Return what a table's columns hold."""
    if "%OpenBCI" in layout.preamble or "EXG Channel 0" in layout.names:
        columns = _openbci(layout)
    elif layout.names:
        columns = _named(layout, options, warn)
    else:
        columns = _brainflow(layout) or _unnamed(layout, warn)
    if stated := _STATED_RATE.search(layout.preamble):
        columns.rate_hz = float(stated[1].replace(",", ".")) or None
    return columns


def _openbci(layout: Layout) -> Columns:
    """Every generation starts a row with the counter and the electrodes, in µV."""
    if stated := _STATED_CHANNELS.search(layout.preamble):
        count = int(stated[1])
    else:
        count = sum(name.startswith("EXG Channel") for name in layout.names)
        values = sum(
            _holds_numbers(layout, i) and not clocks.seconds_per_tick(layout.sample[:, i])
            for i in range(1, layout.width)
        )
        count = count or next((size for size in _OPENBCI_SIZES if size <= values), 0)
    if not 0 < count < layout.width:
        raise no_usable_eeg("its rows are too short for its channels")
    cyton = count in (8, 16)
    columns = Columns(
        list(range(1, count + 1)),
        list(CYTON_SITES[:count]) if cyton else electrodes.numbered(count),
        [1.0] * count,
        packet_counter=0 if cyton else None,
    )
    if len(layout.names) == layout.width and "Timestamp" in layout.names[:-2]:
        columns.time = layout.names.index("Timestamp")
        columns.markers = {columns.time + 1: "Marker"}  # called Other before version 6
    return columns


def _brainflow(layout: Layout) -> Columns | None:
    """BrainFlow writes no header: the board is the one with this width, clock column and rate."""
    ticks = [clocks.seconds_per_tick(column) for column in layout.sample.T]
    if 1 not in ticks[1:]:
        return None
    time = ticks.index(1, 1)
    from bci_wheelchair_acquisition.sources.brainflow import load_brainflow

    library = load_brainflow()
    boards = []
    for board_id in sorted(map(int, library.BoardIds), key=lambda number: (number < 0, number)):
        with contextlib.suppress(library.BrainFlowError):
            board = library.BoardShim.get_board_descr(board_id)
            # Files from before BrainFlow had markers end one column sooner.
            fits = board.get("num_rows") in (
                layout.width,
                layout.width + (time == layout.width - 1),
            )
            if fits and board.get("timestamp_channel") == time and board.get("eeg_channels"):
                boards.append(board)
    if not boards:
        return None
    measured_hz = clocks.measure_rate(layout.sample[:, time]) or boards[0]["sampling_rate"]
    near = [b for b in boards if abs(math.log(b["sampling_rate"] / measured_hz)) < math.log(1.4)]
    board = (near or boards)[0]
    signals, names = board["eeg_channels"], board.get("eeg_names", "").split(",")
    marker = board.get("marker_channel", layout.width)
    return Columns(
        signals,
        names if len(names) == len(signals) and all(names) else electrodes.numbered(len(signals)),
        [1.0] * len(signals),
        rate_hz=float(board["sampling_rate"]) if near or len(layout.sample) < 500 else None,
        time=time,
        packet_counter=0 if board["name"].startswith("Cyton") else None,
        markers={marker: "Marker"} if marker < layout.width else {},
    )


def _unnamed(layout: Layout, warn: Warn) -> Columns:
    """All numbers are electrodes, but for a clock, or a first column that only ever rises."""
    sample = layout.sample
    signals = [i for i in range(layout.width) if np.isfinite(sample[:, i]).any()]
    time = next((i for i in signals if clocks.seconds_per_tick(sample[:, i])), None)
    steps = np.diff(sample[:, 0])
    if len(signals) > 1 and len(steps) >= 10 and time != 0:
        steady = steps[0] > 0 and np.all(np.abs(steps - np.mean(steps)) < np.mean(steps) / 2)
        wrapping = np.all((steps == 1) | (sample[1:, 0] == 0)) and np.mean(steps == 1) > 0.5
        if steady or wrapping:
            warn("it has no header; its first column only rises, so it is not taken for EEG")
            signals = [i for i in signals if i != 0]
            time = 0 if time is None and steady else time
    signals = [i for i in signals if i != time]
    if not signals:
        raise no_usable_eeg("it has no column of samples")
    return Columns(signals, electrodes.numbered(len(signals)), [None] * len(signals), time=time)


def _named(layout: Layout, options: ReadOptions, warn: Warn) -> Columns:
    names, unit_names = _names_and_units(layout)

    def find(pattern: re.Pattern[str]) -> list[int]:
        return [i for i, name in enumerate(names) if pattern.fullmatch(name)]

    times, counters, classes = find(_TIME), find(_COUNTER), find(_CLASS)
    markers = classes + [i for i, name in enumerate(names) if electrodes.is_trigger(name)]
    columns = Columns([], [], [], markers={i: layout.names[i] for i in markers}, classes=classes)
    if times:
        columns.time = times[0]
        columns.seconds_per_tick = _SECONDS_PER.get(unit_names[times[0]].lower())
    if "Elements" in names:
        columns.notes = names.index("Elements")

    others = {*times, *counters, *markers, columns.notes}
    free = [
        i
        for i, name in enumerate(names)  # an electrode may be empty at first
        if i not in others and (_holds_numbers(layout, i) or _is_electrode(name))
    ]
    attention = [i for i in free if names[i].lower() in (ATTENTION_CHANNEL, "attention_esense")]
    if attention and not any(electrodes.is_scalp_site(names[i]) for i in free):
        columns.poor_signal = next(iter(find(_POOR_SIGNAL)), None)
        return _neurosky(columns, layout, attention[0], find(_NEUROSKY_RAW), options)

    columns.signals = _pick_signals(names, free, options, warn)
    columns.channels = [names[i] for i in columns.signals]
    columns.microvolts_per = [units.microvolts_per(unit_names[i]) for i in columns.signals]
    if columns.time is None and {"af3", "af4"} <= set(map(canonical_name, columns.channels)):
        columns.rate_hz = _emotiv_rate(layout, counters)
    return columns


def _names_and_units(layout: Layout) -> tuple[list[str], list[str]]:
    names, unit_names = [], []
    for i, name in enumerate(layout.names):
        match = _UNIT_SUFFIX.fullmatch(name)
        unit = (match[2] or match[3] or "") if match else ""
        if match and (units.microvolts_per(unit) or unit.lower() in _SECONDS_PER):
            name = match[1]
        else:
            unit = layout.units[i] if i < len(layout.units) else ""
        names.append(name[1:-1] if name.startswith("[") and name.endswith("]") else name)
        unit_names.append(unit)
    return names, unit_names


def _is_electrode(name: str) -> bool:
    return electrodes.is_scalp_site(name) or bool(_NUMBERED.fullmatch(name))


def _holds_numbers(layout: Layout, column: int) -> bool:
    return column < layout.width and bool(np.isfinite(layout.sample[:, column]).any())


def _pick_signals(names: list[str], free: list[int], options: ReadOptions, warn: Warn) -> list[int]:
    picks = [free[i] for i in electrodes.pick_electrodes([names[i] for i in free], options)]
    known = {i for i in picks if _is_electrode(names[i])}
    if known and (unknown := set(picks) - known - {*electrodes.renamed_by_user(names, options)}):
        listed = some_of([names[i] for i in sorted(unknown)])
        warn(f"not taken for EEG: {listed} (--channel-names OLD=NEW keeps a column)")
        picks = [i for i in picks if i not in unknown]
    if not picks:
        raise no_usable_eeg(f"its columns are {some_of(names)}")
    return picks


def _neurosky(
    columns: Columns, layout: Layout, attention: int, raw: list[int], options: ReadOptions
) -> Columns:
    """Read a log that has a row a second, or else a row for each raw sample."""
    values = layout.sample[:, attention]
    # Attention changes once a second, so in rows of raw samples it hardly ever does.
    held = len(values) > 100 and np.count_nonzero(np.diff(values)) < len(values) / 100
    if raw and (options.rate_hz > 100 or (held and _holds_numbers(layout, raw[0]))):
        columns.signals, columns.channels = [raw[0], attention], [RAW_CHANNEL, ATTENTION_CHANNEL]
        columns.microvolts_per, columns.rate_hz = [UV_PER_COUNT, 1.0], RAW_RATE_HZ
    else:
        columns.signals, columns.channels = [attention], [ATTENTION_CHANNEL]
        columns.microvolts_per, columns.rate_hz = [1.0], ATTENTION_RATE_HZ
    columns.time = None  # the host's, and the headset keeps better time
    return columns


def _emotiv_rate(layout: Layout, counters: list[int]) -> float | None:
    """Return the rate of an Emotiv headset, whose counter wraps once a second."""
    for column in counters:
        if _holds_numbers(layout, column) and np.any(np.diff(layout.sample[:, column]) < 0):
            highest = float(np.nanmax(layout.sample[:, column]))
            return {127.0: 128.0, 128.0: 128.0, 255.0: 256.0}.get(highest)
    return None
