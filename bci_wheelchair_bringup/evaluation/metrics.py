"""Scores of classified trials, each with what luck alone would give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci_wheelchair_interfaces.arrays import Booleans, Floats, Integers

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Roc:
    """One class against the others."""

    auc: float
    false_positive_rate: list[float]
    true_positive_rate: list[float]


@dataclass(frozen=True)
class TrialScores:
    """How well trials were classified. The field names are keys of the JSON output."""

    classes: tuple[str, ...]
    trials: int
    accuracy: float
    accuracy_interval: tuple[float, float]
    balanced_accuracy: float
    chance: float
    """The accuracy of always guessing the commonest class."""
    chance_interval: tuple[float, float]
    """Where guessing lands, with this many trials."""
    kappa: float | None
    confusion: list[list[int]]
    """A row for each cued class, a column for each answer."""
    roc: dict[str, Roc]


def score_trials(classes: Sequence[str], targets: Integers, probabilities: Floats) -> TrialScores:
    """Score at least one trial, given each one's class and probabilities, (trials, classes)."""
    confusion = np.zeros((len(classes), len(classes)), int)
    np.add.at(confusion, (targets, probabilities.argmax(axis=1)), 1)
    trials, right, cued = len(targets), int(confusion.trace()), confusion.sum(axis=1)
    chance = float(cued.max() / trials)
    lucky = stats.binom.interval(CONFIDENCE, trials, chance)
    agreement = float(cued @ confusion.sum(axis=0)) / trials**2
    return TrialScores(
        classes=tuple(classes),
        trials=trials,
        accuracy=right / trials,
        accuracy_interval=proportion_interval(right, trials),
        balanced_accuracy=float(np.mean(confusion.diagonal()[cued > 0] / cued[cued > 0])),
        chance=chance,
        chance_interval=(float(lucky[0]) / trials, float(lucky[1]) / trials),
        kappa=(right / trials - agreement) / (1 - agreement) if agreement < 1 else None,
        confusion=confusion.tolist(),
        roc={
            name: roc_curve(targets == index, probabilities[:, index])
            for index, name in enumerate(classes)
            if 0 < cued[index] < trials
        },
    )


def proportion_interval(successes: int, trials: int) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) confidence interval."""
    interval = stats.binomtest(successes, trials).proportion_ci(CONFIDENCE)
    return float(interval.low), float(interval.high)


def roc_curve(positive: Booleans, scores: Floats) -> Roc:
    """Return the curve for trials of which some are positive and some are not."""
    from sklearn import metrics

    false_rate, true_rate, _ = metrics.roc_curve(positive, scores)
    return Roc(float(metrics.auc(false_rate, true_rate)), false_rate.tolist(), true_rate.tolist())


def bits_per_trial(classes: int, accuracy: float) -> float:
    """Return Wolpaw's information per choice among equally likely classes; 0 at or below chance."""
    if accuracy <= 1 / classes:
        return 0.0
    bits = math.log2(classes) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (classes - 1))
    return max(0.0, bits)


def mcnemar(first_right: Booleans, second_right: Booleans) -> float:
    """Return the exact two-sided p-value that two methods do equally well on the same trials."""
    disputed = int(np.sum(first_right != second_right))
    wins = int(np.sum(first_right & ~second_right))
    return float(stats.binomtest(wins, disputed).pvalue) if disputed else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """Return p-values corrected for there being several, by Holm's method."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1).tolist()
