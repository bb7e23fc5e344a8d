"""Finding blinks in one forehead signal, causally, by template correlation."""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bci_wheelchair_decoding.blink.profile import OWN_TEMPLATE_S, BlinkProfile
from bci_wheelchair_decoding.blink.smoother import Smoother
from bci_wheelchair_decoding.blink.templates import TemplateBank, generic_templates
from bci_wheelchair_interfaces.arrays import Floats

MIN_CORRELATION = 0.88
MIN_BALANCE = 0.4
"""The smaller of a blink's rise and fall over the larger. A glance has only one of them."""
FLOOR_FRACTION = 0.25
FLOOR_UV = (35.0, 80.0)
"""A blink must reach a fraction of the rider's usual height, kept within these limits."""
HEIGHT_MEMORY_S = 30.0
"""So that large artefacts cannot hide small blinks for good."""
NOISE_FACTOR = 5.5
HEIGHT_GROWTH_PER_S = 1.5
"""Slow waves are larger than quick ones in EEG, so a longer template needs a higher bump."""
NOISE_LAG_S = 0.08
HISTORY_S = 8.0
BASELINE_S = 1.0
MIN_GAP_S = 0.15
REBOUND_S = 0.25
VOTERS = 16
MAX_VOTE_UV = 200.0
"""So that one large artefact cannot outvote the blinks."""
TRAINED_VOTES = 2


@dataclass(frozen=True)
class Blink:
    """One blink, as soon as enough of its fall has been seen."""

    peak_s: float
    polarity: int


@dataclass
class _Bump:
    """A blink-shaped wave of either sign, measured anew each time that a template fits it."""

    sign: int
    peak: int
    height_uv: float = 0.0
    vote_uv: float = 0.0
    reported: bool = False


