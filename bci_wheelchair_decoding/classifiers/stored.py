"""Reading arrays out of a model, which may come from a damaged file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.errors import InputError

# Far above any fitted value, and low enough that products of a few stay finite.
_MAX_MAGNITUDE = 1e30


def prefixed(prefix: str, arrays: Arrays) -> dict[str, NDArray[Any]]:
    """Rename arrays, so that several parts can share one model."""
    return {prefix + name: array for name, array in arrays.items()}


class Stored:
    """The arrays under one prefix, each checked as it is read. None in a shape is any size."""

    def __init__(self, arrays: Arrays, prefix: str = "") -> None:
        self._arrays = arrays
        self._prefix = prefix

    def floats(self, name: str, *shape: int | None) -> Floats:
        """Return finite numbers of this shape."""
        array = self._read(name, shape, "fiu").astype(float)
        self.require(name, bool((np.abs(array) < _MAX_MAGNITUDE).all()), "is not finite")
        return array

    def positive(self, name: str, *shape: int | None) -> Floats:
        """Return numbers above zero, which are safe to divide by."""
        array = self.floats(name, *shape)
        self.require(name, bool((array > 1 / _MAX_MAGNITUDE).all()), "is not positive")
        return array

    def integers(self, name: str, *shape: int | None, low: int = 0, below: int) -> Integers:
        """Return whole numbers from `low` up to, but not including, `below`."""
        array = self._read(name, shape, "iu")
        self.require(name, bool(((array >= low) & (array < below)).all()), "is out of range")
        return array.astype(np.intp)

    def require(self, name: str, holds: bool, fault: str) -> None:
        """Refuse the model unless this holds."""
        if not holds:
            raise InputError(f"the model is damaged: its array '{self._prefix}{name}' {fault}")

    def _read(self, name: str, shape: tuple[int | None, ...], kinds: str) -> NDArray[Any]:
        self.require(name, self._prefix + name in self._arrays, "is missing")
        array = np.asarray(self._arrays[self._prefix + name])
        self.require(name, array.dtype.kind in kinds, f"has the wrong type, {array.dtype}")
        fits = array.ndim == len(shape) and all(
            size > 0 if wanted is None else size == wanted
            for size, wanted in zip(array.shape, shape, strict=True)
        )
        self.require(name, fits, f"has the wrong shape, {array.shape}")
        return array
