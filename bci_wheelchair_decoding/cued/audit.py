"""Validating a plug-in from outside: by the commands that it gives on trials it never saw."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bci_wheelchair_decoding.cued.scoring import LAG_S, Tally
from bci_wheelchair_decoding.cued.trials import (
    MAX_FOLDS,
    Cue,
    find_cues,
    ordered_classes,
    refuse_shared_trials,
    require_events,
)
from bci_wheelchair_decoding.cued.verdict import judge
from bci_wheelchair_decoding.method import Method, TrainingRequest
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_decoding.pipeline import UNTESTED, Pipeline
from bci_wheelchair_interfaces.commands import REST, Command
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

_PARTS = 3
"""A lone recording is cut into this many."""


def audited(
    method: Method[Any], model: Model, recordings: Sequence[Recording], request: TrainingRequest
) -> Model:
    """Return the model with our verdict in place of its own, and its trials' fingerprints."""
    if not (recordings and len(set(request.labels.values())) > 1):
        return dataclasses.replace(model, validation=UNTESTED)
    require_events(recordings, request.labels)
    classes, quiet = ordered_classes(request.labels.values()), lambda _: None
    cues = [find_cues(recording, request.labels) for recording in recordings]
    seen = refuse_shared_trials(recordings, cues, model.channels[0])
    parts = list(recordings) if len(recordings) > 1 else list(_cut(recordings[0], cues[0]))
    tally, targets, answers = Tally(), {}, {}
    for fold in range(min(len(parts), MAX_FOLDS)):
        others = [part for number, part in enumerate(parts) if number % MAX_FOLDS != fold]
        try:
            fitted = method.train(others, dataclasses.replace(request, progress=quiet))
        except InputError as error:
            verdict = Validation(False, f"there are too few trials to hold some out: {error}")
            return dataclasses.replace(model, validation=verdict)
        for number in range(fold, len(parts), MAX_FOLDS):
            pipeline, own = Pipeline([fitted]), find_cues(parts[number], request.labels)
            intents = (
                intent for chunk in parts[number].chunks() for intent in pipeline.push(chunk)
            )
            given = [(intent.time_s, intent.command.value) for intent in intents if intent.command]
            tally.add([cue for cue in own if cue.label != Command.STOP], given)
            for cue in own:
                targets[number, cue] = classes.index(cue.label)
                answers[number, cue] = first_answer(cue, given, classes)
    trials = sorted(targets)
    rows, chosen = np.array([targets[t] for t in trials]), np.array([answers[t] for t in trials])
    details = {
        "held_out": "recordings" if len(recordings) > 1 else "trials",
        **tally.summary(),
        **tally.counts(),
        "by_trial": {
            "index": [*range(len(rows))],
            "target": rows.tolist(),
            "probabilities": chosen.tolist(),
        },
    }
    validation: Validation = judge(classes, rows, chosen, details)
    arrays = {**model.arrays, "trials": np.array(seen, "i8")}
    labels = model.labels or dict(request.labels)
    return dataclasses.replace(model, validation=validation, arrays=arrays, labels=labels)


def first_answer(
    cue: Cue, given: Sequence[tuple[float, str]], classes: Sequence[str]
) -> list[float]:
    """Return a cue's first command as probabilities. Silence is rest, or else says nothing."""
    owned = (name for time_s, name in given if cue.onset_s + LAG_S <= time_s < cue.end_s + LAG_S)
    name = next(owned, REST)
    return [float(own == name) if name in classes else 1 / len(classes) for own in classes]


def _cut(recording: Recording, cues: Sequence[Cue]) -> Iterator[Recording]:
    """Cut between cues, so that each part has a third of them."""
    cuts_s = [cues[len(cues) * part // _PARTS].onset_s for part in range(1, _PARTS)]
    edges = [0, *(int(time_s * recording.rate_hz) for time_s in cuts_s), len(recording.samples_uv)]
    for start, end in itertools.pairwise(edges):
        start_s, end_s = start / recording.rate_hz, end / recording.rate_hz
        inside = [event for event in recording.events if start_s <= event.onset_s < end_s]
        yield dataclasses.replace(
            recording,
            samples_uv=recording.samples_uv[start:end],
            faults=None if recording.faults is None else recording.faults[start:end],
            events=tuple(dataclasses.replace(e, onset_s=e.onset_s - start_s) for e in inside),
        )