class BlinkDetector:
    """Reports each blink once. The result does not depend on how the signal is cut into blocks.

    The space between two blinks looks like a blink upside down. What tells them apart is that a
    blink leaves the baseline, so recent bumps vote on the polarity by how far they left it.
    """

    def __init__(self, rate_hz: float, profile: BlinkProfile) -> None:
        self._profile = profile
        self._smoother = Smoother(rate_hz)
        self.rate_hz = self._smoother.rate_hz
        """The rate of `recent_uv`."""
        templates = generic_templates(self.rate_hz)
        if profile.template is not None:
            places = np.linspace(0, len(profile.template) - 1, self._samples(OWN_TEMPLATE_S) + 1)
            templates.append(np.interp(places, range(len(profile.template)), profile.template))
        self._bank = TemplateBank(templates)
        self._lag = self._samples(NOISE_LAG_S)
        self._signal_uv: Floats = np.empty(0)
        self._in_blink = np.empty(0, dtype=bool)
        self._first = 0  # the place in the stream of `_signal_uv[0]`
        self._bumps: deque[_Bump] = deque(maxlen=VOTERS)

    @property
    def polarity(self) -> int:
        """1 if blinks point up, -1 if down, 0 while there is nothing to go by."""
        prior_uv = self._profile.polarity * TRAINED_VOTES * MAX_VOTE_UV
        return int(np.sign(prior_uv + sum(bump.sign * bump.vote_uv for bump in self._bumps)))

    @property
    def height_uv(self) -> float:
        """The usual height of the rider's blinks."""
        return self._usual_height_uv(len(self._signal_uv))

    def recent_uv(self, duration_s: float) -> Floats:
        """Return the end of the smoothed signal; less of it early in a stream."""
        return self._signal_uv[
            max(-self._first, len(self._signal_uv) - self._samples(duration_s)) :
        ]

    def push(self, signal_uv: Floats) -> list[Blink]:
        """Take finite samples of one channel, and return the blinks that they complete."""
        smooth_uv = self._smoother.push(signal_uv)
        if not len(smooth_uv):
            return []
        self._extend(smooth_uv)
        start = len(self._signal_uv) - len(smooth_uv)
        reach_uv = self._signal_uv[start + 1 - self._bank.length :]
        if np.ptp(reach_uv) < FLOOR_UV[0]:
            return []
        correlations = self._bank.correlate(sliding_window_view(reach_uv, self._bank.length))
        blinks = []
        for row, column in np.argwhere(np.abs(correlations) > MIN_CORRELATION).tolist():
            end = start + row + 1
            sign = 1 if correlations[row, column] > 0 else -1
            blinks.append(self._examine(end - self._bank.lengths[column], end, sign))
        return [blink for blink in blinks if blink]

    def _samples(self, duration_s: float) -> int:
        return round(duration_s * self.rate_hz)

    def _extend(self, smooth_uv: Floats) -> None:
        kept = self._samples(HISTORY_S)
        if not len(self._signal_uv):  # a level past, so that the first blink can be matched
            self._signal_uv = np.full(kept, smooth_uv[0])
            self._in_blink = np.ones(kept, dtype=bool)
            self._first = -kept
        self._first += len(self._signal_uv) - kept
        self._signal_uv = np.concatenate([self._signal_uv[-kept:], smooth_uv])
        self._in_blink = np.concatenate([self._in_blink[-kept:], np.zeros(len(smooth_uv), bool)])

    def _examine(self, start: int, end: int, sign: int) -> Blink | None:
        wave_uv = sign * self._signal_uv[start:end]
        top = int(wave_uv.argmax())
        height_uv, other_side_uv = sorted(wave_uv[top] - wave_uv[[0, -1]])
        growth = 1 + HEIGHT_GROWTH_PER_S * (end - start) / self.rate_hz
        floor_uv = median([*FLOOR_UV, FLOOR_FRACTION * self._usual_height_uv(end)])
        if height_uv < max(floor_uv * growth, MIN_BALANCE * other_side_uv):
            return None
        if height_uv < NOISE_FACTOR * self._noise_uv(end) * growth:
            return None

        departure_uv = min(height_uv, wave_uv[top] - sign * self._baseline_uv(start, start + top))
        vote_uv = min(departure_uv / growth, MAX_VOTE_UV)
        if self._is_rebound(self._first + start, sign, vote_uv):
            return None
        bump = self._bump_at(self._first + start, self._first + start + top, sign)
        bump.height_uv = max(bump.height_uv, height_uv)
        bump.vote_uv = max(bump.vote_uv, vote_uv)
        if sign != self.polarity:
            return None
        self._in_blink[start:end] = True
        if bump.reported:
            return None
        bump.reported = True
        return Blink(self._smoother.lead_s + bump.peak / self.rate_hz, sign)

    def _usual_height_uv(self, end: int) -> float:
        oldest = self._first + end - self._samples(HEIGHT_MEMORY_S)
        heights_uv = [b.height_uv for b in self._bumps if b.reported and b.peak > oldest]
        return median([self._profile.height_uv, *heights_uv])

    def _is_rebound(self, start: int, sign: int, vote_uv: float) -> bool:
        """Return whether a wave is the overshoot of the blink before it, or the space after it."""
        blink = next((bump for bump in reversed(self._bumps) if bump.reported), None)
        if blink is None or blink.sign == sign:
            return False
        return start < blink.peak + self._samples(REBOUND_S) and vote_uv < 2 * blink.vote_uv

    def _bump_at(self, start: int, peak: int, sign: int) -> _Bump:
        latest = next((bump for bump in reversed(self._bumps) if bump.sign == sign), None)
        if latest is None or latest.peak <= min(start, peak - self._samples(MIN_GAP_S)):
            latest = _Bump(sign, peak)
            self._bumps.append(latest)
        return latest

    def _baseline_uv(self, start: int, peak: int) -> float:
        """Return where the signal before `start` would have drifted to by `peak`."""
        places, lag = np.arange(start - self._samples(BASELINE_S), start), self._lag
        before_uv = self._signal_uv[places]
        slope = np.median(before_uv[lag:] - before_uv[:-lag]) / lag
        return float(np.median(before_uv + slope * (peak - places)))

    def _noise_uv(self, end: int) -> float:
        """Return the usual ripple between blinks: a long run must not raise its own threshold."""
        start, lag = end - self._samples(HISTORY_S), self._lag
        signal_uv = self._signal_uv[start:end]
        ripple_uv = signal_uv[lag:-lag] - (signal_uv[: -2 * lag] + signal_uv[2 * lag :]) / 2
        ripple_uv = ripple_uv[~self._in_blink[start + lag : end - lag]]
        return float(np.median(np.abs(ripple_uv))) if len(ripple_uv) > self.rate_hz / 2 else 0.0
