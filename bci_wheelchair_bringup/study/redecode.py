"""Decoding a bag's EEG again, with each step set beside the one that was published live."""

import bisect
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from bci_wheelchair_acquisition.bags.messages import stamp_s
from bci_wheelchair_decoding.live import LiveDecoding
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.settings import DecoderSettings
from bci_wheelchair_interfaces import eeg_table
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_interfaces.errors import InputError

_ROUNDING_S = 1e-5
MAX_WAIT_S = 30.0
"""A step that was published longer after its EEG belongs to another start of the stream."""


class LiveStep(NamedTuple):
    """What the decoder published."""

    stream_s: float
    sent_s: float
    window_s: float
    stamp_s: float


class Redecoder:
    """Feed it the bag's `eeg` and `qoo` in the order in which they were sent.

    Args:
        pipeline: The decoders.
        settings: The decoder node's.
        steps: Every step of the live drive.
        keeps_windows: Whether QoO changes the window at the very steps at which it did live.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        settings: DecoderSettings,
        steps: Sequence[LiveStep],
        *,
        keeps_windows: bool,
    ) -> None:
        self._pipeline, self._live = pipeline, LiveDecoding(pipeline, settings)
        self._steps, self._keeps_windows = sorted(steps), keeps_windows
        self._is_adaptive, self._has_qoo = settings.adaptive_window.enabled, False
        self._window_s = 0.0
        self.is_decoding = False

    def on_qoo(self, qoo: float) -> None:
        """Follow the rider's Quality of Operating."""
        self._has_qoo = self._is_adaptive
        if self._is_adaptive and not (self._keeps_windows and self._window_s):
            self._live.follow_qoo(qoo)

    def on_eeg(self, message: Any, sent_s: float) -> Iterator[tuple[LiveStep, Intent, float]]:
        """Yield each intent that has a live twin, with that twin and its own stamp."""
        try:
            chunk = eeg_table.unpack(message)
        except InputError:
            return
        if not self.is_decoding:  # raises for a model that does not fit, which a node only reports
            self._pipeline.connect(chunk)
            self.is_decoding = True
        span_s = chunk.first_index / chunk.rate_hz, chunk.end_index / chunk.rate_hz
        first = self._twin(*span_s, sent_s)
        if first and self._has_qoo and self._keeps_windows and first.window_s:
            self._window_s = first.window_s
            self._pipeline.request_window(first.window_s)
        now_s = first.sent_s if first else sent_s
        for intent, used_s in self._live.push(chunk, stamp_s(message), now_s, now_s):
            if twin := self._twin(intent.time_s - 2 * _ROUNDING_S, intent.time_s, sent_s):
                yield twin, intent, used_s

    def _twin(self, after_s: float, until_s: float, sent_s: float) -> LiveStep | None:
        """Return the first live step that ended in this span of the stream."""
        low, high = (bisect.bisect(self._steps, (s + _ROUNDING_S,)) for s in (after_s, until_s))
        near = [own for own in self._steps[low:high] if abs(own.sent_s - sent_s) < MAX_WAIT_S]
        return min(near, key=lambda own: abs(own.sent_s - sent_s), default=None)
