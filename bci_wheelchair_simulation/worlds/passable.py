"""Whether the chair's exact outline can get from one place to another, by any manoeuvre."""

import cmath
import math

import numpy as np
from scipy import fft, ndimage, sparse

from bci_wheelchair_control.core.plane import gaps_m
from bci_wheelchair_control.geometry import Body
from bci_wheelchair_control.navigation.maps import FREE, OccupancyMap

SPARE = 0.078
"""In widths of the body: 0.05 m for a wheelchair."""
HEADINGS = 72


def is_passable(world: OccupancyMap, body: Body, start: complex, goal: complex) -> bool:
    """Return whether poses with `SPARE` all round join two places, on a grid of cells and 5°."""
    reach = math.ceil((max(body.front_m, body.rear_m) + body.width_m) / world.resolution_m)
    steps_m = np.arange(-reach, reach + 1) * world.resolution_m
    (rows, columns), offsets = world.cells.shape, -steps_m - 1j * steps_m[:, np.newaxis]
    shape = [fft.next_fast_len(side + 2 * reach) for side in (rows, columns)]
    solid = fft.rfft2((world.cells != FREE).astype(np.float32), shape)
    fits = np.empty((HEADINGS + 1, rows, columns), bool)
    for index, yaw_rad in enumerate(np.linspace(0, math.tau, HEADINGS + 1)):
        outline = gaps_m(body, offsets * cmath.rect(1, -yaw_rad)) <= SPARE * body.width_m
        overlaps = fft.irfft2(solid * fft.rfft2(outline.astype(np.float32), shape), shape)
        fits[index] = overlaps[reach : reach + rows, reach : reach + columns] < 0.5
    labels, count = ndimage.label(fits)
    both = fits[0] & fits[-1]
    links = (np.ones(both.sum()), (labels[0][both], labels[-1][both]))
    _, parts = sparse.csgraph.connected_components(sparse.coo_array(links, (count + 1,) * 2))
    ends = (map(int, world.indices(np.array(end))) for end in (start, goal))
    here, there = (labels[:, max(r - 2, 0) : r + 3, max(c - 2, 0) : c + 3] for r, c in ends)
    return bool(np.isin(parts[here[here > 0]], parts[there[there > 0]]).any())
