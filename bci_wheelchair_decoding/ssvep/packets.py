"""Wavelet packets, by PyWavelets, for all the nodes of a level at once.

The transform is periodic, hence orthogonal; signals lie along the last axis, and their length is a
multiple of the number of nodes.
"""

import numpy as np
import pywt

from bci_wheelchair_interfaces.arrays import Floats, Integers

_MODE = "periodization"
_MAD_PER_SIGMA = 0.6745


def decompose(signals: Floats, wavelet: str, level: int) -> Floats:
    """Return the nodes in the tree's own order, shape (..., nodes, coefficients)."""
    nodes = signals[..., None, :]
    for _ in range(level):
        children = np.stack(pywt.dwt(nodes, wavelet, _MODE), axis=-2)
        nodes = children.reshape(*signals.shape[:-1], -1, children.shape[-1])
    return nodes


def reconstruct(nodes: Floats, wavelet: str) -> Floats:
    """Undo `decompose`."""
    while nodes.shape[-2] > 1:
        nodes = pywt.idwt(nodes[..., ::2, :], nodes[..., 1::2, :], wavelet, _MODE)
    return nodes[..., 0, :]


def nodes_between(low_hz: float, high_hz: float, rate_hz: float, level: int) -> Integers:
    """Return the nodes that cover a band. The tree orders its bands by Gray code."""
    count = 2**level
    first, last = (min(count - 1, int(2 * count * hz / rate_hz)) for hz in (low_hz, high_hz))
    bands = np.arange(first, last + 1)
    return bands ^ (bands >> 1)


def denoise(signals: Floats, wavelet: str, level: int) -> Floats:
    """Shrink each node by the soft threshold of least risk, by Stein's unbiased estimate."""
    nodes = decompose(signals, wavelet, level)
    finest = abs(nodes[..., nodes.shape[-2] // 2 :, :])
    sigma = np.median(finest, axis=(-2, -1), keepdims=True) / _MAD_PER_SIGMA
    return reconstruct(np.sign(nodes) * np.maximum(abs(nodes) - sure(nodes, sigma), 0), wavelet)


def sure(coefficients: Floats, sigma: Floats | float) -> Floats:
    """Return the SURE threshold along the last axis, which is kept, for noise of this size."""
    squares = np.sort(coefficients**2, axis=-1)
    count = squares.shape[-1]
    zeroed = np.arange(1, count + 1)
    risks = (count - 2 * zeroed) * sigma**2 + squares.cumsum(axis=-1) + (count - zeroed) * squares
    return np.sqrt(np.take_along_axis(squares, risks.argmin(axis=-1)[..., None], axis=-1))
