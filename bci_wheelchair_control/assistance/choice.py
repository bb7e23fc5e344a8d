"""Choosing among parallel lanes. Lengths are in widths of the chair."""

import numpy as np

from bci_wheelchair_control.assistance.lanes import SPACING, Lanes

SHIFT_COST = 0.25
CHANGE_OF_MIND_COST = 0.1
CLEARANCE_WORTH = 0.5
ENOUGH_CLEARANCE = 0.85
SAME_LENGTH = 0.4

_SIDE_LANES = round(ENOUGH_CLEARANCE / SPACING)


def best_lane(lanes: Lanes, last_offset: float, *, room: float) -> tuple[float, float]:
    """Return the cost and offset of the lane that runs furthest, with space beside it, nearby.

    A lane can be reached only across lanes that have `room` ahead, which rules out those
    behind a wall.
    """
    lengths = lanes.lengths
    padded = np.pad(lengths, _SIDE_LANES, mode="edge")
    neighbours = np.lib.stride_tricks.sliding_window_view(padded, 2 * _SIDE_LANES + 1)
    distances = SPACING * np.abs(np.arange(-_SIDE_LANES, _SIDE_LANES + 1))
    shorter = neighbours < lengths[:, np.newaxis] - SAME_LENGTH
    clearances = np.where(shorter, distances, ENOUGH_CLEARANCE).min(axis=1)

    costs = (
        SHIFT_COST * np.abs(lanes.offsets)
        + CHANGE_OF_MIND_COST * np.abs(lanes.offsets - last_offset)
        - CLEARANCE_WORTH * np.sqrt(clearances)
        - lengths
    )
    open_lanes = lanes.bands(room)
    if not open_lanes:
        return float(costs[lanes.own]), 0.0
    # The chair's own lane is blocked when something is close alongside: take the nearest band.
    first, last = min(open_lanes, key=lambda band: max(band[0] - lanes.own, lanes.own - band[1]))
    if max(first - lanes.own, lanes.own - last) * SPACING > 0.5:
        return float(costs[lanes.own]), 0.0
    best = first + int(costs[first : last + 1].argmin())
    return float(costs[best]), float(lanes.offsets[best])
