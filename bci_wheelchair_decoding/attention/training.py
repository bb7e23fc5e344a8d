"""Fitting a curve to labelled seconds, and scoring it on blocks of time that it never saw."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bci_wheelchair_decoding.attention.curves import fit_curve, focus
from bci_wheelchair_decoding.attention.meter import UPDATE_S, AttentionMeter, Reading
from bci_wheelchair_decoding.attention.settings import AttentionSettings
from bci_wheelchair_decoding.attention.states import SpeedStates, State
from bci_wheelchair_decoding.cued.trials import assign_folds
from bci_wheelchair_decoding.cued.verdict import judge
from bci_wheelchair_decoding.feed import recording_blocks
from bci_wheelchair_decoding.file_labels import labelled_spans
from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.commands import REST
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.recording import Recording

STATES = {
    REST: State.STILL,
    "stop": State.STILL,
    "forward": State.CRUISING,
    "faster": State.ACCELERATING,
}
BLOCK_S = 15.0
"""Attention wanders over several seconds, so only blocks this long count as separate trials."""
SETTLE_S = 2.0
"""Left out of each block, as the filter still holds the block before."""
CRUISE_CM_S, STEP_CM_S = 20.0, 5.0


class Trial(NamedTuple):
    """The readings of one block of time."""

    recording: int
    state: State
    since_s: float
    """How long the state had been asked for when the block's first reading came."""
    readings: list[Reading]


def find_trials(
    recordings: Sequence[Recording], labels: Mapping[str, str], settings: AttentionSettings
) -> list[Trial]:
    """Cut the labelled stretches into blocks, leaving out seconds of poor contact."""
    for meaning in labels.values():
        if meaning not in STATES:
            raise InputError(f"attention has no class '{meaning}': {suggest(meaning, STATES)}")
    trials = []
    for index, spans in enumerate(labelled_spans(recordings, labels)):
        readings = dict(_readings(recordings[index], settings.filter)) if spans else {}
        times_s = np.array(list(readings))
        free_s = 0.0  # events may overlap, but no second may fall in two trials
        for span in spans:
            start_s, end_s = max(span.onset_s, free_s), span.onset_s + span.duration_s
            end_s = min(end_s, recordings[index].duration_s)
            free_s = max(free_s, end_s)
            edges_s = np.linspace(start_s, end_s, max(1, round((end_s - start_s) / BLOCK_S)) + 1)
            for first_s, last_s in itertools.pairwise(edges_s):
                inside_s = times_s[(times_s > first_s + SETTLE_S) & (times_s <= last_s)]
                if len(inside_s):
                    own = [readings[time_s] for time_s in inside_s]
                    trials.append(Trial(index, STATES[span.name], inside_s[0] - start_s, own))
    return trials


def _readings(recording: Recording, filter_name: str) -> Iterator[tuple[float, Reading]]:
    meter, last_s = AttentionMeter(filter_name), 0.0
    for block in recording_blocks(recording, [ATTENTION_CHANNEL], recording.rate_hz):
        value = float(block.samples_uv[-1, 0]) if len(block.samples_uv) else math.nan
        sound = not block.fault and 1 <= value <= 100
        if block.fresh or not sound:
            meter.forget()
        if sound and (reading := meter.read(value, block.time_s - last_s)):
            yield block.time_s, reading
        last_s = block.time_s


def fit_and_validate(
    kind: str,
    trials: Sequence[Trial],
    settings: AttentionSettings,
    progress: Callable[[float], None],
) -> tuple[Floats, Validation]:
    """Return the curve fitted to all trials, and the scores of curves that never saw theirs."""
    targets = np.array([trial.state is not State.STILL for trial in trials], dtype=int)
    for target, name in enumerate((REST, "forward")):
        if (count := np.sum(targets == target)) < 2:
            raise InputError(
                f"attention needs at least two cues, or {2 * BLOCK_S:g} s, of {name} with good "
                f"contact, and found {count}"
            )
    folds, held_out = assign_folds(targets, np.array([trial.recording for trial in trials]))
    curves = {}
    for done, fold in enumerate(np.unique(folds)):
        others = [trial for trial, own in zip(trials, folds, strict=True) if own != fold]
        curves[fold] = fit_curve(kind, *_seconds(others))
        progress((done + 1) / (folds.max() + 2))
    outputs = [
        np.array([focus(curves[fold], reading.level) for reading in trial.readings])
        for trial, fold in zip(trials, folds, strict=True)
    ]
    judged = [output >= settings.threshold for output in outputs]
    means = np.array([output.mean() for output in outputs])
    chances = np.interp(means, [0, settings.threshold, 100], [0, 0.5, 1])
    scores = np.c_[1 - chances, chances]
    by_trial = {
        "index": list(range(len(trials))),
        "target": targets.tolist(),
        "probabilities": scores.tolist(),
    }
    details = {
        **score_seconds(trials, judged, settings),
        "held_out": held_out,
        "by_trial": by_trial,
    }
    validation = judge((REST, "forward"), targets, scores, details)
    summary = validation.summary.replace("the command and rest", "focus and rest")
    progress(1.0)
    return fit_curve(kind, *_seconds(trials)), dataclasses.replace(validation, summary=summary)


def _seconds(trials: Sequence[Trial]) -> tuple[Floats, Booleans]:
    levels = [reading.level for trial in trials for reading in trial.readings]
    focused = [trial.state is not State.STILL for trial in trials for _ in trial.readings]
    return np.array(levels), np.array(focused)


def score_seconds(
    trials: Sequence[Trial], judged: Sequence[Booleans], settings: AttentionSettings
) -> dict[str, float]:
    """Score each second's verdict, and the states and speeds that the published rules make of it.

    The paper's figures start the chair on focus alone and read blinks from drops, so these do too.
    """
    right_states, errors_cm_s, now_s, recording = [], [], 0.0, -1
    for trial, verdicts in zip(trials, judged, strict=True):
        if trial.recording != recording:
            states, recording = SpeedStates(settings, start_on_focus=True), trial.recording
        for second, (reading, focused) in enumerate(zip(trial.readings, verdicts, strict=True)):
            now_s += UPDATE_S
            states.update(now_s, states.wish_from_drop(reading.drop), focused=bool(focused))
            due_steps = 0.0
            if trial.state is State.ACCELERATING:
                due_steps = (trial.since_s + second * UPDATE_S) / settings.faster_every_s
            wanted_cm_s = _speed_cm_s(trial.state, min(due_steps, settings.max_steps))
            errors_cm_s.append(abs(_speed_cm_s(states.state, states.steps) - wanted_cm_s))
            right_states.append(states.state is trial.state)
    wanted, given = _seconds(trials)[1], np.concatenate(judged)
    return {
        "balanced_accuracy": float(given[wanted].mean() + (~given[~wanted]).mean()) / 2,
        "state_accuracy": float(np.mean(right_states)),
        "speed_error_cm_s": float(np.mean(errors_cm_s)),
    }


def _speed_cm_s(state: State, steps: float) -> float:
    return 0.0 if state is State.STILL else CRUISE_CM_S + STEP_CM_S * steps
