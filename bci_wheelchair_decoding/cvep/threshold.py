"""Setting the threshold from how well codes that were not looked at fit the rider's own EEG."""

import math
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_decoding.cued.parts import steps_in
from bci_wheelchair_decoding.cvep.decoder import LOOK_STEPS, Setup
from bci_wheelchair_decoding.cvep.fitting import TrialRows, align
from bci_wheelchair_decoding.cvep.response import TICKS_PER_SAMPLE, Normaliser, Response, Templates
from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_interfaces.arrays import Floats

DECOYS = 40
LEAST_THRESHOLD = 5.0
"""Odds of 150 to 1, however quiet the training was."""

_TAIL_PEAKS = 30
_MAX_SHIFTS = 10


def decoy_scores(look: TrialRows, response: Response, templates: Templates) -> Floats:
    """Return scores (steps, decoys) for a look with its response taken away, as if it were rest.

    The decoys are all the codes, at several phases if there are few.
    """
    normaliser, tick = Normaliser(response), align(look, response, templates)
    shifts = min(_MAX_SHIFTS, math.ceil(DECOYS / templates.codes))
    offsets = [templates.cycle_ticks * shift // shifts for shift in range(shifts)]
    scores = []
    for rows in np.array_split(look.rows, look.steps):
        background = templates.without(normaliser.push(rows), look.code, tick)
        scores.append(np.concatenate([templates.at(background, tick + by) for by in offsets]))
        tick += len(rows) * TICKS_PER_SAMPLE
    return np.array(scores)


def fit_threshold(setup: Setup, decoys: Sequence[Floats]) -> float:
    """Return the score that the commands' codes would reach by chance `false_per_hour` times.

    `decoys` are runs of scores for codes not looked at, each (steps, codes).
    The highest peaks of their
    sums are taken to have an exponential tail (the peaks-over-threshold method).
    """
    peaks = np.sort([peak for run in decoys for peak in _peaks(run, setup.settings.dwell_s)])
    if len(peaks) <= _TAIL_PEAKS:
        return LEAST_THRESHOLD
    base = peaks[-_TAIL_PEAKS - 1]
    scale = max(1.0, np.mean(peaks[-_TAIL_PEAKS:] - base))  # 1 for an exact likelihood ratio
    hours = sum(run.size for run in decoys) * STEP_S / 3600
    per_hour = _TAIL_PEAKS / hours * sum(map(len, setup.codes_of.values()))
    threshold = base + scale * math.log(per_hour / setup.settings.false_per_hour)
    return max(LEAST_THRESHOLD, float(threshold))


def _peaks(scores: Floats, dwell_s: float) -> Floats:
    """Return each decoy's best sum over a look, for looks that end in each `LOOK_STEPS`."""
    totals = np.cumsum(np.pad(scores, ((1, 0), (0, 0))), axis=0)
    best = np.full(totals.shape, -np.inf)
    for steps in range(min(steps_in(dwell_s), len(scores)), min(LOOK_STEPS, len(scores)) + 1):
        best[steps:] = np.maximum(best[steps:], totals[steps:] - totals[:-steps])
    peaks = np.maximum.reduceat(best, np.arange(0, len(best), LOOK_STEPS), axis=0)
    return peaks[np.isfinite(peaks)]
