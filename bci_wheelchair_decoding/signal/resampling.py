"""Changing a stream's sampling rate, causally."""

import math

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats, Integers

_LOBES = 8  # of the sinc, on each side: flat to 0.4 of the lower rate, and aliases 50 dB down
_KAISER_BETA = 5.0
_KERNEL_POINTS = np.linspace(-_LOBES, _LOBES, 2 * _LOBES * 512 + 1)
_KERNEL = np.sinc(_KERNEL_POINTS) * np.kaiser(len(_KERNEL_POINTS), _KAISER_BETA)
_PIECE_SAMPLES = 1024  # bounds the memory that a long block takes


class Resampler:
    """Windowed-sinc interpolation between any two rates, late by 8 samples of the lower one.

    With `hold`, each output is the latest input instead, which suits levels that are no waveform.
    """

    def __init__(self, from_hz: float, to_hz: float, *, hold: bool = False) -> None:
        self._from_hz, self._to_hz = from_hz, to_hz
        self._stretch = max(1.0, from_hz / to_hz)
        self._taps = 1 if hold or from_hz == to_hz else math.ceil(2 * _LOBES * self._stretch) + 1
        self._history: Floats | None = None
        self._taken = 0
        self._given = 0

    @property
    def memory_s(self) -> float:
        """How far back the input behind an output sample reaches."""
        return (self._taps - 1) / self._from_hz

    def push(self, block: Floats) -> Floats:
        """Take a block, shape (samples, channels), and return the samples now due, if any."""
        if self._from_hz == self._to_hz or not len(block):
            return block
        if len(block) > _PIECE_SAMPLES:
            starts = range(0, len(block), _PIECE_SAMPLES)
            return np.concatenate([self.push(block[i : i + _PIECE_SAMPLES]) for i in starts])
        if self._history is None:
            self._history = np.repeat(block[:1].astype(float), self._taps, axis=0)
        known = np.concatenate([self._history, block])
        self._history = known[-self._taps :]
        self._taken += len(block)
        due = math.ceil(self._taken * self._to_hz / self._from_hz)
        positions = np.arange(self._given, due) * self._from_hz / self._to_hz
        self._given = due
        latest = np.minimum(positions.astype(int), self._taken - 1)
        rows = latest - (self._taken - len(known))
        if self._taps == 1:
            return known[rows]
        return self._interpolate(known, rows, positions - latest)

    def _interpolate(self, known: Floats, rows: Integers, fractions: Floats) -> Floats:
        ages = np.arange(self._taps)
        lobes = (fractions[:, None] + ages) / self._stretch - _LOBES
        weights = np.interp(lobes, _KERNEL_POINTS, _KERNEL)
        # A gain of exactly 1 at every phase, or an electrode's offset would turn into a tone.
        weights /= weights.sum(axis=1, keepdims=True)
        return (weights[:, None, :] @ known[rows[:, None] - ages])[:, 0]
