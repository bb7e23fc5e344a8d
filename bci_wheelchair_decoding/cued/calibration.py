"""From held-out class scores to honest probabilities, and to a threshold for commands."""

import math
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_decoding.cued.evidence import command_levels
from bci_wheelchair_decoding.cued.parts import steps_in
from bci_wheelchair_decoding.cued.settings import CuedSettings
from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_interfaces.arrays import Booleans, Floats, Integers

MIN_THRESHOLD = 0.01
"""However quiet rest was in training, a command has to be likelier than rest."""
UNREACHABLE_THRESHOLD = 1e6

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


def fit_threshold(
    scores: Floats, unwanted: Booleans, classes: Sequence[str], settings: CuedSettings
) -> float:
    """Return the level that unwanted commands pass `false_per_min` times a minute.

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
        return UNREACHABLE_THRESHOLD
    spread = max(float(levels.std()), 1e-9)
    crossings_per_min = 60 * changes.std() / STEP_S / spread / (2 * math.pi)
    height = math.sqrt(2 * math.log(max(1.0, crossings_per_min / settings.false_per_min)))
    return max(MIN_THRESHOLD, float(levels.mean()) + height * spread)
