"""The QoO of each run, by entropy weighting (Wang et al., eq. 10-13)."""

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.errors import InputError

_IS_COST = np.array([True, True, False])
_INSTEAD_OF_ZERO = 1e-5


def merits(indicators: Floats) -> Floats:
    """Scale time, collisions and rating, (runs, 3), from 0 for the worst run to 1 for the best."""
    signed = np.where(_IS_COST, -indicators, indicators)
    spread = np.ptp(signed, axis=0)
    if not spread.any():
        raise InputError(
            "every run has the same time, collisions and rating: nothing can be learnt"
        )
    return np.where(spread > 0, (signed - signed.min(axis=0)) / np.where(spread, spread, 1), 1.0)


def entropy_weights(scaled: Floats) -> Floats:
    """Return each indicator's weight, given `merits`. One that never varies gets none."""
    shares = scaled / scaled.sum(axis=0)
    shares = np.where(shares > 0, shares, _INSTEAD_OF_ZERO)
    entropies = -(shares * np.log(shares)).sum(axis=0) / np.log(len(scaled))
    utilities = np.where(np.ptp(scaled, axis=0) > 0, np.maximum(1 - entropies, 1e-12), 0.0)
    return utilities / utilities.sum()


def qoo_targets(indicators: Floats) -> tuple[Floats, Floats]:
    """Return each run's QoO, and the weights that gave it."""
    scaled = merits(indicators)
    weights = entropy_weights(scaled)
    return scaled @ weights, weights
