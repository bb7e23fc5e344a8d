"""The heights of the floor in one image, and the steps and slopes among them.

A cell is a step if it is higher or lower than the floor a little nearer to the chair, so a ramp, or
a camera that is a little askew, makes none.
"""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.geometry import Body
from bci_wheelchair_control.perception.depth.fan import RING_M, Fan, Grid, around, grown
from bci_wheelchair_control.perception.depth.masks import MASK_M

BASELINE_M, SLOPE_BASELINE_M = 0.15, 0.5
STEP_SLACK_M = 0.006
SIGMAS, SIGMAS_PER_M = 2.2, 0.8
"""A step must stand this far out of the image's own noise, and further while it can wait."""
MAX_NOISE_M = 0.011
"""A rougher image shows stairs or clutter, which must not pass for noise."""
STARK_SIGMAS = 9.0
RIPPLE_CELLS = 12
"""A step that is not stark must be wider than a ripple: this many of 35 cells."""
UNSURE = 1.4
"""Floor on which a step of this times `max_step_m` would be lost in noise is crossed slowly."""
SLOPE_REACH_M = 1.5
MAX_HOLE_M = 0.6
"""A hole with floor at one level before and behind it is taken for glare, up to this length."""


class Elevation(NamedTuple):
    """Grids of a camera's `Fan`."""

    heights_m: Grid
    tops_m: Grid
    """What is higher than this is a step up."""
    noise_m: float
    """Of a cell's height, a metre from the camera."""
    is_raised: Grid
    is_sunk: Grid
    is_stark: Grid
    """Raised or sunk by so much that noise cannot have done it."""
    is_steep: Grid
    is_level: Grid
    """Floor with none of those."""
    is_quiet: Grid
    """Whether the least step that matters would show through the noise."""
    is_bridged: Grid
    """Level, or a short hole between two cells at one level."""


class ElevationReader:
    """Holds the tables that one camera's grid needs."""

    def __init__(self, body: Body, fan: Fan, camera_height_m: float) -> None:
        self._body, self._fan, self._camera_height_m = body, fan, camera_height_m
        self._step_m, gaps_m = body.max_step_m + STEP_SLACK_M, np.maximum(fan.gaps_m, 0)
        self.envelope_m = (self._step_m + 0.01 + body.max_slope * gaps_m).astype(np.float32)
        """No floor that the chair may take is further than this from its own level."""
        self._sigmas = SIGMAS + SIGMAS_PER_M * gaps_m
        self._nearer = np.stack([fan.shifted(-BASELINE_M * np.exp(1j * t)) for t in (0, 1, -1)])
        self._further = fan.shifted(BASELINE_M)
        self._across = np.stack([fan.shifted(SLOPE_BASELINE_M / 2 * w) for w in (1, -1, 1j, -1j)])

    def read(self, counts: Grid, sums_m: Grid, is_foot: Grid) -> Elevation:
        """Take the count and the summed heights of each cell's points, and the feet of things."""
        fan = self._fan
        with np.errstate(invalid="ignore", divide="ignore"):
            heights_m, smooth_m = sums_m / counts, around(sums_m) / around(counts)
        noise_m = self._noise_m(heights_m, smooth_m)
        spread_m = noise_m * fan.sights_m
        limit_m = np.maximum(self._step_m, self._sigmas * spread_m)
        smooth_m[np.isnan(smooth_m) & (fan.gaps_m < MASK_M)] = 0.0  # the chair's own level

        # A pit's bottom is no floor for the cells beyond it to stand on.
        before_m = np.maximum(np.fmin.reduce(smooth_m.take(self._nearer)), -self.envelope_m)
        rises_m = heights_m - before_m
        is_raised, is_stark = rises_m > limit_m, rises_m > STARK_SIGMAS * spread_m
        is_raised &= is_stark & (around(is_raised) > 1) | _is_wide(is_raised)
        is_stark &= is_raised
        clear_m = np.where(grown(is_stark | is_foot, 2, 2), np.nan, smooth_m)
        highest_m = np.fmax(np.fmax.reduce(clear_m.take(self._nearer)), limit_m - self.envelope_m)
        falls_m = highest_m - heights_m
        is_sunk = falls_m > limit_m
        is_deep = is_sunk & (falls_m > STARK_SIGMAS * spread_m)
        is_deep &= grown(around(is_deep) > 5, 1, 1)
        is_sunk, is_stark = is_deep | is_sunk & _is_wide(is_sunk), is_stark | is_deep
        is_steep = self._is_steep(smooth_m, spread_m) & ~grown(is_stark | is_foot, 8, 6)
        is_steep &= around(is_steep) > 6

        is_hazard = is_raised | is_sunk | is_steep
        is_joined = np.isfinite(before_m) | (np.abs(heights_m) < self._step_m)
        is_level = (counts > 0) & is_joined & ~is_hazard
        is_quiet = limit_m < UNSURE * self._body.max_step_m + STEP_SLACK_M
        is_bridged = self._bridged(np.where(is_level, smooth_m, np.nan), (counts > 0) | is_foot)
        steps = (is_raised, is_sunk, is_stark, is_steep)
        return Elevation(
            heights_m, before_m + limit_m, noise_m, *steps, is_level, is_quiet, is_bridged
        )

    def _noise_m(self, heights_m: Grid, smooth_m: Grid) -> float:
        """Return the spread of second differences, to which a slope adds nothing."""
        between_m = (smooth_m.take(self._nearer[0]) + smooth_m.take(self._further)) / 2
        bends = np.abs(heights_m - between_m) / self._fan.sights_m
        bends = bends[np.isfinite(bends)]
        return min(1.48 * float(np.median(bends)), MAX_NOISE_M) if len(bends) else 0.0

    def _is_steep(self, smooth_m: Grid, spread_m: Grid) -> Grid:
        further, nearer, left, right = smooth_m.take(self._across) / SLOPE_BASELINE_M
        outward, across = further - nearer, np.fmax(np.abs(left - right), 0)
        # Ground below the floor's level was drawn in towards the camera, which steepened it.
        falling_m = np.maximum(-outward, 0) * self._fan.ranges_m - smooth_m
        slopes = np.sqrt(outward**2 + across**2)
        slopes /= 1 + np.where(smooth_m < 0, falling_m, 0) / self._camera_height_m
        is_steep = slopes > self._body.max_slope + spread_m / SLOPE_BASELINE_M
        return is_steep & (self._fan.gaps_m < SLOPE_REACH_M)

    def _bridged(self, level_m: Grid, is_measured: Grid) -> Grid:
        is_under, rings = self._fan.gaps_m <= 0, np.arange(self._fan.shape[1])
        level_m, is_end = np.where(is_under, 0.0, level_m), is_under | is_measured
        before = np.maximum.accumulate(rings * is_end, axis=1)
        after = np.minimum.accumulate(np.where(is_end, rings, rings[-1])[:, ::-1], axis=1)[:, ::-1]
        rises_m = np.take_along_axis(level_m, after, 1) - np.take_along_axis(level_m, before, 1)
        is_short = after - before <= math.ceil(MAX_HOLE_M / RING_M)
        return is_short & (np.abs(rises_m) < self._step_m)


def _is_wide(is_step: Grid) -> Grid:
    return grown(around(is_step, 3, 2) > RIPPLE_CELLS, 3, 2)
