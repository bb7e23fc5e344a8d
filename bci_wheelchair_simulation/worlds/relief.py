"""What has a height in a room: floors at other levels, and things that are not walls."""

import cmath
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from transforms3d.euler import euler2mat

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_interfaces.arrays import Booleans, Floats

Vector = tuple[float, float, float]

SLAB_M = 0.1
LEDGE_M, LEDGE_PIECE_M = 0.035, 0.2
"""A simulated rider goes round a step higher than this, which is found piece by piece."""


def rectangle(middle: complex, size: complex, yaw_rad: float) -> Points:
    """Return the corners of a rectangle whose sides are the two parts of `size`."""
    corners = np.array([-size, size.conjugate(), size, -size.conjugate()]) / 2
    return middle + corners * cmath.rect(1, yaw_rad)


class Block(NamedTuple):
    """A box, by its centre."""

    place_m: Vector
    size_m: Vector
    yaw_rad: float = 0.0
    pitch_rad: float = 0.0

    @classmethod
    def standing(
        cls, middle: complex, size: complex, bottom_m: float, top_m: float, yaw_rad: float = 0.0
    ) -> "Block":
        """Return an upright box."""
        place_m = (middle.real, middle.imag, (bottom_m + top_m) / 2)
        return cls(place_m, (size.real, size.imag, top_m - bottom_m), yaw_rad)

    @property
    def outline(self) -> Points:
        """Its corners, seen from above."""
        return rectangle(complex(*self.place_m[:2]), complex(*self.size_m[:2]), self.yaw_rad)

    @property
    def rotation(self) -> Floats:
        """Its columns are the box's own axes."""
        return np.asarray(euler2mat(0, self.pitch_rad, self.yaw_rad))


class Patch(NamedTuple):
    """A rectangle of floor whose sides run along x and y."""

    low: complex
    high: complex
    """Its corners with the least and the greatest x and y."""
    height_m: float = 0.0
    """In its middle."""
    slope: complex = 0j
    """Rise over run, along x or along y."""

    @property
    def middle(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def outline(self) -> Points:
        return rectangle(self.middle, self.high - self.low, 0.0)

    def holds(self, places: Points) -> Booleans:
        """Return which places lie on it."""
        is_past = (places.real >= self.low.real) & (places.imag >= self.low.imag)
        return is_past & (places.real < self.high.real) & (places.imag < self.high.imag)

    def heights_m(self, places: Points) -> Floats:
        """Return the height of its plane at these places."""
        return self.height_m + ((places - self.middle) * self.slope.conjugate()).real

    def block(self, bottom_m: float) -> Block:
        """Return a box whose top it is."""
        size = self.high - self.low
        if not self.slope:
            return Block.standing(self.middle, size, bottom_m, self.height_m)
        run_m, across_m = (size.real, size.imag) if self.slope.real else (size.imag, size.real)
        tilt_rad, thick_m = math.atan(abs(self.slope)), abs(self.slope) * run_m + SLAB_M
        box = Block((0, 0, 0), (0, 0, 0), cmath.phase(self.slope), -tilt_rad)
        top = np.array([self.middle.real, self.middle.imag, self.height_m])
        x_m, y_m, z_m = (top - box.rotation[:, 2] * thick_m / 2).tolist()
        size_m = (run_m / math.cos(tilt_rad), across_m, thick_m)
        return box._replace(place_m=(x_m, y_m, z_m), size_m=size_m)


@dataclass(frozen=True, eq=False)
class Relief:
    """Where patches overlap, the highest is the floor. Elsewhere it lies at 0."""

    patches: tuple[Patch, ...] = ()
    things: tuple[Block, ...] = ()
    shiny: tuple[Patch, ...] = ()

    @functools.cached_property
    def lowest_m(self) -> float:
        """The lowest floor's height."""
        return min([0.0, *(float(patch.heights_m(patch.outline).min()) for patch in self.patches)])

    def heights_m(self, places: Points) -> Floats:
        """Return the floor's height at these places."""
        heights_m = np.full(places.shape, -np.inf)
        for patch in self.patches:
            if (is_on := patch.holds(places)).any():
                heights_m = np.where(
                    is_on, np.maximum(heights_m, patch.heights_m(places)), heights_m
                )
        return np.where(np.isinf(heights_m), 0.0, heights_m)

    def outlines(self, low_m: float, high_m: float) -> Points:
        """Return the corners of the things and raised floors between two heights, as (n, 4)."""
        found = [
            thing.outline
            for thing in self.things
            if low_m - thing.size_m[2] / 2 <= thing.place_m[2] <= high_m + thing.size_m[2] / 2
        ]
        found += [p.outline for p in self.patches if p.height_m > low_m > 0 and not p.slope]
        return np.reshape(np.array(found, complex), (-1, 4))

    @functools.cached_property
    def ledges(self) -> Points:
        """Thin rectangles along every edge at which the floor jumps, as (n, 4)."""
        found = []
        for corners in (patch.outline for patch in self.patches):
            for start, end in zip(corners, np.roll(corners, -1), strict=True):
                count = math.ceil(abs(end - start) / LEDGE_PIECE_M)
                piece, aside = (end - start) / count, 0.005j * (end - start) / abs(end - start)
                middles = start + piece * (np.arange(count) + 0.5)
                jumps_m = self.heights_m(middles + aside) - self.heights_m(middles - aside)
                changes = np.diff(np.abs(jumps_m) > LEDGE_M, prepend=False, append=False)
                for first, last in start + piece * np.flatnonzero(changes).reshape(-1, 2):
                    found.append([first + aside, first - aside, last - aside, last + aside])
        return np.reshape(np.array(found, complex), (-1, 4))

    def floors(self, slab: Block) -> Iterator[Block]:
        """Yield boxes for all floors, with the sunken ones cut out of a slab whose top is at 0."""
        bottom_m = self.lowest_m - slab.size_m[2]
        pits = [patch for patch in self.patches if patch.heights_m(patch.outline).min() < -1e-9]
        corners = np.concatenate([slab.outline, *(pit.outline for pit in pits)])
        for left, right in itertools.pairwise(np.unique(corners.real.round(6)).tolist()):
            rows = itertools.pairwise(np.unique(corners.imag.round(6)).tolist())
            cells = [Patch(complex(left, near), complex(right, far)) for near, far in rows]
            for is_cut, run in itertools.groupby(
                cells, lambda cell: any(pit.holds(np.array(cell.middle)) for pit in pits)
            ):
                if not is_cut:
                    strip = list(run)
                    yield Patch(strip[0].low, strip[-1].high).block(bottom_m)
        yield from (patch.block(bottom_m) for patch in self.patches)
