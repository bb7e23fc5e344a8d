"""Labelled recordings, cut into seconds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_wheelchair_decoding.cued.trials import Cue, refuse_shared_trials
from bci_wheelchair_decoding.operator.clean import clean_signal
from bci_wheelchair_decoding.operator.fatigue.labels import STATES, Labels
from bci_wheelchair_decoding.signal.filters import FilterBank
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

FEWEST_SECONDS = 20
"""Of each state, for anything to be held out."""

_ROUNDING_S = 0.05


@dataclass(frozen=True, eq=False)
class Examples:
    """Arrays with a row for each clean, labelled second, in the order of recordings and time."""

    windows: Floats
    """Shape (seconds, samples, channels)."""
    targets: Integers
    recordings: Integers
    times_s: Floats
    sittings: Integers
    apart: bool
    """Whether the sittings are known to be separate ones."""
    fault: str
    """Something that cost seconds; empty if nothing did."""

    @property
    def stretches(self) -> Integers:
        """A number for each run of seconds in one state and one recording."""
        changes = (np.diff(self.targets) != 0) | (np.diff(self.recordings) != 0)
        return np.concatenate([[0], np.cumsum(changes)])

    @property
    def holds_both_states(self) -> bool:
        """Whether there is enough of each state to learn from."""
        return bool(np.bincount(self.targets, minlength=len(STATES)).min() >= FEWEST_SECONDS)

    def require_both_states(self) -> None:
        """Refuse to go on with too little of a state."""
        counts = np.bincount(self.targets, minlength=len(STATES))
        if not self.holds_both_states:
            cause = f": {self.fault}" if self.fault else ""
            raise InputError(
                f"there are {counts.min()} s of clean {STATES[counts.argmin()]} EEG, "
                f"and each state needs {FEWEST_SECONDS} s{cause} "
                "(with --event-duration 0, a marker lasts until the next)"
            )


def collect_examples(
    recordings: Sequence[Recording],
    labels: Labels,
    channels: tuple[str, ...],
    rate_hz: float,
    band_pass: Floats | None = None,
) -> Examples:
    """Return the seconds that lie wholly in one state, cut after any filter has run."""
    signals = [clean_signal(recording, channels, rate_hz) for recording in recordings]
    refuse_shared_trials(recordings, [own[:1] for own in labels.spans], channels[0])
    size, parts = round(rate_hz), []
    for number, (signal, spans) in enumerate(zip(signals, labels.spans, strict=True)):
        samples = signal.samples_uv
        if band_pass is not None:
            samples = FilterBank(band_pass).push(samples)[0]
        whole = len(samples) // size * size
        starts_s, ends_s = signal.times_s[:whole:size], signal.times_s[size - 1 : whole : size]
        targets = _targets(spans, starts_s + _ROUNDING_S)
        kept = (targets >= 0) & (targets == _targets(spans, ends_s - _ROUNDING_S))
        windows = samples[:whole].reshape(-1, size, len(channels))[kept]
        parts.append((windows, targets[kept], np.full(len(windows), number), starts_s[kept]))
    windows, targets, numbers, times_s = (np.concatenate(part) for part in zip(*parts, strict=True))
    fault = max(signal.fault for signal in signals)
    return Examples(
        windows, targets, numbers, times_s, labels.sittings[numbers], labels.apart, fault
    )


def _targets(spans: Sequence[Cue], times_s: Floats) -> Integers:
    """Return the state at each time, or -1. Where spans overlap, the later one holds."""
    targets = np.full(len(times_s), -1)
    for span in spans:
        start, stop = np.searchsorted(times_s, [span.onset_s, span.end_s])
        targets[start:stop] = STATES.index(span.label)
    return targets
