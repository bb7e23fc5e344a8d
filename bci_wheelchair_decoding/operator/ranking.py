"""Whether held-out scores follow the truth by more than luck, electrode fit or the day."""

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats, Integers

SIGNIFICANCE = 0.025
"""At most this share of models that have learnt nothing of the rider's state will pass."""

_SHUFFLES = 5000


def ranks(values: Floats) -> Floats:
    """Return ranks about their middle, with ties sharing theirs."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2 - len(values) / 2)[which]


def area_under_roc(scores: Floats, targets: Integers) -> float:
    """Return how often a row of target 1 outranks one of target 0."""
    ranked = ranks(scores)
    return float(0.5 + (ranked[targets == 1].mean() - ranked[targets == 0].mean()) / len(scores))


def p_value(scores: Floats, truths: Floats, sittings: Integers, *, apart: bool) -> float:
    """Return the chance of such agreement in rank if scores knew only their sitting.

    A sitting is one fitting of the electrodes on one day, so rows are compared within theirs. If
    the sittings are known to be `apart`, each also counts once, by its mean, against the others.
    """
    members = [sittings == sitting for sitting in np.unique(sittings)]
    strata = [(scores[own], truths[own]) for own in members]
    if apart:
        means = np.array([[own.mean() for own in stratum] for stratum in strata])
        strata.append((means[:, 0], means[:, 1]))
    random = np.random.default_rng(0)
    observed, shuffled = 0.0, np.zeros(_SHUFFLES)
    for own_scores, own_truths in strata:
        given, wanted = ranks(own_scores), ranks(own_truths) / len(own_truths)
        observed += float(given @ wanted)
        shuffled += random.permuted(np.tile(given, (_SHUFFLES, 1)), axis=1) @ wanted
    return float((np.sum(shuffled >= observed - 1e-9) + 1) / (_SHUFFLES + 1))
