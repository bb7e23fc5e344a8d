"""Two signs that the eyes are being held shut."""

from collections import deque

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

HOLD_S = 1.5
"""Longer than the slowest deliberate blink."""
EDGE_S = 0.25
CALM_BEFORE_S = 0.75
LID_WINDOW_S = CALM_BEFORE_S + 2 * EDGE_S + HOLD_S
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

    The signal is smoothed, with blinks pointing up. Only quick edges count, so an amplifier's
    high-pass may let the step sag. An edge just before would make the step the end of a glance
    downward, unless that edge is known to be a blink's.
    """
    edge, calm = round(EDGE_S * rate_hz), round(CALM_BEFORE_S * rate_hz)
    if len(signal_uv) < round(LID_WINDOW_S * rate_hz):
        return False
    least_uv = max(MIN_STEP_UV, STEP_FRACTION * blink_height_uv)
    swings_uv = signal_uv[edge:] - signal_uv[:-edge]
    if np.ptp(swings_uv) < least_uv:
        return False
    swings_uv = swings_uv - np.median(swings_uv)  # drift
    closing = calm + int(swings_uv[calm : calm + edge].argmax())
    step_uv = swings_uv[closing]
    others_uv = np.r_[
        swings_uv[: 0 if after_blink else closing - edge], swings_uv[closing + edge :]
    ]
    return bool(step_uv > least_uv and np.abs(others_uv).max() < REOPENING_FRACTION * step_uv)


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
