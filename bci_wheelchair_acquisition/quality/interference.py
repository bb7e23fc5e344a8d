"""Finding hum, muscle and dead electrodes, each against what is usual for that electrode."""

import functools

import numpy as np

from bci_wheelchair_acquisition.quality.settings import QualitySettings
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.eeg import Fault, FaultMask

_BRAIN_TOP_HZ = 30.0
_MAINS_HZ = (50.0, 60.0)
_MIN_MUSCLE_DIMENSIONS = 4
_WINDOWS_PER_UPDATE = 10
_UPDATES_KEPT = 60
_DEAD_RATIO = 100.0


class Interference:
    """Splits each window's power into brain, hum and the rest, which is mostly muscle."""

    def __init__(self, settings: QualitySettings, rate_hz: float, length: int, channels: int):
        self._settings = settings
        self._basis, self._brain_dimensions, self._hum_dimensions = _bands(rate_hz, length)
        self._sees_muscle = length - len(self._basis) >= _MIN_MUSCLE_DIMENSIONS
        self._since_update = np.empty((0, 2, channels))
        self._levels = np.empty((0, 2, channels))
        self._usual = np.full((2, channels), np.nan)

    @property
    def usual_uv(self) -> Floats:
        """Each channel's ordinary amplitude below 30 Hz; NaN until it is known."""
        return np.sqrt(self._usual[0])

    def faults(self, windows: Floats, stuck: FaultMask) -> FaultMask:
        """Judge the next windows, (windows, samples, channels). Stuck ones teach nothing."""
        centred = windows - windows.mean(axis=1, keepdims=True, dtype=float)
        parts = np.square(self._basis @ centred) / windows.shape[1]
        brain = parts[:, : self._brain_dimensions].sum(axis=1)
        hum = parts[:, self._brain_dimensions :][:, : self._hum_dimensions].sum(axis=1)
        muscle = np.square(centred).mean(axis=1) - parts.sum(axis=1)
        powers = np.where(stuck[:, None], np.nan, np.stack([brain, muscle], axis=1))
        usual_brain, usual_muscle = self._usual_before_each(powers).swapaxes(0, 1)

        dead = (brain + hum + muscle) * _DEAD_RATIO**2 < usual_brain
        humming = hum > self._settings.mains_ratio**2 * np.maximum(brain, usual_brain)
        tense = muscle > self._settings.muscle_ratio**2 * usual_muscle
        tense &= (muscle > 0.25 * brain) & (muscle > 0.01 * hum) & self._sees_muscle
        faults = dead * Fault.FLAT.value | humming * Fault.MAINS.value | tense * Fault.MUSCLE.value
        return faults.astype(np.uint8)

    def _usual_before_each(self, powers: Floats) -> Floats:
        usual = np.empty_like(powers)
        start = 0
        while start < len(powers):
            stop = start + _WINDOWS_PER_UPDATE - len(self._since_update)
            usual[start:stop] = self._usual
            self._since_update = np.concatenate([self._since_update, powers[start:stop]])
            if len(self._since_update) == _WINDOWS_PER_UPDATE:
                level = self._since_update.mean(axis=0, keepdims=True)
                self._levels = np.concatenate([self._levels[1 - _UPDATES_KEPT :], level])
                self._since_update = self._since_update[:0]
                self._usual = _median_of_known(self._levels)
            start = stop
        return usual


def _median_of_known(levels: Floats) -> Floats:
    """Return the lower median along the first axis, as `np.nanmedian` would but faster."""
    known = (levels == levels).sum(axis=0, keepdims=True)
    return np.take_along_axis(np.sort(levels, axis=0), np.maximum(known - 1, 0) // 2, axis=0)[0]


@functools.lru_cache(maxsize=8)
def _bands(rate_hz: float, length: int) -> tuple[Floats, int, int]:
    """Return orthonormal rows that span brain rhythms, hum and its harmonics, in that order.

    Projecting on these separates the bands in a window too short for a spectrum to do so.
    """
    times_s = np.arange(length) / rate_hz
    hum_hz = [hz + drift for hz in _MAINS_HZ for drift in (-0.1, 0.1) if hz < rate_hz / 2]
    harmonics_hz = [hz * order for hz in _MAINS_HZ for order in (2, 3) if hum_hz]
    basis, sizes = np.empty((0, length)), []
    for band_hz in (np.arange(0.0, _BRAIN_TOP_HZ), hum_hz, harmonics_hz):
        phases = 2 * np.pi * np.outer(band_hz, times_s)
        waves = np.concatenate([np.cos(phases), np.sin(phases)]) / np.sqrt(length)
        _, strengths, rows = np.linalg.svd(waves - waves @ basis.T @ basis, full_matrices=False)
        rows = rows[strengths > 0.02]
        basis = np.concatenate([basis, rows])
        sizes.append(len(rows))
    return basis, sizes[0], sizes[1]
