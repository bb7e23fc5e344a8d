"""Reading the attention value, once for each of the headset's updates."""

from collections import deque
from typing import NamedTuple

from bci_wheelchair_decoding.attention.settings import FILTERS

UPDATE_S = 1.0
_JITTER_S = 0.3


class Reading(NamedTuple):
    """One update of the attention value."""

    level: float
    """After the filter."""
    drop: float
    """How far the unfiltered value fell from the update before."""


class AttentionMeter:
    """The value is held between updates, so an update shows as a change, or as time passing."""

    def __init__(self, filter_name: str) -> None:
        self._weights = FILTERS[filter_name]
        self._values: deque[float] = deque(maxlen=max(2, len(self._weights)))
        self._age_s = 0.0

    @property
    def memory_s(self) -> float:
        """How far back the values behind a level reach."""
        return len(self._weights) * UPDATE_S

    def read(self, value: float, elapsed_s: float) -> Reading | None:
        """Take the value now. Returns None between updates, and until the filter is full."""
        self._age_s += elapsed_s
        if not self._values or value != self._values[0] or elapsed_s >= UPDATE_S:
            self._age_s = 0.0
        elif self._age_s >= UPDATE_S + _JITTER_S:
            self._age_s -= UPDATE_S
        else:
            return None
        previous = self._values[0] if self._values else value
        self._values.appendleft(value)
        if len(self._values) < len(self._weights):
            return None
        level = sum(w * v for w, v in zip(self._weights, self._values, strict=False))
        return Reading(level, previous - value)

    def forget(self) -> None:
        """Start again, after a spell with no value."""
        self._values.clear()
