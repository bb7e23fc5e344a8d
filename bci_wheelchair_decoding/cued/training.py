"""Fitting one window length, with scores for every trial from a fit that never saw it."""

from typing import Any

import numpy as np

from bci_wheelchair_decoding.cued.calibration import fit_scaling, fit_threshold
from bci_wheelchair_decoding.cued.heads import FittedHead
from bci_wheelchair_decoding.cued.parts import Examples, Head, Recipe, Setup
from bci_wheelchair_decoding.cued.scoring import LAG_S
from bci_wheelchair_decoding.cued.session import Session
from bci_wheelchair_decoding.cued.trials import assign_folds
from bci_wheelchair_decoding.cued.validation import TestedHead
from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.commands import REST

_WINDOWS_AT_ONCE = 100  # bounds the memory that a classifier takes


def cross_fit(recipe: Recipe[Any], setup: Setup[Any], session: Session, steps: int) -> TestedHead:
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
    taught_folds, held_out = assign_folds(session.targets[taught], session.recordings[taught])
    # A trial with no training window goes with its neighbour.
    folds = taught_folds[np.searchsorted(taught[:-1], np.arange(len(session.cues)))]
    scores = np.full((len(session.times_s), len(setup.classes)), np.nan)
    for fold in np.unique(folds):
        tested = folds[session.owners[usable]] == fold
        head = recipe.open_head(setup, fit(folds[trials] != fold))
        scores[usable[tested]] = apply_head(head, descriptions[tested])
    sharpness, offsets = fit_scaling(
        scores[example_steps],
        session.targets[trials],
        len(taught),
        with_offsets=recipe.learns_offsets,
    )
    scores = sharpness * scores + offsets
    threshold = fit_threshold(scores, _unwanted(setup, session), setup.classes, setup.settings)
    fitted = FittedHead(steps, fit(np.ones(len(trials), bool)), sharpness, offsets, threshold)
    return TestedHead(fitted, scores, held_out)


def apply_head(head: Head, descriptions: Floats) -> Floats:
    """Return the scores of any number of windows."""
    batches = np.array_split(descriptions, 1 + len(descriptions) // _WINDOWS_AT_ONCE)
    return np.concatenate([head(batch) for batch in batches])


def _unwanted(setup: Setup[Any], session: Session) -> Booleans:
    """Mark, (steps, commands), what would be false: any command at rest, or else a wrong one."""
    commands = np.array([name for name in setup.classes if name != REST])
    unwanted = np.zeros((len(session.times_s), len(commands)), bool)
    for trial, cue in enumerate(session.cues):
        if cue.label == REST:
            unwanted[session.between(trial, cue.onset_s + LAG_S, cue.end_s + LAG_S)] = True
        elif REST not in setup.classes:
            unwanted[session.between(trial, cue.onset_s + LAG_S, cue.end_s)] = commands != cue.label
    return unwanted
