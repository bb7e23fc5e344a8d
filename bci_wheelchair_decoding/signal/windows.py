"""The recent past of a stream."""

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats


class History:
    """The latest rows of a stream, which can be read in order without a copy."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._rows: Floats = np.empty(0)
        self._end = 0

    def __len__(self) -> int:
        return min(self._end, self._capacity)

    def extend(self, rows: Floats) -> None:
        """Add rows, all of one shape, along the first axis."""
        rows = rows[-self._capacity :]
        if not self._end:
            self._rows = np.empty((2 * self._capacity, *rows.shape[1:]))
        if self._end + len(rows) > len(self._rows):
            self._rows[: self._capacity] = self.latest(self._capacity)
            self._end = self._capacity
        self._rows[self._end : self._end + len(rows)] = rows
        self._end += len(rows)

    def latest(self, count: int) -> Floats:
        """Return up to `count` rows, oldest first, as a view that lasts until the next `extend`."""
        return self._rows[self._end - min(count, len(self)) : self._end]


class SlidingCovariance:
    """Covariances of zero-mean signals over the latest blocks, from one product per block.

    Each window is summed afresh: a running sum would never quite forget a huge artefact.
    """

    def __init__(self, max_blocks: int) -> None:
        self._products = History(max_blocks)
        self._sizes = History(max_blocks)

    def __len__(self) -> int:
        return len(self._sizes)

    def push(self, block: Floats) -> None:
        """Take a block, shape (..., samples, channels)."""
        self._products.extend((block.swapaxes(-1, -2) @ block)[None])
        self._sizes.extend(np.array([block.shape[-2]], float))

    def over(self, blocks: int) -> Floats:
        """Return the covariance of the latest blocks, shape (..., channels, channels)."""
        products = self._products.latest(blocks)
        weights = np.full(len(products), 1 / self._sizes.latest(blocks).sum())
        return (weights @ products.reshape(len(products), -1)).reshape(products.shape[1:])
