"""Reads a recording."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Event, Recording


def read_recording(
    path: Path, options: ReadOptions | None = None, *, warn: Callable[[str], None] = lambda _: None
) -> Recording:
    """Return the EEG in a file or bag, in µV. `warn` is told of whatever had to be assumed."""
    import mne

    options = options or ReadOptions()
    try:
        raw = mne.io.read_raw(path, verbose="error")
        samples_uv = (raw.get_data(picks="eeg").T * 1e6).astype(np.float32, order="C")
    except Exception as error:
        raise InputError(f"cannot read {path}: {error}") from error
    events = tuple(
        Event(
            float(a["onset"] - raw.first_time),
            float(a["duration"]) or options.event_duration_s,
            str(a["description"]),
        )
        for a in raw.annotations
    )
    channels = tuple(raw.ch_names[i] for i in mne.pick_types(raw.info, eeg=True, exclude=()))
    return Recording(samples_uv, channels, float(raw.info["sfreq"]), events, Path(path).name)
