"""First version."""

from collections.abc import Sequence

import numpy as np

from bci_wheelchair_decoding.classifiers import Classifier, fit_classifier
from bci_wheelchair_decoding.cued.parts import (
    MAX_WINDOW_STEPS,
    Examples,
    Head,
    Setup,
    WindowStream,
)
from bci_wheelchair_decoding.cued.settings import CuedSettings
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_decoding.signal.covariance import (
    riemannian_mean,
    shrink,
    tangent_vectors,
    whitener,
)
from bci_wheelchair_decoding.signal.filters import FilterBank, band_passes
from bci_wheelchair_decoding.signal.windows import SlidingCovariance
from bci_wheelchair_decoding.ssvep.flicker import FlickerMethod, flicker_frequencies
from bci_wheelchair_interfaces.arrays import Floats


def _normal(covariances: Floats) -> Floats:
    return shrink(covariances / covariances.trace(axis1=-2, axis2=-1).sum(), 0.01)


class _Stream(WindowStream):
    def __init__(self, setup: Setup[CuedSettings]) -> None:
        self._bank = FilterBank(setup.arrays["filters"])
        self._covariance = SlidingCovariance(MAX_WINDOW_STEPS)
        self._whitening = setup.arrays["whitening"]
        self.memory_s = self._bank.memory_samples / setup.rate_hz

    def push(self, block_uv: Floats) -> None:
        self._covariance.push(self._bank.push(block_uv))

    def describe(self, steps: int) -> Floats:
        return tangent_vectors(_normal(self._covariance.over(steps)), self._whitening).ravel()


class CcaRiemann(FlickerMethod[CuedSettings]):
    """Tangent space of narrow bands."""

    name = "cca-riemann"

    def prepare(self, setup: Setup[CuedSettings], signals: Sequence[Floats]) -> Arrays:
        bands_hz = [(hz - 0.7, hz + 0.7) for hz in flicker_frequencies(setup)]
        filters, size = band_passes(bands_hz, setup.rate_hz, 2), round(2 * setup.rate_hz)
        covariances = []
        for signal in signals:
            bands = FilterBank(filters).push(signal)
            for start in range(0, len(signal) - size, size):
                piece = bands[:, start : start + size]
                covariances.append(_normal(piece.swapaxes(1, 2) @ piece))
        return {"filters": filters, "whitening": whitener(riemannian_mean(np.array(covariances)))}

    def open_stream(self, setup: Setup[CuedSettings]) -> WindowStream:
        return _Stream(setup)

    def fit(self, setup: Setup[CuedSettings], examples: Examples) -> Arrays:  # noqa: ARG002
        rows, targets = examples.descriptions, examples.targets
        return fit_classifier("logistic", rows, targets, balanced=True, standardise=False, c=0.1)

    def open_head(self, setup: Setup[CuedSettings], fitted: Arrays) -> Head:  # noqa: ARG002
        classifier = Classifier(fitted)
        return lambda rows: np.log(classifier.probabilities(rows) + 1e-12)


METHOD = CcaRiemann()
