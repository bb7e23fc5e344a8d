"""Labelled stretches of recordings: from their events, or else from their files' names."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.recording import Event, Recording


def labelled_spans(recordings: Sequence[Recording], labels: Mapping[str, str]) -> list[list[Event]]:
    """Return each recording's labelled stretches in order, each named by its label's meaning.

    An event with no duration lasts until the next event. A recording with no labelled event is one
    stretch if a label's key is part of its file's name, in any case, and otherwise has none.
    """
    if not labels:
        raise InputError("give --labels, to say what each event or part of a file's name means")
    keyed = [
        _by_events(recording, labels) or _by_name(recording, labels) for recording in recordings
    ]
    used = {span.name for spans in keyed for span in spans}
    for key in labels:
        if key not in used:
            known = {event.name for recording in recordings for event in recording.events}
            hint = f": {suggest(key, known)}" if known else ""
            raise InputError(f"'{key}' is neither an event nor part of a file's name{hint}")
    return [[Event(s.onset_s, s.duration_s, labels[s.name]) for s in spans] for spans in keyed]


def _by_events(recording: Recording, labels: Mapping[str, str]) -> list[Event]:
    spans, next_s, current_s = [], recording.duration_s, recording.duration_s
    for event in sorted(set(recording.events), key=lambda e: (e.onset_s, e.name), reverse=True):
        if event.onset_s < current_s:
            next_s, current_s = current_s, event.onset_s
        if event.name in labels:
            duration_s = event.duration_s or max(0.0, next_s - event.onset_s)
            spans.append(Event(event.onset_s, duration_s, event.name))
    return spans[::-1]


def _by_name(recording: Recording, labels: Mapping[str, str]) -> list[Event]:
    name = PurePath(recording.name).name.casefold()
    found = [key for key in labels if key.casefold() in name]
    # 'unfocused.csv' is not also 'focused'.
    keys = [
        k for k in found if not any(k.casefold() in o.casefold() and len(k) < len(o) for o in found)
    ]
    if len({labels[key] for key in keys}) > 1:
        raise InputError(f"{recording.name}: its name fits the labels {' and '.join(keys)}")
    return [Event(0.0, recording.duration_s, key) for key in keys[:1]]
