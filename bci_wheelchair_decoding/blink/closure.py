"""Two signs that the eyes are being held shut."""

from collections import deque

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

HOLD_S = 1.5
"""Longer than the slowest deliberate blink."""
EDGE_S = 0.25
CALM_BEFORE_S = 0.75
LID_WINDOW_S = CALM_BEFORE_S + 2 * EDGE_S + HOLD_S
LID_CONTEXT_S = LID_WINDOW_S + 2.0
MIN_STEP_UV = 120.0
STEP_FRACTION = 0.7
"""Of a blink's height: shutting the lids moves the signal as far as a blink, a glance less."""
REOPENING_FRACTION = 0.4

ALPHA_WINDOW_S = 6.0
UNBLINKING_S = 10.0
"""Some people show as much alpha with their eyes open, but then they blink."""
_ALPHA_HZ, _BELOW_HZ, _ABOVE_HZ = slice(8, 13), slice(5, 8), slice(14, 21)


def lids_stayed_shut(
    signal_uv: Floats, rate_hz: float, blink_height_uv: float, *, after_blink: bool
) -> bool:
    """Return whether the last `LID_WINDOW_S` hold the first half of a blink and no second half.

    The signal is smoothed, with blinks pointing up, and reaches back `LID_CONTEXT_S` if it can.
    Only quick edges count, so an amplifier's high-pass may let the step sag.
    """
    edge, calm = round(EDGE_S * rate_hz), round(CALM_BEFORE_S * rate_hz)
    first = len(signal_uv) - round(LID_WINDOW_S * rate_hz)
    if first < 0:
        return False
    least_uv = max(MIN_STEP_UV, STEP_FRACTION * blink_height_uv)
    swings_uv = signal_uv[first + edge :] - signal_uv[first:-edge]
    if np.ptp(swings_uv) < least_uv:
        return False
    drift_uv = np.median(swings_uv)
    swings_uv = swings_uv - drift_uv
    closing = calm + int(swings_uv[calm : calm + edge].argmax())
    step_uv = swings_uv[closing]
    if (
        step_uv < least_uv
        or np.abs(swings_uv[closing + edge :]).max() > REOPENING_FRACTION * step_uv
    ):
        return False
    if not after_blink:  # an edge just before would make this the end of a glance downward
        return bool(np.abs(swings_uv[: closing - edge]).max() < REOPENING_FRACTION * step_uv)
    # The climb back from a blink's undershoot is a step too, but it ends at the old level.
    level_uv = (signal_uv - drift_uv * np.arange(len(signal_uv)) / edge)[: first + closing + edge]
    return bool(level_uv[-1] - np.median(level_uv) > step_uv / 2)


class AlphaMeter:
    """How far alpha stands above the bands on either side, as it does behind closed eyes."""

    def __init__(self, rate_hz: float) -> None:
        self._taper = np.hanning(round(rate_hz))  # one second, so bins are 1 Hz apart
        self._held_uv: Floats = np.empty(0)
        self._powers: deque[list[float]] = deque(maxlen=round(2 * ALPHA_WINDOW_S) - 1)
        self.ratio = 0.0
        """Over the last `ALPHA_WINDOW_S`; 0 until there has been that much."""

    def push(self, signal_uv: Floats) -> None:
        """Take samples of one channel."""
        self._held_uv = np.concatenate([self._held_uv, signal_uv])
        size = len(self._taper)
        while len(self._held_uv) >= size:
            second_uv = self._held_uv[:size]
            power = np.abs(np.fft.rfft((second_uv - second_uv.mean()) * self._taper)) ** 2
            self._powers.append([power[band].mean() for band in (_ALPHA_HZ, _BELOW_HZ, _ABOVE_HZ)])
            self._held_uv = self._held_uv[size // 2 :]
            if len(self._powers) == self._powers.maxlen:
                alpha, below, above = np.median(self._powers, axis=0)
                self.ratio = float(alpha / max(np.sqrt(below * above), 1.0))
