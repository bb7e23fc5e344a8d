"""From held-out class scores to honest probabilities, and to a threshold for commands."""

import math
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_decoding.cued.evidence import certain_level, command_levels
from bci_wheelchair_decoding.cued.parts import steps_in
from bci_wheelchair_decoding.cued.settings import CuedSettings
from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_interfaces.arrays import Booleans, Floats, Integers

_UNREACHABLE_THRESHOLD = 1e6
_TINY = 1e-9
_SHARPNESS_RANGE = (0.02, 20.0)
_OFFSET_PENALTY = 0.01


def fit_scaling(
    scores: Floats, targets: Integers, trials: int, *, with_offsets: bool = True
) -> tuple[float, Floats]:
    """Return the factor and the class offsets that make scores the best log-odds (Platt scaling).

    Even faultless trials show no error rate below 1 in `trials` + 2, so it goes no further.
    """
    from scipy.optimize import minimize

    weights, classes = 1 / np.bincount(targets)[targets], scores.shape[1]

    def surprise(factor: float, offsets: Floats) -> float:
        scaled = factor * scores + offsets
        each = np.logaddexp.reduce(scaled, axis=1) - scaled[np.arange(len(scaled)), targets]
        return float(np.average(each, weights=weights))

    best = minimize(
        lambda x: surprise(math.exp(x[0]), x[1:]) + _OFFSET_PENALTY * x[1:] @ x[1:],
        np.zeros(1 + classes),
        bounds=[np.log(_SHARPNESS_RANGE), *[(None, None) if with_offsets else (0, 0)] * classes],
    ).x
    factor, offsets = math.exp(best[0]), best[1:]
    while surprise(factor, offsets) < 1 / (trials + 2):
        factor, offsets = 0.9 * factor, 0.9 * offsets
    return factor, offsets


def fit_threshold(
    scores: Floats, unwanted: Booleans, classes: Sequence[str], settings: CuedSettings
) -> float:
    """Return the level that unwanted commands pass `false_per_min` times a minute, or less.

    `scores`, (steps, classes), are NaN where there is no window; `unwanted` is (steps, commands).
    A session holds a minute or so of rest, too little to count rare events in. So the strongest
    unwanted level is taken as a Gaussian process, and Rice's formula gives its rate of crossings.
    """
    hold = steps_in(settings.hold_s)
    padded = np.pad(scores, ((hold - 1, 0), (0, 0)), constant_values=np.nan)
    held = np.lib.stride_tricks.sliding_window_view(padded, hold, axis=0).mean(axis=-1)
    with np.errstate(invalid="ignore"):
        levels = np.where(unwanted, command_levels(held, classes), -np.inf).max(axis=1)
        changes = np.diff(levels)
    levels, changes = levels[np.isfinite(levels)], changes[np.isfinite(changes)]
    if len(changes) < 2:
        return _UNREACHABLE_THRESHOLD
    mean, spread = float(levels.mean()), max(float(levels.std()), _TINY)
    crossings_per_min = 60 * changes.std() / STEP_S / spread / (2 * math.pi)
    height = math.sqrt(2 * math.log(max(1.0, crossings_per_min / settings.false_per_min)))
    # Only the upper tail gives commands, and it is often the longer one.
    upward_spread = math.sqrt(np.mean((levels[levels >= mean - _TINY] - mean) ** 2))
    return max(certain_level(settings), mean + height * upward_spread)
