"""Filter-bank CSP: nine Chebyshev bands, and the features that say most about the class."""

import numpy as np

from bci_wheelchair_decoding.cued.parts import Examples
from bci_wheelchair_decoding.motor_imagery.csp import OneVersusRestCsp, one_versus_rest
from bci_wheelchair_decoding.motor_imagery.method import trial_means
from bci_wheelchair_decoding.signal.filters import butterworth
from bci_wheelchair_interfaces.arrays import Floats, Integers

_BANDS_HZ = [(low_hz, low_hz + 4) for low_hz in range(4, 40, 4)]
_TRANSITION_HZ = 2
_STOP_BAND_DB = 30
_BEST_FEATURES = 4


class Fbcsp(OneVersusRestCsp):
    """For each class, keeps the four features of most mutual information, and their pairs."""

    name = "fbcsp"

    def filters(self, rate_hz: float) -> Floats:
        from scipy.signal import cheby2

        stops_hz = [(low - _TRANSITION_HZ, high + _TRANSITION_HZ) for low, high in _BANDS_HZ]
        bands = [
            cheby2(4, _STOP_BAND_DB, edges_hz, "bandpass", fs=rate_hz, output="sos")
            for edges_hz in stops_hz
            if edges_hz[1] < rate_hz / 2
        ]
        # The stop band alone would leave enough of an electrode's offset to drown the EEG.
        high_pass = butterworth(stops_hz[0][0], None, rate_hz, 2)
        return np.array([np.vstack([high_pass, band]) for band in bands])

    def select(self, features: Floats, examples: Examples, filters: Floats) -> Integers:
        from sklearn.feature_selection import mutual_info_classif

        # Overlapping windows are each other's nearest neighbours, which looks like information.
        means, targets = trial_means(features, examples)
        sets, bands, _, kept = filters.shape
        columns = np.arange(features.shape[1]).reshape(sets, bands, kept)
        selected = []
        for own, (group, _) in zip(columns, one_versus_rest(targets.max() + 1), strict=True):
            information = mutual_info_classif(
                means[:, own.ravel()], np.isin(targets, group), random_state=0
            )
            best = np.argsort(-information, kind="stable")[:_BEST_FEATURES]
            selected += [*own.ravel()[best], *own[:, ::-1].ravel()[best]]
        return np.unique(selected)


METHOD = Fbcsp()
