"""Sample entropy, exactly, by comparing 64 pairs of samples in each machine word."""

import math

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_interfaces.arrays import Floats

ORDER = 2
TOLERANCE = 0.2
"""In standard deviations of the signal."""

Words = NDArray[np.uint64]

_ROWS_AT_ONCE = 256  # keeps the work in the cache


def sample_entropy(signal: Floats) -> float:
    """Return -ln(A / B), where B pairs of templates match over two samples and A over three.

    Where none match over three, A is taken as 1, so that the answer is always finite.
    """
    size, templates = len(signal), len(signal) - ORDER
    tolerance = TOLERANCE * float(np.std(signal))
    if templates < 2 or not tolerance > 0:
        return 0.0
    order = np.argsort(signal)
    ranked = signal[order]
    # The samples near any one are neighbours in rank, so their set is a difference of two sets.
    first, last = np.empty(size, np.intp), np.empty(size, np.intp)
    first[order] = np.searchsorted(ranked, ranked - tolerance, "right")
    last[order] = np.searchsorted(ranked, ranked + tolerance, "left")
    words = math.ceil(templates / 64)
    lowest = _sets_of_lowest(order, words)
    shorter = longer = 0
    for start in range(0, templates, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE + ORDER)
        near = lowest.take(last[rows], axis=0) ^ lowest.take(first[rows], axis=0)
        # One row and one word further on is the next sample of both templates.
        matching = near[:-2, :words] & near[1:-1, 1 : words + 1]
        shorter += _count_bits(matching)
        longer += _count_bits(matching & near[2:, 2:])
    # Take out each template's match with itself, and with the pair at the end, which has no third.
    with_end = np.abs(signal[:-2] - signal[-2]), np.abs(signal[1:-1] - signal[-1])
    if templates % 64:
        shorter -= int(np.sum(np.maximum(*with_end) < tolerance))
    return math.log(max(shorter - templates, 2) / max(longer - templates, 2))


def _sets_of_lowest(order: NDArray[np.intp], words: int) -> Words:
    """Return, in row k, the set of the k lowest samples.

    Bit b of word w stands for sample b * words + w. Two more words continue that pattern.
    """
    samples = np.arange(64) * words + np.arange(words + ORDER)[:, None]
    word, bit = np.nonzero(samples < len(order))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    sets = np.zeros((len(order) + 1, words + ORDER), np.uint64)
    sets[rank[samples[word, bit]] + 1, word] = np.uint64(1) << bit.astype(np.uint64)
    return np.bitwise_or.accumulate(sets, axis=0, out=sets)


def _count_bits(words: Words) -> int:
    if hasattr(np, "bitwise_count"):
        return int(np.bitwise_count(words).sum(dtype=np.uint32))
    return int(np.count_nonzero(np.unpackbits(words.view(np.uint8))))  # before NumPy 2
