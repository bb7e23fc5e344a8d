"""Measures of one second of EEG. Windows have the shape (..., samples, channels)."""

import functools

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

BANDS_HZ = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}
LOW_BETA_HZ = (13, 20)
"""Higher up, a rider who merely relaxes their face would seem to tire."""
FEATURES = 8

_USABLE_SHARE_OF_RATE = 0.4  # above it, anti-aliasing filters differ from one amplifier to the next
_AMPLITUDE_BINS = 16
_TINY = 1e-30


def spectrum(windows: Floats) -> Floats:
    """Return the Hann periodogram of each second in µV²/Hz, so that row k is k Hz."""
    level = windows - windows.mean(axis=-2, keepdims=True)
    return np.abs(np.fft.rfft(_taper(windows.shape[-2]) * level, axis=-2)) ** 2


def band_powers(windows: Floats) -> Floats:
    """Return delta, theta, alpha and beta power in µV², shape (4, ..., channels)."""
    density = spectrum(windows)[..., : int(_USABLE_SHARE_OF_RATE * windows.shape[-2]), :]
    return np.stack([density[..., slice(*hz), :].sum(axis=-2) for hz in BANDS_HZ.values()])


def slowing(windows: Floats) -> Floats:
    """Return the logarithm of theta over low beta, shape (..., channels). It needs no filter.

    Each band is averaged over its logarithms, so a narrow line such as an SSVEP counts for little.
    """
    ramp = np.linspace(-1, 1, windows.shape[-2])[:, None]
    drift = ramp * (ramp.T @ windows) / (ramp.T @ ramp)
    logs = np.log(spectrum(windows - drift) + _TINY)
    theta, beta = (
        logs[..., slice(*hz), :].mean(axis=-2) for hz in (BANDS_HZ["theta"], LOW_BETA_HZ)
    )
    return theta - beta


def shannon_entropy(windows: Floats) -> Floats:
    """Return the entropy of each window's histogram of amplitudes in nats, (..., channels)."""
    low, high = windows.min(axis=-2, keepdims=True), windows.max(axis=-2, keepdims=True)
    bins = np.minimum(
        (windows - low) * _AMPLITUDE_BINS // (high - low + _TINY), _AMPLITUDE_BINS - 1
    )
    shares = np.stack([(bins == one).mean(axis=-2) for one in range(_AMPLITUDE_BINS)])
    return -(shares * np.log(shares + _TINY)).sum(axis=0)


def published_features(windows: Floats) -> Floats:
    """Return Moussaoui and Latreche's features, shape (..., channels, `FEATURES`).

    They are the logarithms of the four powers and of (θ+α)/β, (δ+θ)/(α+β) and θ/β, then entropy.
    """
    delta, theta, alpha, beta = powers = band_powers(windows) + _TINY
    ratios = (theta + alpha) / beta, (delta + theta) / (alpha + beta), theta / beta
    return np.stack([*np.log(powers), *np.log(ratios), shannon_entropy(windows)], axis=-1)


@functools.lru_cache(maxsize=4)
def _taper(samples: int) -> Floats:
    hann = np.hanning(samples + 1)[:-1, None]
    return hann * np.sqrt(2 / samples / (hann**2).sum())
