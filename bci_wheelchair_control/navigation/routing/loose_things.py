"""The specks and the furniture on a map, which are believed only until the chair has looked."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_interfaces.arrays import Booleans

_UNSEEN, _THERE, _GONE = range(3)
SURE_SIGHT_M = 4.0
"""Further off, a chair's leg may stand between two beams."""


class LooseThings:
    """Points are in the map's frame.

    Args:
        outlines: Points round each thing.
        same_m: A surface this near to one of them is taken to be it.
    """

    def __init__(self, outlines: Points, same_m: float) -> None:
        self._points, self._same_m = outlines, same_m
        self._tree = KDTree(_columns(outlines))
        self._states = np.zeros(len(outlines), np.int8)

    @property
    def there(self) -> Points:
        """What the chair has seen where the map has it."""
        return self._points[self._states == _THERE]

    @property
    def unseen(self) -> Points:
        """What only the map speaks for."""
        return self._points[self._states == _UNSEEN]

    @property
    def gone(self) -> Points:
        """Where the chair has seen empty floor instead."""
        return self._points[self._states == _GONE]

    def forget(self) -> None:
        """Believe the map again."""
        self._states[:] = _UNSEEN

    def explain(self, surfaces: Points) -> Booleans:
        """Return which of these surfaces are things on the map."""
        return self._are_near(self._tree, surfaces)

    def observe(
        self, here: complex, surfaces: Points, is_seen: Callable[[Points], Booleans]
    ) -> None:
        """Take the surfaces round the chair, and a way to ask which floor it has seen clear."""
        away_m = np.abs(self._points - here)
        near, far = (np.flatnonzero(away_m < reach * SURE_SIGHT_M) for reach in (1, 2))
        is_there = self._are_near(KDTree(_columns(surfaces)), self._points[far])
        self._states[near[is_seen(self._points[near])]] = _GONE
        self._states[far[is_there]] = _THERE

    def _are_near(self, tree: KDTree, points: Points) -> Booleans:
        return np.isfinite(tree.query(_columns(points), distance_upper_bound=self._same_m)[0])


def _columns(points: Points) -> np.ndarray:
    return np.column_stack([points.real, points.imag])
