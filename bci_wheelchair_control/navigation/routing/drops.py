"""The drops that the chair has found on its map, as zones for the carer to accept."""

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.messages.places import Corners
from bci_wheelchair_control.navigation.routing.site import Site

CELL_M = 0.2
MIN_CELLS, MIN_SIGHTINGS = 3, 3
"""Glare on a floor makes smaller marks, which last less long."""
MAX_CELLS, MAX_OFFERS = 5000, 8
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class FoundDrops:
    """They are kept for the run, after the costmap has forgotten them."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._sightings: dict[complex, int] = {}
        self.offers: tuple[Corners, ...] = ()
        """An outline for each drop that is not yet kept out of."""

    def add(self, marks: Points) -> None:
        """Take the marks of drops that the costmap holds now, in the map's frame."""
        cells = np.unique(np.floor(marks.real / CELL_M) + 1j * np.floor(marks.imag / CELL_M))
        sure = {cell: count for cell, count in self._sightings.items() if count >= MIN_SIGHTINGS}
        now = {cell: self._sightings.get(cell, 0) + 1 for cell in cells.tolist()}
        self._sightings = dict([*(sure | now).items()][-MAX_CELLS:])
        cells = np.array([c for c, n in self._sightings.items() if n >= MIN_SIGHTINGS], complex)
        self.offers = _outlines(cells[~self._is_kept_out((cells + 0.5 + 0.5j) * CELL_M)])

    def _is_kept_out(self, places: Points) -> np.ndarray:
        cells, (rows, columns) = self._site.keep_out, self._site.floor.indices(places)
        is_on_map = (
            (rows >= 0) & (rows < cells.shape[0]) & (columns >= 0) & (columns < cells.shape[1])
        )
        return ~is_on_map | cells[rows * is_on_map, columns * is_on_map]


def _outlines(cells: Points) -> tuple[Corners, ...]:
    if not len(cells):
        return ()
    indices = np.column_stack([cells.real, cells.imag]).astype(int)
    grid = np.zeros(np.ptp(indices, axis=0) + 1, bool)
    grid[tuple((indices - indices.min(axis=0)).T)] = True
    labels = ndimage.label(grid, np.ones((3, 3)))[0][tuple((indices - indices.min(axis=0)).T)]
    outlines = []
    for label in np.flatnonzero(np.bincount(labels) >= MIN_CELLS)[:MAX_OFFERS]:
        corners = (indices[labels == label, np.newaxis] + _SQUARE).reshape(-1, 2) * CELL_M
        hull = corners[ConvexHull(corners).vertices].round(2).tolist()
        outlines.append(tuple((x_m, y_m) for x_m, y_m in hull))
    return tuple(outlines)
