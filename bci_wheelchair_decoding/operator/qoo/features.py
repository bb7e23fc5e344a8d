"""The indicators of Wang et al.: four wavelet band powers and sample entropy."""

import numpy as np
import pywt

from bci_wheelchair_decoding.operator.qoo.sample_entropy import sample_entropy
from bci_wheelchair_interfaces.arrays import Floats

RATE_HZ = 128
CONTEXT_S = 30
FEATURES = 5

_WAVELET = pywt.Wavelet("dmey")
_LEVELS = 7
_BAND_LEVELS = ((5, 6, 7), (4,), (3,), (2,))  # 0.5-4, 4-8, 8-16 and 16-32 Hz
_TINY = 1e-30


def wavelet_powers(signal_uv: Floats) -> Floats:
    """Return delta, theta, alpha and beta power in µV², of whole seconds at `RATE_HZ`.

    The transform is orthogonal, so a level's coefficients hold the energy of its reconstruction.
    """
    energies, rest = {}, signal_uv
    for level in range(1, _LEVELS + 1):
        rest, detail = pywt.dwt(rest, _WAVELET, mode="periodization")
        energies[level] = detail @ detail
    return np.array([sum(map(energies.__getitem__, own)) for own in _BAND_LEVELS]) / len(signal_uv)


def indicators(signal_uv: Floats) -> Floats:
    """Return the logarithms of the four powers, then the sample entropy."""
    return np.append(np.log(wavelet_powers(signal_uv) + _TINY), sample_entropy(signal_uv))
