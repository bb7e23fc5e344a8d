"""Removing blinks and other bursts by independent component analysis."""

import math
import warnings

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

_MAX_SAMPLES = 30_000
_ARTEFACT_KURTOSIS = 5.0  # in excess of a Gaussian's; rhythms stay near 0
_CHANNELS_PER_ARTEFACT = 4
_RANK_TOLERANCE = 1e-8


def fit_cleaning(windows: Floats) -> Floats:
    """Return a matrix, (channels, channels), that takes the spikiest components out of a signal.

    It acts on each sample alone, so it is causal. With under four channels it changes nothing:
    a blink and the brain would share a component.
    """
    channels = windows.shape[-1]
    samples = windows.reshape(-1, channels)
    samples = samples[:: math.ceil(len(samples) / _MAX_SAMPLES)]
    variances = np.linalg.eigvalsh(samples.T @ samples)
    rank = int(
        np.sum(variances > _RANK_TOLERANCE * variances[-1])
    )  # an average reference costs one
    if rank < _CHANNELS_PER_ARTEFACT:
        return np.eye(channels)
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    ica = FastICA(rank, whiten="unit-variance", max_iter=50, tol=1e-3, random_state=0)
    with warnings.catch_warnings():
        # Gaussian components never settle; the spiky ones, which matter here, settle first.
        warnings.simplefilter("ignore", ConvergenceWarning)
        kurtosis = np.mean(np.square(ica.fit_transform(samples) ** 2), axis=0) - 3
    spikiest = np.argsort(-kurtosis)[: rank // _CHANNELS_PER_ARTEFACT]
    artefacts = spikiest[kurtosis[spikiest] > _ARTEFACT_KURTOSIS]
    return np.eye(channels) - ica.components_[artefacts].T @ ica.mixing_[:, artefacts].T
