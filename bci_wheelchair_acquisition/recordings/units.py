"""Brings samples to µV, and catches a unit that is blank or wrong."""

import math

import numpy as np

from bci_wheelchair_acquisition.recordings.draft import Draft, Warn
from bci_wheelchair_acquisition.recordings.options import MICROVOLTS_PER
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL

TYPICAL_UV = 20.0
PLAUSIBLE_UV = (0.2, 2000.0)
"""Two decades either side of typical, where a wrong prefix is three."""

_WINDOWS = 60
_SPELLINGS = {
    "V": ("v", "volt", "volts"),
    "mV": ("mv", "millivolt", "millivolts"),
    "uV": ("uv", "µv", "μv", "microv", "microvolt", "microvolts", "muv"),
    "nV": ("nv", "nanovolt", "nanovolts"),
}
_MISREAD_MICRO = ("Âµ", "Î¼", "\x83Ê")  # UTF-8 and Shift JIS in a Latin-1 field


def microvolts_per(unit: str) -> float | None:
    """Return what one of a file's units is in µV, or None if it is not a voltage."""
    for spelling in _MISREAD_MICRO:
        unit = unit.replace(spelling, "u")
    word = unit.strip().lower()
    return next((MICROVOLTS_PER[name] for name, words in _SPELLINGS.items() if word in words), None)


def convert_to_microvolts(draft: Draft, unit: str, warn: Warn) -> None:
    """Scale a draft in place: by the user's unit, else the file's, else the one that fits."""
    voltages = np.array([name != ATTENTION_CHANNEL for name in draft.channels])
    scales = np.array([scale or math.nan for scale in draft.microvolts_per])
    if unit != "auto":
        scales[:] = MICROVOLTS_PER[unit]
    scales[~voltages] = 1.0
    amplitudes = np.where(voltages, _amplitudes(draft.values, draft.rate_hz), math.nan)

    if (blank := np.isnan(scales)).any():
        guess = _fitting_unit(_typical(amplitudes[blank]))
        scales[blank] = MICROVOLTS_PER[guess]
        if guess != "uV" or draft.should_state_unit:
            warn(f"it states no unit; taken as {guess}, which fits its amplitude (see --unit)")

    amplitude_uv = _typical(amplitudes * scales)
    if amplitude_uv < PLAUSIBLE_UV[0] or amplitude_uv > PLAUSIBLE_UV[1]:
        better = _nearest_unit(_typical(amplitudes), tuple(MICROVOLTS_PER))
        warn(
            f"its amplitude of {amplitude_uv:.3g} µV is implausible for EEG: the unit may be "
            f"wrong (--unit {better} would fit), or the electrodes were off"
        )
    if (scales != 1).any():
        draft.values *= scales.astype(np.float32)


def _fitting_unit(amplitude: float) -> str:
    # Large values are more often a loose electrode than nanovolts.
    return _nearest_unit(amplitude, ("mV", "V")) if amplitude < PLAUSIBLE_UV[0] else "uV"


def _nearest_unit(amplitude: float, units: tuple[str, ...]) -> str:
    return min(units, key=lambda unit: abs(math.log(amplitude * MICROVOLTS_PER[unit] / TYPICAL_UV)))


def _amplitudes(values: Floats, rate_hz: float) -> list[float]:
    """Return each channel's usual deviation within a second, which no DC offset changes."""
    size = max(2, round(rate_hz))
    starts = np.unique(np.linspace(0, max(0, len(values) - size), _WINDOWS).astype(int))
    spreads = np.array([np.nanstd(values[at : at + size], axis=0, dtype=float) for at in starts])
    return np.nanmedian(spreads, axis=0).tolist()


def _typical(amplitudes: Floats) -> float:
    """Return the median of those that are neither flat nor missing, or NaN."""
    live = amplitudes[np.isfinite(amplitudes) & (amplitudes > 0)]
    return float(np.median(live)) if len(live) else math.nan
