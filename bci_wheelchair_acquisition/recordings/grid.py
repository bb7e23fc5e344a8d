"""Lays the chunks of a live stream back onto an even time grid.

A decoder cuts its steps by the sample counter, and takes rows of NaN as it takes a jump in the
counter. So a row's number must equal its counter, or differ from it by whole seconds.
"""

import numpy as np

from bci_wheelchair_acquisition.recordings.draft import Draft, Warn, check_size
from bci_wheelchair_interfaces.eeg import EegChunk, Fault
from bci_wheelchair_interfaces.errors import InputError

MAX_GAP_S = 60.0
"""A longer gap, or a restart of the counter, is kept as the shortest gap of the same phase."""

_SPARE_GAP_VALUES = 20_000_000
_GAP_ROWS_PER_SAMPLE = 10
_NAN = np.float32("nan").tobytes()


class SampleGrid:
    """Collects chunks that have the channels and rate of the first."""

    def __init__(self) -> None:
        self.rows = 0
        self._first: EegChunk | None = None
        self._next_index = 0
        self._gap_rows = self._shortened_gaps = self._strangers = 0
        # These grow in place, where joining a list of arrays would need the memory twice.
        self._values, self._faults = bytearray(), bytearray()

    def add(self, chunk: EegChunk) -> bool:
        """Append a chunk after whatever gap comes before it; return whether it belongs here."""
        first = self._first = chunk if self._first is None else self._first
        if (chunk.channels, chunk.rate_hz) != (first.channels, first.rate_hz):
            self._strangers += 1
            return False
        width, gap = len(chunk.channels), self._gap_before(chunk)
        self._gap_rows += gap
        self.rows += gap + len(chunk)
        check_size(self.rows, width)
        excess = self._gap_rows - _GAP_ROWS_PER_SAMPLE * (self.rows - self._gap_rows)
        if excess * width > _SPARE_GAP_VALUES:
            raise InputError("its sample counter jumps so often that it is nearly all gaps")
        self._values += _NAN * (gap * width) + np.asarray(chunk.samples_uv, np.float32).tobytes()
        self._faults += bytes([Fault.LOST]) * (gap * width)
        self._faults += (
            bytes(len(chunk) * width) if chunk.faults is None else chunk.faults.tobytes()
        )
        self._next_index = chunk.end_index
        return True

    def draft(self, warn: Warn) -> Draft:
        """Return what has been added, which must be something."""
        assert self._first is not None
        channels = list(self._first.channels)
        if self._strangers:
            warn(f"{self._strangers} messages with other channels or another rate were left out")
        if self._shortened_gaps:
            warn(
                f"its sample counter restarts or skips over {MAX_GAP_S:g} s in "
                f"{self._shortened_gaps} places, each kept as a short gap"
            )
        return Draft(
            np.frombuffer(self._values, np.float32).reshape(-1, len(channels)),
            channels,
            self._first.rate_hz,
            [1.0] * len(channels),
            faults=np.frombuffer(self._faults, np.uint8).reshape(-1, len(channels)),
        )

    def _gap_before(self, chunk: EegChunk) -> int:
        gap = chunk.first_index - self._next_index
        if 0 <= gap <= MAX_GAP_S * chunk.rate_hz:
            return gap
        whole_s = next((s for s in range(1, 11) if (s * chunk.rate_hz) % 1 == 0), 1)
        period = max(1, round(whole_s * chunk.rate_hz))
        if not self.rows:
            return gap % period
        self._shortened_gaps += 1
        return gap % period or period
