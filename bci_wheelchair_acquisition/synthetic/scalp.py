"""How strongly each electrode picks up a source under the scalp."""

import re
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.channels import canonical_name
from bci_wheelchair_interfaces.errors import InputError

_ROWS = {
    "fp": 4,
    "af": 3,
    "f": 2,
    "fc": 1,
    "ft": 1,
    "c": 0,
    "t": 0,
    "cp": -1,
    "tp": -1,
    "p": -2,
    "po": -3,
    "o": -4,
}


def place(electrode: str) -> complex:
    """Return a 10-10 electrode's place on a grid with one unit between neighbours."""
    match = re.fullmatch(r"([a-z]+?)(z|\d+)", canonical_name(electrode))
    if not match or match[1] not in _ROWS:
        raise InputError(f"synthetic EEG needs 10-10 electrode names such as C3, not '{electrode}'")
    number = 0 if match[2] == "z" else int(match[2])
    return complex((number + 1) // 2 * (-1 if number % 2 else 1), _ROWS[match[1]])


def pickup(electrodes: Sequence[str], sources: Sequence[str], spread: float) -> Floats:
    """Return gains of shape (sources, electrodes), for sources that lie under named electrodes."""
    distances = np.subtract.outer(list(map(place, sources)), list(map(place, electrodes)))
    return np.exp(-0.5 * (np.abs(distances) / spread) ** 2)
