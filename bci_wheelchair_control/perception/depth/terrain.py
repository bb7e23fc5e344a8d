"""Tells floor from drops, steps, slopes and things in the air, in one depth image.

The points near the floor make an elevation map. A cell is a step if it is higher or lower than the
floor a little nearer to the chair, so a ramp, or a camera that is a little askew, makes none.
"""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.bases.base import DepthImage
from bci_wheelchair_control.geometry import Body, DepthCamera
from bci_wheelchair_control.perception.depth.fan import RING_M, Fan, Grid, around, grown
from bci_wheelchair_control.perception.depth.plane import FloorPlane, fit_floor
from bci_wheelchair_control.perception.depth.rays import Image, Rays, rays_of
from bci_wheelchair_control.perception.hazards import KNEE_ROOM_M, NO_MARKS, Hazard, Marks, joined
from bci_wheelchair_interfaces.arrays import Booleans, Integers

MASK_M = 0.05
"""What lies this near to the body's outline is the rider, as the camera's noise spreads them."""
HEADROOM_M = 0.05
TABLE_HEIGHT_M = 0.4
"""What begins above this is said to be at table height."""
BASELINE_M, SLOPE_BASELINE_M = 0.15, 0.5
STEP_SLACK_M = 0.006
SIGMAS, SIGMAS_PER_M = 2.2, 0.8
"""A step must stand this far out of the image's own noise, and further while it can wait."""
UNSURE = 1.4
"""Floor on which a step of this times `max_step_m` would be lost in noise is crossed slowly."""
SLOPE_REACH_M = 1.5
MAX_HOLE_M = 0.6
"""A hole with floor at one level before and behind it is taken for glare, up to this length."""
MIRRORED_M = 0.15
DROP_CLEARANCE_RINGS = 2
MIN_POINTS = 3
SAME_HEIGHT_M = 0.06
MAX_ROLL = 0.19
"""A camera that leans sideways by up to this slope is corrected by the floor that it sees."""


class View(NamedTuple):
    """What one image shows, in `base_link`. The grids are those of the camera's `Fan`."""

    rays: Rays
    depths_m: Image
    share: float
    """Of the pixels, those that measured something other than the chair and its rider."""
    plane: FloorPlane | None
    noise_m: float
    """Of a cell's height, a metre from the camera."""
    is_floor: Grid
    """Measured, and with no step."""
    is_sure: Grid
    """That, with little noise; or else taken up by a mark."""
    is_known: Grid
    """Any of those, or a hole that may be crossed."""
    marks: Marks


