"""Settling a recording's events, so that none is lost, doubled or moved without a word."""

import bisect
import dataclasses
import json
import math
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import Any

from bci_wheelchair_acquisition.recordings import competition, side_files
from bci_wheelchair_acquisition.recordings.draft import Draft, Warn, some_of
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.recording import Event

_SHORTEST_TRIAL_S = 2.0
"""Another kind of event that comes sooner, such as feedback or a key press, is part of a trial."""


def settle_events(
    draft: Draft, path: Path, options: ReadOptions, cues: Collection[str], warn: Warn
) -> tuple[Event, ...]:
    """Return the events of a file or its side file, in order and each with a duration."""
    events = _from_side_file(draft, path, options, cues, warn)
    if not draft.used_marker_field:
        events = _named_by_field(events, options.marker_field, warn)
    events = sorted(competition.extend_cues(events), key=lambda event: event.onset_s)
    events = competition.join_cues(_once_each(events, 1 / draft.rate_hz, warn), warn)
    if competition.has_unknown_cues(events):
        events = _reveal_cues(events, path, options.label_file, warn)
    if offset_s := options.event_offset_s:
        events = [dataclasses.replace(event, onset_s=event.onset_s + offset_s) for event in events]
    return with_durations(_inside(events, draft, warn), options.event_duration_s, cues, warn)


def _from_side_file(
    draft: Draft, path: Path, options: ReadOptions, cues: Collection[str], warn: Warn
) -> list[Event]:
    source = Path(options.events_file) if options.events_file else side_files.find_side_file(path)
    if source is None:
        return draft.events
    try:
        events = side_files.read_side_file(source, draft, options, cues, warn)
    except InputError as error:
        if options.events_file:
            raise
        # Nobody asked for this file, and `decode` needs no events.
        warn(f"the events beside it were passed over: {error}")
        return draft.events
    if len(events) < len(draft.events) and not options.events_file:
        warn(f"the {len(events)} events of {source.name} replace its own {len(draft.events)}")
    return events


def _named_by_field(events: list[Event], field: str, warn: Warn) -> list[Event]:
    """Name markers that hold JSON after one of their fields."""
    contents = [_json_fields(event.name) for event in events]
    fields = sorted({name for content in contents for name in content})
    if field and field not in fields:
        hint = suggest(field, fields) if fields else "none of them holds JSON"
        raise InputError(f"it has no column '{field}', nor a marker with that field: {hint}")
    if fields and not field:
        warn(f"its markers hold JSON: --marker-field names them by one of {some_of(fields)}")
    return [
        dataclasses.replace(event, name=content.get(field, event.name)) if field else event
        for event, content in zip(events, contents, strict=True)
    ]


def _json_fields(text: str) -> dict[str, str]:
    def flat(node: dict[str, Any], prefix: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for key, value in node.items():
            if isinstance(value, dict):
                found |= flat(value, f"{prefix}{key}.")
            else:
                found[prefix + key] = value if isinstance(value, str) else json.dumps(value)
        return found

    try:
        return flat(json.loads(text), "") if text.lstrip().startswith("{") else {}
    except (ValueError, RecursionError):
        return {}


def _once_each(events: list[Event], sample_s: float, warn: Warn) -> list[Event]:
    kept: list[Event] = []
    latest: dict[str, int] = {}
    for event in events:
        twin = latest.get(event.name)
        if twin is None or not event.onset_s - kept[twin].onset_s < 0.9 * sample_s:
            latest[event.name] = len(kept)
            kept.append(event)
        elif event.duration_s > kept[twin].duration_s:
            kept[twin] = dataclasses.replace(kept[twin], duration_s=event.duration_s)
    if doubled := len(events) - len(kept):
        warn(f"{doubled} of its events were recorded twice, and each is counted once")
    return kept


def _inside(events: list[Event], draft: Draft, warn: Warn) -> list[Event]:
    half_sample_s, end_s = 0.5 / draft.rate_hz, len(draft.values) / draft.rate_hz
    kept, early = [], 0
    for event in events:
        if event.onset_s < 0 < event.onset_s + max(event.duration_s, half_sample_s):
            early += event.onset_s < -half_sample_s
            event = Event(0.0, max(0.0, event.onset_s + event.duration_s), event.name)
        if 0 <= event.onset_s <= end_s + half_sample_s:
            kept.append(event)
    if early:
        warn(f"{early} of its events began before the EEG, and now begin with it")
    if outside := len(events) - len(kept):
        warn(f"{outside} of its {len(events)} events lie outside the EEG and were left out")
    return kept


def with_durations(
    events: list[Event], longest_s: float, cues: Collection[str], warn: Warn
) -> tuple[Event, ...]:
    """Let an event that has no duration last `longest_s`, or until the next cue."""
    cue_onsets_s = [event.onset_s for event in events if not cues or event.name in cues]
    onsets_by_name_s = defaultdict(list)
    for event in events:
        onsets_by_name_s[event.name].append(event.onset_s)

    def wait_s(onsets_s: list[float], onset_s: float, at_least_s: float = 0.0) -> float:
        following = bisect.bisect_right(onsets_s, onset_s + at_least_s)
        return onsets_s[following] - onset_s if following < len(onsets_s) else math.inf

    settled, shortened = [], 0
    for event in events:
        if not 0 < event.duration_s < math.inf:
            duration_s = min(
                longest_s,
                wait_s(onsets_by_name_s[event.name], event.onset_s),
                wait_s(cue_onsets_s, event.onset_s, _SHORTEST_TRIAL_S * (event.name not in cues)),
            )
            shortened += duration_s < 0.99 * longest_s and (not cues or event.name in cues)
            event = dataclasses.replace(event, duration_s=duration_s)
        settled.append(event)
    if shortened:
        warn(f"{shortened} cues without a duration end at the next one, before {longest_s:g} s")
    return tuple(settled)


def _reveal_cues(events: list[Event], path: Path, label_file: str, warn: Warn) -> list[Event]:
    if label_file:
        return competition.reveal_cues(events, Path(label_file))
    try:
        if beside := competition.find_label_file(path):
            return competition.reveal_cues(events, beside)
    except InputError as error:
        warn(f"the labels beside it were passed over: {error}")
    warn("the classes of its cues 783 are unknown: give them with --label-file")
    return events
