"""Endless noise with a chosen spectrum."""

from collections.abc import Callable

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

HOP_S = 2.0


class ColouredNoise:
    """Independent sources of unit variance, made by overlapping FFT-shaped segments."""

    def __init__(
        self,
        amplitude: Callable[[Floats], Floats],
        sources: int,
        rate_hz: float,
        seed: np.random.SeedSequence,
    ) -> None:
        self._random = np.random.default_rng(seed)
        self._hop = round(HOP_S * rate_hz)
        gains = amplitude(np.fft.rfftfreq(2 * self._hop, 1 / rate_hz))
        self._gains = (gains / np.sqrt(np.mean(gains**2)))[:, np.newaxis]
        # Sine windows half overlapped keep the variance level.
        self._window = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop))[
            :, np.newaxis
        ]
        self._ready: Floats = np.empty((0, sources))
        self._tail = self._segment()[self._hop :]

    def take(self, samples: int) -> Floats:
        """Return the next samples, shape (samples, sources)."""
        while len(self._ready) < samples:
            segment = self._segment()
            self._ready = np.concatenate([self._ready, self._tail + segment[: self._hop]])
            self._tail = segment[self._hop :]
        taken, self._ready = self._ready[:samples], self._ready[samples:]
        return taken

    def _segment(self) -> Floats:
        white = self._random.standard_normal((2 * self._hop, self._ready.shape[1]))
        return self._window * np.fft.irfft(self._gains * np.fft.rfft(white, axis=0), axis=0)


def pink(frequencies_hz: Floats) -> Floats:
    """Return the amplitudes of EEG's background: power falls a little faster than 1/f."""
    return np.maximum(frequencies_hz, 1.0) ** -0.7


def peak(centre_hz: float, width_hz: float) -> Callable[[Floats], Floats]:
    """Return the amplitudes of a rhythm."""
    return lambda frequencies_hz: np.exp(-0.5 * ((frequencies_hz - centre_hz) / width_hz) ** 2)
