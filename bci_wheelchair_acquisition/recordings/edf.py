"""EDF and BDF through MNE, with the units and breaks that MNE leaves to its caller."""

import dataclasses
import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci_wheelchair_acquisition.recordings import clocks, electrodes, mne_formats, triggers, units
from bci_wheelchair_acquisition.recordings.draft import Draft, Warn, no_usable_eeg, some_of
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_interfaces.arrays import Floats

_BLOCK_BYTES = 256
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TRIGGER_BITS = 0xFFFF  # above them, BioSemi reports its battery and the like


class _Header:
    """The fields that decide which channels MNE is asked for."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            fixed = file.read(_BLOCK_BYTES)
            count = int(fixed[252:].strip(b" \0"))
            fields = file.read(_BLOCK_BYTES * max(0, count))

        def field(offset: int, width: int) -> list[str]:
            starts = range(offset * count, (offset + width) * count, width)
            return [fields[at : at + width].strip().decode("latin-1") for at in starts]

        self.is_bdf = fixed.startswith(b"\xff")
        self.has_breaks = fixed[192:197] in (b"EDF+D", b"BDF+D")
        self.records = int(fixed[236:244].strip(b" \0"))
        self.labels = field(0, 16)
        self.units = [unit.strip("\0") for unit in field(96, 8)]
        self.counts = [int(text.strip("\0")) for text in field(216, 8)]
        self.signals = [i for i, label in enumerate(self.labels) if label not in _ANNOTATIONS]


def read_edf(path: Path, options: ReadOptions, warn: Warn) -> Draft:
    """Read an EDF, EDF+ or BDF file."""
    header = _Header(path)
    picks = _pick_electrodes(header, options)
    lines = [i for i in header.signals if electrodes.is_trigger(header.labels[i]) and i not in picks]
    with mne_formats.with_suffix(path, ".bdf" if header.is_bdf else ".edf") as named:
        raw, encoding = _open(named, header, picks + lines, lines)
        rate_hz = float(raw.info["sfreq"])
        per_record = max(header.counts[i] for i in picks)
        if raw.n_times < header.records * per_record:
            warn("it is cut short; what is there was read")
        draft = Draft(
            _read_stored(raw, header, picks, picks + lines),
            [header.labels[i].strip("\0") for i in picks],
            rate_hz,
            [units.microvolts_per(header.units[i]) for i in picks],
            mne_formats.annotation_events(raw, raw.annotations),
            should_state_unit=True,
        )
        if header.has_breaks and len(header.signals) < len(header.labels):
            # MNE joins the records end to end, and drops the events that then lie beyond them.
            annotations = mne.read_annotations(named, encoding=encoding)
            draft.events = mne_formats.annotation_events(raw, annotations)
            _follow_breaks(draft, _record_starts(path, header, len(draft.values) // per_record))
        for i in lines:
            levels = np.rint(_read_stored(raw, header, [i], picks + lines)[:, 0]).astype(int)
            draft.events += triggers.trigger_events(levels & _TRIGGER_BITS, rate_hz)
    return draft


def _pick_electrodes(header: _Header, options: ReadOptions) -> list[int]:
    labels = [header.labels[i].strip("\0") for i in header.signals]
    if not labels:
        raise no_usable_eeg("it has annotations only")
    picks = [header.signals[i] for i in electrodes.pick_electrodes(labels, options)]
    if not picks:
        raise no_usable_eeg(f"its channels are {some_of(labels)}")
    voltages = {i for i in picks if units.microvolts_per(header.units[i])}
    sure = {i for i in picks if electrodes.is_scalp_site(header.labels[i])}
    sure |= set(electrodes.renamed_by_user(header.labels, options))
    return sorted(voltages | sure) if voltages else picks


def _open(path: Path, header: _Header, wanted: list[int], lines: list[int]) -> tuple[Any, str]:
    """Open only the wanted channels, so that a faster one of another kind sets no rate."""
    read = mne.io.read_raw_bdf if header.is_bdf else mne.io.read_raw_edf
    labels = [header.labels[i] for i in wanted]
    arguments = {
        "exclude": [header.labels[i] for i in header.signals if header.labels[i] not in labels],
        "stim_channel": [_opened(header, wanted).index(i) for i in lines] or None,
        "verbose": "error",
    }
    try:
        return read(path, **arguments), "utf8"
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        return read(path, encoding="latin1", **arguments), "latin1"


def _opened(header: _Header, wanted: list[int]) -> list[int]:
    labels = {header.labels[i] for i in wanted}
    return [i for i in header.signals if header.labels[i] in labels]


def _read_stored(raw: Any, header: _Header, signals: list[int], wanted: list[int]) -> Floats:
    """Return signals in the file's own units, undoing MNE's guess at volts."""
    opened = _opened(header, wanted)
    picks = [opened.index(i) for i in signals]
    gains = 1 / raw._raw_extras[0]["units"][picks]
    values = mne_formats.read_values(raw, picks, gains)
    fastest = max(header.counts[i] for i in wanted)
    for column, i in enumerate(signals):
        if header.counts[i] < fastest:  # resampled by the block, it would have seams
            values[:, column] = raw.get_data([picks[column]], verbose="error")[0] * gains[column]
    return values


def _record_starts(path: Path, header: _Header, records: int) -> Floats:
    """Return each record's time, with which its annotations begin."""
    width = 3 if header.is_bdf else 2
    channel = next(i for i, label in enumerate(header.labels) if label in _ANNOTATIONS)
    first = _BLOCK_BYTES * (len(header.labels) + 1) + width * sum(header.counts[:channel])
    starts_s = np.empty(records)
    with path.open("rb") as file:
        for record in range(records):
            file.seek(first + record * width * sum(header.counts))
            starts_s[record] = float(re.split(rb"[\x14\x15]", file.read(32))[0])
    return starts_s


def _follow_breaks(draft: Draft, starts_s: Floats) -> None:
    if not len(starts_s):
        return
    per_record = len(draft.values) // len(starts_s)
    last_s = (per_record - 1) / draft.rate_hz
    first_rows = np.arange(len(starts_s)) * per_record
    late = np.diff(starts_s) > last_s + 1.5 / draft.rate_hz
    draft.breaks = first_rows[1:][late].tolist()
    onsets_s = clocks.onsets_by_clock(
        np.array([event.onset_s for event in draft.events]),
        np.add.outer(starts_s - starts_s[0], [0, last_s]).ravel(),
        np.add.outer(first_rows, [0.0, per_record - 1]).ravel(),
        draft.rate_hz,
    )
    draft.events = [
        dataclasses.replace(event, onset_s=onset_s)
        for event, onset_s in zip(draft.events, onsets_s.tolist(), strict=True)
    ]
