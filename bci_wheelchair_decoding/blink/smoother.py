"""The forehead signal, smoothed and thinned to what the eyes put into it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bci_wheelchair_interfaces.arrays import Floats

SMOOTHING_S = 0.1
"""A Hann window of this length halves 10 Hz and has nulls at 50 and 60 Hz."""
NOMINAL_RATE_HZ = 80.0


class Smoother:
    """A streaming low-pass filter that keeps every few samples.

    It has no high-pass, which would ring after a blink and hide an eye that stays shut.
    """

    def __init__(self, rate_hz: float) -> None:
        window = np.hanning(round(SMOOTHING_S * rate_hz) + 1)[1:-1]
        self._window = window / window.sum()
        self._stride = max(1, round(rate_hz / NOMINAL_RATE_HZ))
        self._held_uv: Floats = np.empty(0)
        self.rate_hz = rate_hz / self._stride
        self.lead_s = (len(window) - 1) / 2 / rate_hz
        """The time in the input at which the first output sample is centred."""

    def push(self, signal_uv: Floats) -> Floats:
        """Take samples of one channel, and return the smoothed ones that they complete."""
        held_uv = np.concatenate([self._held_uv, signal_uv])
        if len(held_uv) < len(self._window):
            self._held_uv = held_uv
            return np.empty(0)
        smooth_uv = sliding_window_view(held_uv, len(self._window))[:: self._stride] @ self._window
        self._held_uv = held_uv[len(smooth_uv) * self._stride :]
        return smooth_uv
