"""Watching the forehead for blinks and for eyes held shut."""

from typing import NamedTuple

from bci_wheelchair_decoding.blink import closure
from bci_wheelchair_decoding.blink.detector import Blink, BlinkDetector
from bci_wheelchair_decoding.blink.profile import BlinkProfile
from bci_wheelchair_interfaces.arrays import Floats

LID_TRAVEL_S = 0.2
"""How long before its peak a blink begins."""


class Sighting(NamedTuple):
    """What one block of signal completed."""

    now_s: float
    blinks: list[Blink]
    shut: bool

    @property
    def peaks_s(self) -> list[float]:
        """When each blink peaked."""
        return [blink.peak_s for blink in self.blinks]

    def span_s(self, first_peak_s: float) -> float:
        """Return how far back the EEG reaches for a gesture whose first blink peaked then."""
        return min(self.now_s, self.now_s - first_peak_s + LID_TRAVEL_S)


class EyeWatcher:
    """Averages the forehead channels, which cancels glances to the side. Times count from 0."""

    def __init__(self, rate_hz: float, profile: BlinkProfile) -> None:
        self._rate_hz = rate_hz
        self._profile = profile
        self._detector = BlinkDetector(rate_hz, profile)
        self._alpha = closure.AlphaMeter(rate_hz)
        self._samples = 0
        self._blink_s = self._shut_s = -closure.LID_WINDOW_S

    def watch(self, block_uv: Floats) -> Sighting:
        """Take the next block, shape (samples, forehead channels)."""
        signal_uv = block_uv.mean(axis=1)
        self._samples += len(signal_uv)
        now_s = self._samples / self._rate_hz
        self._alpha.push(signal_uv)
        if blinks := self._detector.push(signal_uv):
            self._blink_s = blinks[-1].peak_s
        if shut := self._lids_are_down(now_s) or self._alpha_is_high(now_s):
            self._shut_s = now_s
        return Sighting(now_s, blinks, shut)

    def _lids_are_down(self, now_s: float) -> bool:
        # The closing edge must be no part of a blink, nor of a closure already reported.
        if now_s - max(self._blink_s, self._shut_s) < closure.HOLD_S + 2 * closure.EDGE_S:
            return False
        detector = self._detector
        signal_uv, polarity = detector.recent_uv(closure.LID_CONTEXT_S), detector.polarity
        after_blink = now_s - self._blink_s < closure.LID_WINDOW_S + LID_TRAVEL_S
        return any(
            closure.lids_stayed_shut(
                sign * signal_uv, detector.rate_hz, detector.height_uv, after_blink=after_blink
            )
            for sign in ([polarity] if polarity else [1, -1])
        )

    def _alpha_is_high(self, now_s: float) -> bool:
        unblinking_s = now_s - max(0.0, self._blink_s, self._shut_s)
        high = self._alpha.ratio > self._profile.closed_alpha_ratio
        return high and unblinking_s > closure.UNBLINKING_S
