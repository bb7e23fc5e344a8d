"""Holding out seconds of EEG, and judging whether a fatigue model may lock a rider out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci_wheelchair_decoding.cued.trials import assign_folds
from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_decoding.operator import ranking
from bci_wheelchair_decoding.operator.fatigue.context import running_means
from bci_wheelchair_decoding.operator.fatigue.examples import Examples
from bci_wheelchair_decoding.operator.fatigue.labels import ALERT, FATIGUED, STATES
from bci_wheelchair_interfaces.arrays import Booleans, Floats, Integers

LEAST_ACCURACY = 0.7
STOPPING_SCORE = 0.8
"""Where the control node stops the chair, unless it is told otherwise."""
MOST_FALSE_STOPS = 0.05
"""The share of alert time that may score as high as that."""

_TIME_BLOCKS = "time blocks"
_MARGIN_S = 3.0  # between a held-out second and any that is trained on
_FEWEST_STRETCHES = 3


@dataclass(frozen=True, eq=False)
class Folds:
    """A split of the examples."""

    held_out: str
    """What stays together: sittings, recordings, stretches or time blocks."""
    pairs: list[tuple[Booleans, Booleans]]
    """The training rows and the held-out rows of each fold."""
    runs: Integers
    """A number for each run of seconds in one recording and one fold."""

    def smooth(self, values: Floats) -> Floats:
        """Average held-out values over time as a scorer does, using no other fold's."""
        starts = np.flatnonzero(np.diff(self.runs)) + 1
        return np.concatenate([running_means(part) for part in np.split(values, starts)])


def split(examples: Examples) -> Folds:
    """Hold out the largest units that leave both states to learn from."""
    targets, stretches = examples.targets, examples.stretches
    folds, unit = assign_folds(targets, examples.sittings)
    firsts = np.unique(stretches, return_index=True)[1]
    if unit == "recordings":
        unit = "sittings" if examples.apart else unit
    elif np.bincount(targets[firsts]).min() >= _FEWEST_STRETCHES:
        folds, unit = assign_folds(targets[firsts], 0 * firsts)[0][stretches], "stretches"
    else:
        unit = _TIME_BLOCKS
    pairs = []
    for fold in np.unique(folds):
        training = ~_near(examples, folds == fold)
        if len(np.unique(targets[training])) < len(STATES):
            training = folds != fold
        pairs.append((training, folds == fold))
    changes = (np.diff(folds) != 0) | (np.diff(examples.recordings) != 0)
    return Folds(unit, pairs, np.concatenate([[0], np.cumsum(changes)]))


def balanced_accuracy(guesses: Integers | Booleans, targets: Integers) -> float:
    """Return the mean, over the classes, of the share guessed right."""
    return float(np.mean([np.mean(guesses[targets == one] == one) for one in np.unique(targets)]))


def held_out_scores(
    examples: Examples, folds: Folds, each_second: Floats, live: Floats
) -> dict[str, Any]:
    """Return the figures of held-out scores: of single seconds, and as the node would publish."""
    targets = examples.targets
    return {
        "held_out": folds.held_out,
        "seconds": len(targets),
        "accuracy": balanced_accuracy(live >= 0.5, targets),
        "chance": 0.5,
        "auc": ranking.area_under_roc(live, targets),
        "one_second_accuracy": balanced_accuracy(each_second >= 0.5, targets),
        "false_stop_share": float(np.mean(live[targets == ALERT] >= STOPPING_SCORE)),
    }


def confound(examples: Examples) -> str:
    """Return why electrode fit or the day could explain any score; empty if they need not."""
    alert, fatigued = (set(examples.sittings[examples.targets == t]) for t in (ALERT, FATIGUED))
    if alert & fatigued or (examples.apart and min(len(alert), len(fatigued)) > 1):
        return ""
    return (
        "electrode fit or the day alone could explain it: record both states in one sitting, "
        "or each in several, and name the sittings in a --table"
    )


def judge(examples: Examples, folds: Folds, probabilities: Floats) -> Validation:
    """Judge each second's held-out probability of fatigue. A whole stretch counts only once."""
    scores = held_out_scores(examples, folds, probabilities, folds.smooth(probabilities))
    _, firsts, sizes = np.unique(examples.stretches, return_index=True, return_counts=True)
    means = np.add.reduceat(probabilities, firsts) / sizes
    truths, sittings = examples.targets[firsts].astype(float), examples.sittings[firsts]
    scores["stretches"] = len(firsts)
    scores["p_value"] = ranking.p_value(means, truths, sittings, apart=examples.apart)
    figures = (
        f"alert and fatigued were told apart {scores['accuracy']:.0%} of the time "
        f"in held-out {folds.held_out}, where guessing gives 50%"
    )
    objection = _objection(examples, scores)
    return Validation(
        not objection, f"{figures}, but {objection}" if objection else figures, scores
    )


def _objection(examples: Examples, scores: Mapping[str, Any]) -> str:
    if scores["accuracy"] < LEAST_ACCURACY:
        return f"{LEAST_ACCURACY:.0%} is needed"
    if explanation := confound(examples):
        return explanation
    if scores["p_value"] > ranking.SIGNIFICANCE or scores["held_out"] == _TIME_BLOCKS:
        return (
            f"over {scores['stretches']} stretches that could be luck or a drifting electrode "
            f"(p = {scores['p_value']:.2g}): record more changes of state, or more sittings"
        )
    if scores["false_stop_share"] > MOST_FALSE_STOPS:
        return f"it would stop the alert rider {scores['false_stop_share']:.0%} of the time"
    return ""


def _near(examples: Examples, rows: Booleans) -> Booleans:
    near = rows.copy()
    for recording in np.unique(examples.recordings[rows]):
        own = examples.recordings == recording
        times_s, held_s = examples.times_s[own], examples.times_s[own & rows]
        first, last = np.searchsorted(held_s, [times_s - _MARGIN_S - 1, times_s + _MARGIN_S + 1])
        near[own] = last > first
    return near
