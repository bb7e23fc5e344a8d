"""Numbering a device's samples, so that what it lost shows."""

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.eeg import EegChunk, Fault, FaultMask, Origin

MAX_BRIDGED = 2
"""This many samples lost in a row are filled in. More are a break in the stream."""

_LOSS_WINDOW_S = 2.0
_FREQUENT_LOSS = 0.02


class SampleCounter:
    """Turns samples into chunks. A radio drops the odd packet, which must not stop the chair."""

    def __init__(
        self, channels: tuple[str, ...], rate_hz: float, origin: Origin, first_index: int = 0
    ) -> None:
        self.channels, self.rate_hz, self.origin = channels, rate_hz, origin
        self.next_index = first_index
        self.lost = 0
        """How many samples never arrived, whether bridged or not."""
        self._window = round(_LOSS_WINDOW_S * rate_hz)
        self._bridged: Integers = np.empty(0, int)

    def skip(self, count: int) -> None:
        """Make a break, of at least one sample."""
        self.next_index += max(1, count)

    def number(
        self, samples_uv: Floats, missing: Integers, faults: FaultMask | None = None
    ) -> list[EegChunk]:
        """Return a chunk for each unbroken run. `missing` counts the losses before each sample."""
        if faults is None:
            faults = np.zeros(samples_uv.shape, np.uint8)
        indices: Integers = self.next_index + np.arange(len(samples_uv))
        if not len(indices):
            return []
        starts = [0]
        if missing.any():
            self.lost += int(missing.sum())
            copies = np.where(missing <= MAX_BRIDGED, missing + 1, 1)
            jumps = np.repeat(np.where(missing > MAX_BRIDGED, missing, 0), copies)
            samples_uv, faults = samples_uv.repeat(copies, axis=0), faults.repeat(copies, axis=0)
            indices = self.next_index + np.arange(len(jumps)) + np.cumsum(jumps)
            self._bridged = np.append(self._bridged, np.delete(indices, np.cumsum(copies) - 1))
            starts = sorted({0, *np.flatnonzero(jumps).tolist()})
        if len(self._bridged):
            faults = faults | self._frequent_losses(indices)[:, None]
        self.next_index = int(indices[-1]) + 1
        return [
            EegChunk(
                samples_uv[start:stop],
                self.channels,
                self.rate_hz,
                first_index=int(indices[start]),
                device_time_s=int(indices[stop - 1]) / self.rate_hz,
                origin=self.origin,
                faults=faults[start:stop],
            )
            for start, stop in zip(starts, [*starts[1:], len(indices)], strict=True)
        ]

    def _frequent_losses(self, indices: Integers) -> FaultMask:
        up_to, before = np.searchsorted(self._bridged, [indices, indices - self._window], "right")
        self._bridged = self._bridged[before[-1] :]
        frequent = up_to - before > max(_FREQUENT_LOSS * self._window, MAX_BRIDGED)
        return (frequent * Fault.LOST.value).astype(np.uint8)
