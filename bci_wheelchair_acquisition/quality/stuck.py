"""Finding signal that has stopped following the scalp: flat, railed or repeating."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.eeg import Fault, FaultMask

_NEAR_RAIL = 0.98
_CLIPPED_SHARE = 0.6


def stuck_faults(past: Floats, windows: Floats, hop: int, rail_uv: float) -> FaultMask:
    """Return FLAT and RAILED, shaped (windows, channels).

    `windows` is (windows, samples, channels). They end `hop` samples apart, the last of them
    where `past` ends, which reaches as far back as a repeat is looked for.
    """
    high, low = windows.max(axis=1), windows.min(axis=1)
    flat = high == low
    at_an_extreme = (windows == high[:, None]) | (windows == low[:, None])
    clipped = at_an_extreme.sum(axis=1) > max(_CLIPPED_SHARE * windows.shape[1], 8)
    nearest_uv = np.maximum(low, -high)
    at_rail = (nearest_uv > _NEAR_RAIL * rail_uv) & (nearest_uv < rail_uv / _NEAR_RAIL)
    frozen = flat | _repeats(past, hop, windows.shape[1], ~flat)
    return (frozen * Fault.FLAT.value | (at_rail | clipped & ~flat) * Fault.RAILED.value).astype(
        np.uint8
    )


def _repeats(past: Floats, hop: int, length: int, wanted: Booleans) -> Booleans:
    """Say which windows are an exact copy of earlier signal, as from a buffer read twice."""
    count, channels = wanted.shape
    ends = len(past) - 1 - hop * np.arange(count)[::-1]
    reach = int(ends[0]) - length + 1
    earlier = sliding_window_view(past[length - 1 : -1], reach, axis=0)[::hop].swapaxes(1, 2)
    newest = np.where(wanted, past[ends], np.nan)
    # Few earlier samples equal the newest one, and each step back rules out nearly all the rest.
    window, offset = np.divmod(np.flatnonzero(earlier == newest[:, None]), reach * channels)
    copy = ends[window] * channels + offset % channels
    original = (window * hop + length - 1) * channels + offset
    values = past.reshape(-1)
    for back in range(channels, length * channels, channels):
        if not len(copy):
            break
        same = values[copy - back] == values[original - back]
        copy, original = copy[same], original[same]
    repeats = np.zeros(wanted.shape, bool)
    repeats[(copy // channels - ends[0]) // hop, copy % channels] = True
    return repeats
