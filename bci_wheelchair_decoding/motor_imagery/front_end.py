"""What every imagery method does first: subtract the eyes, then filter into bands."""

from collections.abc import Iterator, Sequence

import numpy as np

from bci_wheelchair_decoding.classifiers import Stored
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_decoding.signal.filters import FilterBank, band_passes
from bci_wheelchair_interfaces.arrays import Booleans, Floats

MAX_BANDS = 16

_OCULAR_BAND_HZ = (0.5, 5.0)  # where blinks and eye movements outweigh the brain
_OCULAR_RIDGE = 0.01  # Fp1 and Fp2 are nearly the same signal


def fit_eye_removal(signals: Sequence[Floats], eyes: Booleans, rate_hz: float) -> Floats:
    """Return a matrix, (channels, channels that are not `eyes`), that regresses the eyes out.

    It acts on each sample alone, so it is causal and adds no delay.
    """
    mixing = np.eye(len(eyes))[:, ~eyes]
    if not eyes.any():
        return mixing
    sections = band_passes([_OCULAR_BAND_HZ], rate_hz, 2)
    slow = (FilterBank(sections).push(signal)[0] for signal in signals)
    products = np.sum([part[:, eyes].T @ part for part in slow], axis=0)
    among_eyes = products[:, eyes]
    ridge = _OCULAR_RIDGE * np.diag(np.diag(among_eyes))
    mixing[eyes] = -np.linalg.lstsq(among_eyes + ridge, products[:, ~eyes], rcond=None)[0]
    return mixing


class FrontEnd:
    """Runs a model's `eye_removal` and `filters` over one stream."""

    def __init__(self, arrays: Arrays, channels: int, rate_hz: float) -> None:
        stored = Stored(arrays)
        self._mixing = stored.floats("eye_removal", channels, None)
        sections = stored.floats("filters", None, None, 6)
        self.bands, self.channels = len(sections), self._mixing.shape[1]
        stored.require("eye_removal", self.channels <= channels, "has too many columns")
        stored.require("filters", self.bands <= MAX_BANDS, "has too many bands")
        self._bank = FilterBank(sections)
        self.memory_s = self._bank.memory_samples / rate_hz

    def push(self, block_uv: Floats) -> Floats:
        """Turn a block, (samples, channels), into (bands, samples, scalp channels)."""
        return self._bank.push(block_uv @ self._mixing)


def piece_covariances(
    arrays: Arrays, signals: Sequence[Floats], rate_hz: float, piece_s: float
) -> Iterator[Floats]:
    """Yield the covariances, (bands, channels, channels), of consecutive pieces of signals."""
    size = int(piece_s * rate_hz)
    for signal in signals:
        front_end = FrontEnd(arrays, signal.shape[1], rate_hz)
        for start in range(0, len(signal) - size + 1, size):
            piece = front_end.push(signal[start : start + size])
            yield piece.swapaxes(1, 2) @ piece / size