class Terrain:
    """Reads the images of one camera. It keeps nothing from one to the next."""

    def __init__(self, body: Body, camera: DepthCamera) -> None:
        self._body, self._camera = body, camera
        self.fan = fan = Fan(body, camera)
        self._step_m = body.max_step_m + STEP_SLACK_M
        self._envelope_m = self._step_m + 0.01 + body.max_slope * np.maximum(fan.gaps_m, 0).ravel()
        self._nearer = [fan.shifted(-BASELINE_M * np.exp(1j * turn)) for turn in (0, 1, -1)]
        self._sigmas = SIGMAS + SIGMAS_PER_M * np.maximum(fan.gaps_m, 0)
        self._further = fan.shifted(BASELINE_M)
        self._across = [fan.shifted(SLOPE_BASELINE_M / 2 * way) for way in (1, -1, 1j, -1j)]

    def read(self, image: DepthImage) -> View:
        """Return what an image shows."""
        body, camera, fan = self._body, self._camera, self.fan
        rays = rays_of(camera, image.lens, image.depths.shape)
        depths_m = rays.depths_m(image)
        points_m = rays.points_m(depths_m)
        is_kept = np.isfinite(depths_m) & ~self._is_rider(*points_m)
        share = float(is_kept.mean())
        is_kept &= ~self._is_mirrored(*points_m)
        points_m = np.compress(is_kept.ravel(), points_m.reshape(3, -1), axis=1)
        plane = fit_floor(points_m, camera)
        x_m, y_m, z_m = points_m
        if plane and abs(plane.camera_height_m - camera.z_m) < SAME_HEIGHT_M:
            roll = float(np.clip(plane.normal[1], -MAX_ROLL, MAX_ROLL))
            z_m += roll * (y_m - camera.y_m)
        # What lies below the floor is put where its ray passed the floor's level: at the edge.
        nearer = camera.z_m / (camera.z_m - np.minimum(z_m, 0))
        x_m, y_m = (
            camera.x_m + (x_m - camera.x_m) * nearer,
            camera.y_m + (y_m - camera.y_m) * nearer,
        )
        cells = fan.cells(x_m, y_m)
        envelope_m = self._envelope_m[cells]
        is_low = z_m <= envelope_m
        is_high = ~is_low & (z_m < body.height_m + HEADROOM_M)

        counts, sums_m = fan.total(cells[is_low], None), fan.total(cells[is_low], z_m[is_low])
        high = cells[is_high]
        with np.errstate(invalid="ignore", divide="ignore"):
            heights_m, smooth_m = sums_m / counts, around(sums_m) / around(counts)
        noise_m = self._noise_m(heights_m, smooth_m)
        limit_m = np.maximum(self._step_m, self._sigmas * noise_m * fan.sights_m)
        is_foot = fan.total(high[z_m[is_high] < TABLE_HEIGHT_M]) > 0
        is_raised, is_sunk, floor_m = self._steps(heights_m, smooth_m, limit_m, is_foot)
        is_steep = self._is_steep(smooth_m, is_raised | is_sunk, noise_m)
        is_edge = grown(is_sunk, 3, DROP_CLEARANCE_RINGS) & (counts > 0) & ~is_raised

        is_step = is_low & is_raised.take(cells) & (z_m > (floor_m + limit_m).take(cells))
        is_thing = is_step | is_high & (around(fan.total(high)) >= 2 * MIN_POINTS).take(cells)
        things = self._things(cells[is_thing], x_m[is_thing], y_m[is_thing], z_m[is_thing])
        # The far side of something flat on the floor is a step down too, but not to fall from.
        is_drop = is_edge & grown(is_sunk & (heights_m < -limit_m / 2), 3, DROP_CLEARANCE_RINGS)
        marks = [
            things,
            self._on_floor(is_drop, Hazard.DROP),
            self._on_floor(is_steep, Hazard.STEEP),
        ]
        is_edge = is_drop | is_sunk
        marks.append(self._on_floor(is_edge & ~is_drop, Hazard.LOW))

        is_hazard = is_raised | is_edge | is_steep
        is_level = (counts > 0) & ~is_hazard
        is_floor = is_level & np.isfinite(floor_m)
        is_filled = self._filled(is_level, is_hazard, smooth_m)
        # Reaching a little behind a thing keeps the unseen edge from thickening it.
        is_taken = grown(is_raised | is_foot, 2, 1)
        is_known = around(around(is_filled | is_taken) > 0) == 9
        is_known[:, :-1] &= is_known[:, 1:]
        is_known |= is_taken
        is_sure = (around(is_floor) > 1) & (limit_m < UNSURE * body.max_step_m + STEP_SLACK_M)
        is_sure = is_known & (is_sure | is_taken)
        return View(
            rays, depths_m, share, plane, noise_m, is_floor, is_sure, is_known, joined(marks)
        )

    def _is_rider(self, x_m: Image, y_m: Image, z_m: Image) -> Booleans:
        """Return which points lie in the body. A table over the footrest does not."""
        body = self._body
        is_over_knees = z_m > body.knee_height_m + KNEE_ROOM_M
        ahead_m = x_m + np.float32(body.footrest_m) * is_over_knees
        is_beside = np.abs(y_m) > body.width_m / 2 + MASK_M
        return (ahead_m < body.front_m + MASK_M) & (x_m > -body.rear_m - MASK_M) & ~is_beside

    def _is_mirrored(self, x_m: Image, y_m: Image, z_m: Image) -> Booleans:
        """Return which points lie beneath floor that is seen further up: a shiny floor's lies."""
        ranges_m = np.sqrt((x_m - self._camera.x_m) ** 2 + (y_m - self._camera.y_m) ** 2)
        is_level = np.abs(z_m) < 2 * self._step_m
        floor_m = np.minimum.accumulate(np.where(is_level, ranges_m, np.inf), axis=0)
        return (z_m < -self._step_m) & (ranges_m > floor_m + MIRRORED_M)

    def _noise_m(self, heights_m: Grid, smooth_m: Grid) -> float:
        """Return the spread of second differences, to which a slope adds nothing."""
        between_m = (smooth_m.take(self._nearer[0]) + smooth_m.take(self._further)) / 2
        bends = np.abs(heights_m - between_m) / self.fan.sights_m
        bends = bends[np.isfinite(bends) & (np.abs(heights_m) < 3 * self._step_m)]
        return 1.48 * float(np.median(bends)) if len(bends) else 0.0

    def _steps(
        self, heights_m: Grid, smooth_m: Grid, limit_m: Grid, is_foot: Grid
    ) -> tuple[Grid, Grid, Grid]:
        """Return the cells that are raised, those that are sunk, and the floor's height before."""
        before_m = np.stack([smooth_m.take(cells) for cells in self._nearer])
        lowest_m = np.fmin.reduce(before_m)
        # A hole's bottom is no floor for the cells beyond it to stand on.
        lowest_m = np.fmax(lowest_m, -self._envelope_m.reshape(lowest_m.shape)) + 0 * lowest_m
        is_raised = heights_m - lowest_m > limit_m
        clear_m = np.where(grown(is_raised | is_foot, 2, 2), np.nan, smooth_m)
        highest_m = np.fmax.reduce([clear_m.take(cells) for cells in self._nearer])
        is_sunk = highest_m - heights_m > limit_m
        is_sunk |= heights_m < -np.maximum(self._envelope_m.reshape(limit_m.shape), limit_m)
        is_raised &= around(is_raised) > 1
        is_sunk &= grown(around(is_sunk) > 5, 1, 1)
        return is_raised, is_sunk, lowest_m + 0 * before_m[0]

    def _is_steep(self, smooth_m: Grid, is_step: Grid, noise_m: float) -> Grid:
        fan, camera_m = self.fan, self._camera.z_m
        further, nearer, left, right = (smooth_m.take(cells) for cells in self._across)
        outward, across = (further - nearer) / SLOPE_BASELINE_M, (left - right) / SLOPE_BASELINE_M
        # Ground below the floor's level was drawn in towards the camera, which steepened it.
        falling = np.maximum(-outward, 0) * np.abs(fan.centres) - smooth_m
        stretch = 1 + np.where(smooth_m < 0, falling, 0) / camera_m
        slopes = np.sqrt(outward**2 + np.nan_to_num(across) ** 2) / stretch
        is_steep = slopes > self._body.max_slope + 2 * noise_m * fan.sights_m / SLOPE_BASELINE_M
        is_steep &= (fan.gaps_m < SLOPE_REACH_M) & ~grown(is_step, 8, 6)
        return is_steep & (around(is_steep) > 6)

    def _filled(self, is_level: Grid, is_hazard: Grid, smooth_m: Grid) -> Grid:
        """Return the level cells that join on to the floor before them, and the holes between."""
        is_under = self.fan.gaps_m <= 0
        heights_m = np.where(is_under, 0.0, np.where(is_level, smooth_m, np.nan))
        is_end, rings = is_under | is_level | is_hazard, np.arange(self.fan.shape[1])
        before = np.maximum.accumulate(rings * is_end, axis=1)
        after = np.minimum.accumulate(np.where(is_end, rings, rings[-1])[:, ::-1], axis=1)[:, ::-1]
        rises_m = np.take_along_axis(heights_m, after, 1) - np.take_along_axis(heights_m, before, 1)
        is_short = after - before <= math.ceil(MAX_HOLE_M / RING_M)
        return is_short & (np.abs(rises_m) < self._step_m)

    def _things(self, cells: Integers, x_m: Image, y_m: Image, z_m: Image) -> Marks:
        """Return a mark for each cell and band of height, in the middle of its points."""
        clear_m = self._body.knee_height_m + KNEE_ROOM_M
        is_inner = self.fan.is_inner.take(cells)
        bands = (z_m > TABLE_HEIGHT_M).astype(np.intp) + (z_m > clear_m)
        counts = np.bincount(3 * cells + bands, is_inner)
        if not len(keys := np.flatnonzero(counts)):
            return NO_MARKS
        x_m, y_m, z_m = (
            np.bincount(3 * cells + bands, values)[keys] / counts[keys]
            for values in (x_m, y_m, z_m)
        )
        kinds = np.where(z_m > TABLE_HEIGHT_M, Hazard.OVERHANG, Hazard.LOW)
        return Marks(x_m + 1j * y_m, z_m, kinds)

    def _on_floor(self, is_marked: Grid, kind: Hazard) -> Marks:
        places = self.fan.centres[is_marked & (self.fan.gaps_m > 0)]
        return Marks(places, np.zeros(len(places)), np.full(len(places), kind))
