"""The EEG that a scorer sees: faulty steps are cut out, and what is left is joined up."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from bci_wheelchair_decoding.feed import Block, recording_blocks
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.eeg import Fault, describe_fault
from bci_wheelchair_interfaces.recording import Recording

_FLAT_UV = 1e-9
_FEWEST_FLAT_SAMPLES = 4


class Splicer:
    """Shifts the EEG after a cut to where it left off, since a step would read as slow waves."""

    def __init__(self, channels: tuple[str, ...]) -> None:
        self._channels = channels
        self._last_uv: Floats | float = 0.0
        self._shift_uv: Floats | None = None
        self.fault = ""
        """Why the latest block was cut out; empty if it was not."""

    def take(self, block: Block) -> Floats | None:
        """Return a block's samples, or None if there are none to use."""
        samples_uv = block.samples_uv
        self.fault = block.fault or self._flatness(samples_uv)
        if self.fault or block.fresh:
            self._shift_uv = None
        if self.fault or not len(samples_uv):
            return None
        if self._shift_uv is None:
            self._shift_uv = self._last_uv - samples_uv[0]
        joined_uv = samples_uv + self._shift_uv
        self._last_uv = joined_uv[-1]
        return joined_uv

    def _flatness(self, samples_uv: Floats) -> str:
        """Another program's stream comes unchecked, and a flat line must not get a score."""
        if len(samples_uv) < _FEWEST_FLAT_SAMPLES:
            return ""
        swings_uv = np.abs(samples_uv - samples_uv[0]).max(axis=0).tolist()
        if min(swings_uv) > _FLAT_UV:
            return ""
        return describe_fault(self._channels[swings_uv.index(min(swings_uv))], Fault.FLAT)


class CleanSignal(NamedTuple):
    """All that a scorer would be given of one recording."""

    samples_uv: Floats
    times_s: Floats
    """Where in the recording each sample comes from."""
    fault: str
    """The commonest reason for a cut; empty if there was none."""


def clean_signal(recording: Recording, channels: tuple[str, ...], rate_hz: float) -> CleanSignal:
    """Return a recording as the operator node would hand it to a model."""
    splicer = Splicer(channels)
    pieces: list[Floats] = [np.empty((0, len(channels)))]
    times_s: list[Floats] = [np.empty(0)]
    faults: Counter[str] = Counter()
    for block in recording_blocks(recording, channels, rate_hz):
        if (samples_uv := splicer.take(block)) is not None:
            pieces.append(samples_uv)
            times_s.append(block.time_s + np.arange(-len(samples_uv), 0) / rate_hz)
        elif splicer.fault:
            faults[splicer.fault] += 1
    fault = max(faults, key=faults.__getitem__, default="")
    return CleanSignal(np.concatenate(pieces), np.concatenate(times_s), fault)
