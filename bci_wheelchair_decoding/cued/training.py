"""Fitting one window length, with scores for every trial from a fit that never saw it."""

from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_decoding.classifiers import softmax
from bci_wheelchair_decoding.cued.calibration import fit_sharpness, fit_threshold
from bci_wheelchair_decoding.cued.evidence import Accumulator, log_odds
from bci_wheelchair_decoding.cued.heads import FittedHead
from bci_wheelchair_decoding.cued.parts import Examples, Recipe, Setup, steps_in
from bci_wheelchair_decoding.cued.scoring import LAG_S, Tally
from bci_wheelchair_decoding.cued.session import Session
from bci_wheelchair_decoding.cued.trials import assign_folds
from bci_wheelchair_decoding.cued.verdict import judge
from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_decoding.model import Arrays, Validation
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.commands import REST

_WINDOWS_AT_ONCE = 100  # bounds the memory that a classifier takes


class HeldOut(NamedTuple):
    """Class scores for each step of a session, from fits that did not see the step's trial."""

    scores: Floats
    """Shape (steps, classes), with NaN where there is no usable window."""
    unit: str
    """What was held out."""


def fit_window(
    recipe: Recipe[Any], setup: Setup[Any], session: Session, steps: int
) -> tuple[FittedHead, HeldOut]:
    """Fit the classifier for one window length, and calibrate it on held-out trials."""
    descriptions = session.describe(recipe, setup, steps)
    usable = np.flatnonzero(session.usable(steps))
    example_steps = np.concatenate(session.example_steps(steps))
    trials = session.owners[example_steps]

    def fit(chosen: Booleans) -> Arrays:
        rows, own = np.searchsorted(usable, example_steps[chosen]), trials[chosen]
        targets, recordings = session.targets[own], session.recordings[own]
        return recipe.fit(
            setup, Examples(descriptions[rows], targets, own, recordings, steps * STEP_S)
        )

    taught = np.unique(trials)
    taught_folds, unit = assign_folds(session.targets[taught], session.recordings[taught])
    # A trial with no training window goes with its neighbour.
    folds = taught_folds[np.searchsorted(taught[:-1], np.arange(len(session.cues)))]
    scores = np.full((len(session.times_s), len(setup.classes)), np.nan)
    for fold in np.unique(folds):
        tested = np.flatnonzero(folds[session.owners[usable]] == fold)
        head = recipe.open_head(setup, fit(folds[trials] != fold))
        for rows in np.array_split(tested, 1 + len(tested) // _WINDOWS_AT_ONCE):
            scores[usable[rows]] = head(descriptions[rows])
    sharpness = fit_sharpness(scores[example_steps], session.targets[trials])
    scores *= sharpness
    threshold = fit_threshold(_idle_levels(setup, session, scores), setup.settings.false_per_min)
    fitted = FittedHead(steps, fit(np.ones(len(trials), bool)), sharpness, threshold)
    return fitted, HeldOut(scores, unit)


def _idle_levels(setup: Setup[Any], session: Session, scores: Floats) -> Floats:
    """Return the accumulated evidence for commands that were not wanted, NaN elsewhere."""
    hold = steps_in(setup.settings.hold_s)
    with np.errstate(invalid="ignore"):
        padded = np.pad(log_odds(scores), ((hold - 1, 0), (0, 0)), constant_values=np.nan)
    levels = np.lib.stride_tricks.sliding_window_view(padded, hold, axis=0).mean(axis=-1)
    idle = np.zeros(levels.shape, bool)
    for trial, cue in enumerate(session.cues):
        if cue.label == REST or REST not in setup.classes:
            owned = session.between(trial, cue.onset_s + LAG_S, cue.end_s + LAG_S)
            idle[owned] = np.array(setup.classes) != cue.label
    return np.where(idle, levels, np.nan)[:, int(REST in setup.classes) :]


def validate(
    setup: Setup[Any], session: Session, head: FittedHead, held_out: HeldOut
) -> Validation:
    """Judge one window length by its held-out scores, trial by trial and self-paced."""
    last_steps = [own[-1] for own in session.example_steps(head.steps) if len(own)]
    tally = Tally()
    for recording, scores in enumerate(np.split(held_out.scores, session.starts[1:-1])):
        accumulator, commands = Accumulator(setup.classes, setup.settings), []
        for time_s, row in zip(session.times_s[session.starts[recording] :], scores, strict=False):
            command, _ = accumulator.step(None if np.isnan(row[0]) else row, head.threshold)
            if command:
                commands.append((float(time_s), command))
        own = np.flatnonzero(session.recordings == recording)
        tally.add([session.cues[trial] for trial in own], commands)
    trials = session.owners[last_steps]
    details = {
        "held_out": held_out.unit,
        "window_s": setup.settings.window_s,
        "unusable_trials": len(session.cues) - len(last_steps),
        **tally.summary(),
        "by_trial": {
            "index": trials.tolist(),
            "target": session.targets[trials].tolist(),
            "probabilities": softmax(held_out.scores[last_steps]).round(4).tolist(),
        },
    }
    return judge(setup.classes, session.targets[trials], held_out.scores[last_steps], details)
