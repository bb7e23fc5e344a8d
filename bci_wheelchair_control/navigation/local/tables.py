"""Guessing at table tops from their legs, which are all that a lidar sees of them."""

import itertools

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import NO_POINTS, Points
from bci_wheelchair_control.navigation.local.field import DistanceField, Grid

LEG_M, ALONE_M = 0.2, 0.12
"""A leg is no thicker than this, and has twice this much free floor round it."""
SIDES_M = (0.45, 2.4)
SQUARE = 0.2
"""The cosine of a corner's angle may be this far from 0."""
UNDER_A_TABLE_WEIGHT = 8.0
"""So a way round that is up to seven times the table's depth longer is taken instead."""
FOURTH_LEG_M = 0.15
MAX_NEIGHBOURS = 6


def table_weights(field: DistanceField) -> Grid:
    """Return a factor for each cell's cost, which is high between four legs in a rectangle."""
    weights, legs = np.ones(field.nearest.shape), _legs(field)
    for leg in legs:
        others = legs[np.abs(legs - leg) < 1.5 * SIDES_M[1]] - leg
        sides = others[(np.abs(others) > SIDES_M[0]) & (np.abs(others) < SIDES_M[1])].tolist()
        for one, other in itertools.combinations(sorted(sides, key=abs)[:MAX_NEIGHBOURS], 2):
            is_square = abs((one / other).real) < SQUARE * abs(one / other)
            if is_square and np.abs(others - one - other).min() < FOURTH_LEG_M:
                counts = (round(2 * abs(side) / field.cell_m) for side in (one, other))
                along, across = (np.linspace(0, 1, count) for count in counts)
                top = leg + one * along + other * across[:, np.newaxis]
                weights[field.cells(top)] = UNDER_A_TABLE_WEIGHT
    return weights


def _legs(field: DistanceField) -> Points:
    labels, _ = ndimage.label(field.distances_m < ALONE_M)
    most = (LEG_M + 2 * ALONE_M) / field.cell_m
    middles = [
        complex(columns.start + columns.stop - 1, rows.start + rows.stop - 1) / 2
        for rows, columns in ndimage.find_objects(labels)
        if max(rows.stop - rows.start, columns.stop - columns.start) <= most
    ]
    return field.corner + field.cell_m * np.append(NO_POINTS, middles)
