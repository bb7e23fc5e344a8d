"""From a value for each second of EEG to one for the last half minute."""

from collections.abc import Iterator

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

CONTEXT_S = 30


def recent_mean(values: Floats) -> Floats:
    """Average along the first axis with weights that rise in a line, so the newest count most."""
    weights = np.arange(1.0, len(values) + 1)
    return weights @ values / weights.sum()


def running_means(values: Floats) -> Floats:
    """Return the `recent_mean` at each of consecutive seconds."""
    ends = range(1, len(values) + 1)
    return np.array([recent_mean(values[max(0, end - CONTEXT_S) : end]) for end in ends])


class Windows:
    """Cuts a stream into windows of one length, at a fixed hop."""

    def __init__(self, length: int, hop: int) -> None:
        self._length, self._hop = length, hop
        self._blocks: list[Floats] = []
        self._samples = 0

    def push(self, block: Floats) -> Iterator[Floats]:
        """Yield the windows, (samples, channels), that a block completes."""
        self._blocks.append(block)
        self._samples += len(block)
        while self._samples >= self._length:
            joined = np.concatenate(self._blocks) if len(self._blocks) > 1 else self._blocks[0]
            self._blocks, self._samples = [joined[self._hop :]], self._samples - self._hop
            yield joined[: self._length]
