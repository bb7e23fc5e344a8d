"""Events that are kept beside a recording: MNE's `-eve.fif` and BIDS's `events.tsv`."""

import csv
import io
import math
import re
from pathlib import Path

from bci_wheelchair_acquisition.recordings.draft import Draft
from bci_wheelchair_acquisition.recordings.text.cells import is_missing, parse_number
from bci_wheelchair_acquisition.recordings.triggers import code_name
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import read_text
from bci_wheelchair_interfaces.recording import Event

MAX_BYTES = 50_000_000

_NAME_COLUMNS = ("trial_type", "value", "event_type", "name", "label", "description")
_ENDINGS = ("-eve.fif", "_eve.fif", "_events.tsv", "-events.tsv", ".events.tsv")


def find_side_file(recording: Path) -> Path | None:
    """Return the events file that is named after a recording, if there is one."""
    stem = Path(recording.name.removesuffix(".gz")).stem
    stems = (stem, re.sub(r"[_-](eeg|raw)$", "", stem))
    paths = (recording.parent / f"{start}{ending}" for start in stems for ending in _ENDINGS)
    return next((path for path in paths if path.is_file()), None)


def read_side_file(path: Path, draft: Draft) -> list[Event]:
    """Return the events in a side file."""
    if not path.is_file():
        raise InputError(f"there is no events file {path}")
    if path.name.lower().endswith((".fif", ".fif.gz", ".eve")):
        return _read_mne_events(path, draft)
    try:
        return _read_bids_events(path)
    except csv.Error as error:
        raise InputError(f"{path} is not a table of events ({error})") from error


def _read_mne_events(path: Path, draft: Draft) -> list[Event]:
    import mne

    try:
        rows = mne.read_events(path, verbose="error")
    except Exception as error:  # MNE has no error type of its own
        raise InputError(f"{path} is not an MNE events file ({error})") from error
    return [
        Event((sample - draft.first_sample) / draft.rate_hz, 0.0, code_name(code))
        for sample, _, code in rows.tolist()
    ]


def _read_bids_events(path: Path) -> list[Event]:
    text = read_text(path, max_bytes=MAX_BYTES)
    header = re.search(r'(?im)^(?:.*([\t;,]))?[ "]*onset[ "]*([\t;,]|\r?$)', text[:10_000])
    if header is None:
        raise InputError(f"{path} has no 'onset' column, as a BIDS events file must")
    lines_above = text.count("\n", 0, header.start())
    table = io.StringIO(text[header.start() :].replace("\0", ""), newline=None)
    rows = csv.reader(table, delimiter=header[2].strip("\r") or header[1] or "\t")
    columns = [cell.strip().lower().replace(" ", "_") for cell in next(rows)]
    events = []
    for row in rows:
        cells = {name: cell.strip() for name, cell in zip(columns, row, strict=False)}
        if is_missing(cells.get("onset", "")):
            continue
        onset_s, duration_s = (
            parse_number(cells.get(name, ""), decimal_comma=True) for name in ("onset", "duration")
        )
        if onset_s is None or duration_s is None or duration_s < 0:
            line = lines_above + rows.line_num
            raise InputError(f"{path}, line {line}: onset and duration must be seconds")
        names = (cells[name] for name in _NAME_COLUMNS if not is_missing(cells.get(name, "")))
        duration_s = duration_s if math.isfinite(duration_s) else 0.0
        events.append(Event(onset_s, duration_s, next(names, "event")))
    return events
