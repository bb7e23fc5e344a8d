"""A model's classifiers: one for each of a few window lengths, blended for those between."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_decoding.classifiers import Stored, prefixed
from bci_wheelchair_decoding.cued.calibration import OddsScaling
from bci_wheelchair_decoding.cued.parts import (
    MAX_WINDOW_STEPS,
    Classifier,
    FeaturePipeline,
    Setup,
    steps_in,
)
from bci_wheelchair_decoding.cued.settings import LONGEST_WINDOW_S, CuedSettings
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import REST

_STANDARD_WINDOWS_S = (1.0, 2.0, LONGEST_WINDOW_S)


class FittedWindow(NamedTuple):
    """What training found for one window length."""

    steps: int
    arrays: Arrays
    sharpness: float
    offsets: Floats
    """The classifier's scores times `sharpness`, plus these, are calibrated log-odds."""
    thresholds: Floats
    """The level that each command must reach."""
    odds: OddsScaling = OddsScaling()


class WindowClassifier(NamedTuple):
    """What a decoder needs for windows of one length."""

    steps: int
    thresholds: list[float]
    scores: Classifier
    odds: OddsScaling


def trained_steps(settings: CuedSettings) -> list[int]:
    """Return the window lengths that get a classifier of their own."""
    return sorted({steps_in(window_s) for window_s in (*_STANDARD_WINDOWS_S, settings.window_s)})


def store_classifiers(classifiers: Sequence[FittedWindow]) -> Arrays:
    """Return the arrays that `WindowClassifiers` reads."""
    arrays = {
        "window_steps": np.array([classifier.steps for classifier in classifiers]),
        "sharpness": np.array([classifier.sharpness for classifier in classifiers]),
        "offsets": np.array([classifier.offsets for classifier in classifiers]),
        "thresholds": np.array([classifier.thresholds for classifier in classifiers]),
        "odds": np.array([classifier.odds for classifier in classifiers]),
    }
    for classifier in classifiers:
        arrays |= prefixed(_prefix(classifier.steps), classifier.arrays)
    return arrays


class WindowClassifiers:
    """Calibrated class scores and thresholds, for any window within the trained range."""

    def __init__(self, pipeline: FeaturePipeline[Any], setup: Setup[Any]) -> None:
        stored = Stored(setup.arrays)
        self._steps = stored.integers("window_steps", None, low=1, below=MAX_WINDOW_STEPS + 1)
        stored.require("window_steps", bool(np.all(np.diff(self._steps) > 0)), "is out of order")
        self._blends = pipeline.blends_windows
        self._sharpness = stored.positive("sharpness", len(self._steps))
        self._offsets = stored.floats("offsets", len(self._steps), len(setup.classes))
        shape = len(self._steps), sum(name != REST for name in setup.classes)
        if "odds" in setup.arrays:
            self._thresholds = stored.positive("thresholds", *shape)
            self._odds = stored.floats("odds", shape[0], len(OddsScaling()))
            stored.require("odds", bool((self._odds[:, :2] > 0).all()), "is not positive")
        else:  # the first release had one threshold for all commands, and one scale
            self._thresholds = np.outer(stored.positive("thresholds", shape[0]), np.ones(shape[1]))
            self._odds = np.tile(OddsScaling(), (shape[0], 1))
        self._classifiers = [
            pipeline.open_classifier(setup, _under(_prefix(steps), setup.arrays))
            for steps in self._steps
        ]

    def at(self, window_s: float) -> WindowClassifier:
        """Return the classifier for the nearest window within that range."""
        steps = int(np.clip(steps_in(window_s), self._steps[0], self._steps[-1]))
        steps = steps if self._blends else int(self._steps[np.abs(self._steps - steps).argmin()])
        shares = [np.interp(steps, self._steps, one) for one in np.eye(len(self._steps))]
        weights = (shares * self._sharpness).tolist()
        blend = [
            (classifier, w)
            for classifier, w in zip(self._classifiers, weights, strict=True)
            if w > 0
        ]
        offsets = np.dot(shares, self._offsets)
        return WindowClassifier(
            steps,
            np.dot(shares, self._thresholds).tolist(),
            lambda rows: sum((weight * classifier(rows) for classifier, weight in blend), offsets),
            OddsScaling(*np.dot(shares, self._odds).tolist()),
        )


def _prefix(steps: int) -> str:
    return f"window{steps}."


def _under(prefix: str, arrays: Arrays) -> Arrays:
    return {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}
