"""From held-out class scores to honest probabilities, and to a threshold for commands."""

import math

import numpy as np

from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_interfaces.arrays import Floats, Integers

MIN_THRESHOLD = 0.1

_SHARPNESSES = np.geomspace(0.02, 20, 61)


def fit_sharpness(scores: Floats, targets: Integers) -> float:
    """Return the factor on scores that best predicts the targets (temperature scaling)."""
    counts = np.bincount(targets)
    losses = []
    for sharpness in _SHARPNESSES:
        scaled = sharpness * scores
        surprise = np.logaddexp.reduce(scaled, axis=1) - scaled[np.arange(len(scaled)), targets]
        losses.append(surprise @ (1 / counts[targets]))
    return float(_SHARPNESSES[np.argmin(losses)])


def fit_threshold(levels: Floats, false_per_min: float) -> float:
    """Return the level that idle evidence, (steps, commands), passes at the stated rate."""
    spread = float(np.nanstd(levels))
    slope = float(np.nanstd(np.diff(levels, axis=0))) / STEP_S
    per_min = 60 * levels.shape[1] * slope / spread / (2 * math.pi)
    height = math.sqrt(2 * math.log(max(1.0, per_min / false_per_min)))
    return max(MIN_THRESHOLD, float(np.nanmean(levels)) + height * spread)
