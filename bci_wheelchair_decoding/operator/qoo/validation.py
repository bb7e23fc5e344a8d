"""Holding out runs, and judging whether a QoO model may lock a rider out."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_decoding.operator import ranking
from bci_wheelchair_interfaces.arrays import Floats, Integers

MAX_FOLDS = 10
LEAST_EXPLAINED = 0.25
"""The share of the targets' variance that held-out predictions must explain."""

_FEWEST_SITTINGS = 3


class Folds(NamedTuple):
    """A split of the runs."""

    of_runs: Integers
    held_out: str


def assign_folds(runs: int, sittings: Integers | None) -> Folds:
    """Hold out whole sittings if there are enough, and else neighbouring runs."""
    if sittings is not None and len(np.unique(sittings)) >= _FEWEST_SITTINGS:
        return Folds(sittings % MAX_FOLDS, "sittings")
    return Folds(np.arange(runs) * min(runs, MAX_FOLDS) // runs, "runs")


def judge(
    predictions: Floats,
    targets: Floats,
    sittings: Integers | None,
    folds: Folds,
    details: Mapping[str, Any],
) -> Validation:
    """Judge each run's held-out prediction. Runs of unknown sittings count as separate ones."""
    units = np.arange(len(targets)) if sittings is None else sittings
    p_value = ranking.p_value(predictions, targets, units, apart=True)
    explained = float(1 - np.mean((predictions - targets) ** 2) / (np.var(targets) + 1e-12))
    figures = (
        f"held-out predictions explain {max(explained, 0):.0%} of the variance in QoO "
        f"over {len(targets)} runs"
    )
    objection = ""
    if explained < LEAST_EXPLAINED:
        objection = f", and {LEAST_EXPLAINED:.0%} is needed"
    elif p_value > ranking.SIGNIFICANCE:
        objection = (
            f", but luck, electrode fit or the day could explain that (p = {p_value:.2g}): "
            "add runs, on more days"
        )
    scores = {
        "held_out": folds.held_out,
        "runs": len(targets),
        "r2": explained,
        "mean_absolute_error": float(np.mean(np.abs(predictions - targets))),
        "p_value": p_value,
    }
    return Validation(not objection, figures + objection, {**scores, **details})
