"""What a planar scanner cannot see, as points on the floor."""

import cmath
import enum
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import NO_POINTS, Points, gaps_m, position, to_local
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.messages.hazards import CELL_M, Hazards
from bci_wheelchair_interfaces.arrays import Floats, Integers

KNEE_ROOM_M = 0.02
NOTICE_M, ASIDE_M = 0.7, 0.12
"""A hazard is named when it lies this near ahead, and no further than this to the side."""
SAME_THING_M = 0.08
DRAWN_M = 3.0
"""Marks further off are old, and the drift of odometry would show."""


class Hazard(enum.IntEnum):
    """What a mark stands for."""

    DROP = 0
    STEEP = 1
    LOW = 2
    """A step up, or something below table height."""
    OVERHANG = 3


class Marks(NamedTuple):
    """Points with their heights, and the `Hazard` that each is."""

    places: Points
    heights_m: Floats
    kinds: Integers

    def only(self, which: NDArray[Any]) -> "Marks":
        """Return those that a mask or a list of indices picks."""
        return Marks(self.places[which], self.heights_m[which], self.kinds[which])


NO_MARKS = Marks(NO_POINTS, np.empty(0), np.empty(0, np.intp))


def joined(parts: Iterable[Marks]) -> Marks:
    """Return all of these marks together."""
    return Marks(*map(np.concatenate, zip(NO_MARKS, *parts, strict=True)))


def drawn(marks: Marks, pose: Pose) -> Hazards:
    """Return marks as the screen draws them. The squares keep their places as the chair moves."""
    cells, marks = [], marks.only(np.abs(marks.places - position(pose)) < DRAWN_M)
    for kind in Hazard:
        squares = np.unique(np.round(marks.places[marks.kinds == kind] / CELL_M))
        middles = np.round(to_local(squares * CELL_M, pose), 2).tolist()
        cells.append(tuple((middle.real, middle.imag) for middle in middles))
    return Hazards(*cells)


def over_the_knees(body: Body, marks: Marks, pose: Pose) -> Points:
    """Return the marks' places, with those that clear the footrest moved ahead by its length.

    The body's one rectangle then meets them just when the rider's trunk would.
    """
    is_high = marks.heights_m > body.knee_height_m + KNEE_ROOM_M
    is_ahead = to_local(marks.places, pose).real > body.front_m - body.footrest_m
    return marks.places + cmath.rect(body.footrest_m, pose.yaw_rad) * (is_high & is_ahead)


def nearest_hazard(body: Body, marks: Marks, scanned: Points, velocity: Velocity) -> Reason | None:
    """Return the words for the first mark in a motion's way, unless a lidar sees something first.

    Points are in the body's frame. A chair that stands still looks ahead.
    """
    linear_m_s, angular_rad_s = velocity
    is_pivot = abs(linear_m_s) < abs(angular_rad_s) * body.width_m / 4

    def apart_m(points: Points) -> Floats:
        is_in_lane = np.abs(points.imag) < body.width_m / 2 + ASIDE_M
        is_in_lane &= (points.real < 0) == (linear_m_s < 0)
        distances_m = gaps_m(body, points)
        is_in_way = distances_m < 2 * ASIDE_M if is_pivot else is_in_lane
        # What the chair is about to meet head on comes before what it merely passes.
        beside_m = np.maximum(np.abs(points.imag) - body.width_m / 2, 0) * (not is_pivot)
        return np.where(is_in_way & (distances_m < NOTICE_M), distances_m + 5 * beside_m, np.inf)

    marks_m = apart_m(marks.places)
    if marks_m.min(initial=np.inf) + SAME_THING_M >= apart_m(scanned).min(initial=np.inf):
        return None
    reason = _REASONS[marks.kinds[marks_m.argmin()]]
    where = "beside the chair" if is_pivot else "behind" if linear_m_s < 0 else "ahead"
    return replace(reason, text=reason.text.replace("ahead", where))


_REASONS = (reasons.DROP, reasons.STEEP, reasons.LOW_OBSTACLE, reasons.OVERHANG)
