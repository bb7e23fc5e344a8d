"""Tells floor from drops, steps, slopes and things in the air, in one depth image."""

import functools
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.bases.base import DepthImage
from bci_wheelchair_control.geometry import Body, DepthCamera
from bci_wheelchair_control.perception.depth import masks
from bci_wheelchair_control.perception.depth.elevation import Elevation, ElevationReader
from bci_wheelchair_control.perception.depth.fan import RING_M, Fan, Grid, around, grown
from bci_wheelchair_control.perception.depth.plane import FloorPlane, fit_floor
from bci_wheelchair_control.perception.depth.rays import Image, Rays, rays_of
from bci_wheelchair_control.perception.hazards import KNEE_ROOM_M, Hazard, Marks, joined
from bci_wheelchair_interfaces.arrays import Booleans, Integers

HEADROOM_M = 0.05
TABLE_HEIGHT_M = 0.4
"""What begins above this is said to be at table height."""
DROP_CLEARANCE = (3, 2)
"""In sectors and rings: about 10 cm, for the drift of odometry while the edge is out of view."""
STEP_CLEARANCE_M = 0.04
"""A low step shows only a little way in from its edge."""
MIN_POINTS = 6
SMALL_THING_SIGMAS = 1.5
SAME_HEIGHT_M = 0.05
MAX_ROLL = 0.19
"""A camera that leans sideways by up to this slope is corrected by the floor that it sees."""
LANE_MARGIN_M, HIDDEN_M = 0.08, 0.35
SLIT = (3, 1)
"""A hole that is no wider than twice these sectors and rings is crossed, however long."""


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
    """Measured, beside other floor, and with no step."""
    is_sure: Grid
    """That, with little noise; or else taken up by a mark."""
    is_known: Grid
    """Any of those, or a hole that may be crossed."""
    marks: Marks
    is_plain: Booleans
    """Which marks stand so far out of the noise that one image is proof of them."""


class Terrain:
    """Reads the images of one camera. It keeps nothing from one to the next."""

    def __init__(self, body: Body, camera: DepthCamera) -> None:
        self._body, self._camera = body, camera
        self.fan = Fan(body, camera)
        self._elevation = ElevationReader(body, self.fan, camera.z_m)
        # Floor under the view is trusted only straight ahead and behind, so the chair can start.
        x_m, y_m = self.fan.centres.real, np.abs(self.fan.centres.imag)
        is_past = (x_m > body.front_m - RING_M) | (x_m < RING_M - body.rear_m)
        self._is_in_lane = is_past & (y_m < body.width_m / 2 + LANE_MARGIN_M)
        self.faced = functools.lru_cache(maxsize=1)(self._faced)

    def read(self, image: DepthImage) -> View:
        """Return what an image shows."""
        camera, fan, envelope_m = self._camera, self.fan, self._elevation.envelope_m
        rays = rays_of(camera, image.lens, image.depths.shape)
        depths_m = rays.depths_m(image)
        points_m = rays.points_m(depths_m)
        is_kept = np.isfinite(depths_m) & ~masks.is_rider(self._body, points_m)
        share = float(is_kept.mean())
        is_kept &= ~masks.is_mirrored(camera, points_m)
        points_m = np.compress(is_kept.ravel(), points_m.reshape(3, -1), axis=1)
        plane = fit_floor(points_m, camera)
        x_m, y_m, z_m = self._levelled(points_m, plane)
        cells = fan.cells(x_m, y_m)
        is_low = z_m <= envelope_m.take(cells)
        is_high = ~is_low & (z_m < self._body.height_m + HEADROOM_M)

        low, is_foot = cells[is_low], fan.total(cells[is_high & (z_m < TABLE_HEIGHT_M)]) > 0
        ground = self._elevation.read(fan.total(low), fan.total(low, z_m[is_low]), is_foot)
        is_thing = is_high & (around(fan.total(cells[is_high])) >= MIN_POINTS).take(cells)
        is_thing |= is_low & (z_m > np.where(ground.is_raised, ground.tops_m, np.inf).take(cells))
        is_thing[is_low] |= self._is_small_thing(low, z_m[is_low], ground)
        things = self._things(cells[is_thing], points_m[:, is_thing], is_foot)
        # The far side of something flat on the floor is a step down too, but not to fall from.
        is_deep = ground.is_sunk & (ground.heights_m < -self._body.max_step_m / 2)
        is_drop = grown(is_deep, *DROP_CLEARANCE) & np.isfinite(ground.heights_m)
        marks = joined(
            [
                things,
                self._on_floor(is_drop & ~ground.is_raised, Hazard.DROP),
                self._on_floor(ground.is_sunk & ~is_drop, Hazard.LOW),
                self._on_floor(ground.is_steep, Hazard.STEEP),
            ]
        )
        cells = fan.cells(marks.places.real, marks.places.imag)
        is_plain = grown(ground.is_stark, 3, 3).take(cells) & (marks.kinds != Hazard.STEEP)
        is_plain |= marks.heights_m > envelope_m.take(cells)
        floors = self._floors(ground, rays, is_drop, is_foot)
        return View(rays, depths_m, share, plane, ground.noise_m, *floors, marks, is_plain)

    def _faced(self, rays: Rays) -> Grid:
        """Return the cells that lie in view."""
        return rays.in_view(self.fan.centres.ravel()).reshape(self.fan.shape)

    def _levelled(self, points_m: Image, plane: FloorPlane | None) -> Image:
        """Take out the roll, and put what is below the floor where its ray passed the edge."""
        camera = self._camera
        if plane and abs(plane.camera_height_m - camera.z_m) < SAME_HEIGHT_M:
            roll = float(np.clip(plane.normal[1], -MAX_ROLL, MAX_ROLL))
            points_m[2] += roll * (points_m[1] - camera.y_m)
        under_m = camera.place_m[:2, np.newaxis].astype(np.float32)
        nearer = camera.z_m / (camera.z_m - np.minimum(points_m[2], 0))
        points_m[:2] = under_m + (points_m[:2] - under_m) * nearer
        return points_m

    def _floors(
        self, ground: Elevation, rays: Rays, is_drop: Grid, is_foot: Grid
    ) -> tuple[Grid, Grid, Grid]:
        """Return the floor that was measured, that which is sure, and that which is known."""
        is_floor = ground.is_level & np.isfinite(ground.tops_m) & ~is_drop
        is_trusted = self.faced(rays) | self._is_in_lane
        # Reaching a little behind a thing keeps the unseen edge from thickening it.
        is_taken = grown(ground.is_raised | is_foot, 2, 1) & self.faced(rays)
        is_known = ~grown(~grown(ground.is_bridged | is_taken, *SLIT), *SLIT)
        is_known[:, :-1] &= is_known[:, 1:]
        is_known = is_known & is_trusted & self.fan.is_inner | is_taken
        # A thing may reach on into the floor that the rider hides.
        is_hidden = np.isnan(ground.heights_m) & ~is_foot & (self.fan.gaps_m < HIDDEN_M)
        is_known &= ~(is_hidden & grown(ground.is_stark | is_foot, 3, 4))
        is_sure = is_known & ((around(is_floor) > 1) & ground.is_quiet | is_taken)
        return is_floor, is_sure, is_known

    def _is_small_thing(self, cells: Integers, z_m: Image, ground: Elevation) -> Booleans:
        """Return which points stand on something too small to raise its cell's mean."""
        sights_m, some = self.fan.sights_m, np.s_[::16]
        errors = np.abs(z_m[some] - ground.heights_m.take(cells[some])) / sights_m.take(cells[some])
        errors = errors[np.isfinite(errors)]
        spread = 1.48 * float(np.median(errors)) + ground.noise_m if len(errors) else 0.0
        is_above = z_m > (ground.tops_m + SMALL_THING_SIGMAS * spread * sights_m).take(cells)
        return is_above & (around(self.fan.total(cells[is_above])) >= MIN_POINTS / 2).take(cells)

    def _things(self, cells: Integers, points_m: Image, is_foot: Grid) -> Marks:
        """Return a mark for each cell and band of height, in the middle of its points."""
        z_m, clear_m = points_m[2], self._body.knee_height_m + KNEE_ROOM_M
        bins = 3 * cells + (z_m > TABLE_HEIGHT_M) + (z_m > clear_m)
        counts = np.bincount(bins, self.fan.is_inner.take(cells))
        keys = np.flatnonzero(counts)
        x_m, y_m, z_m = (np.bincount(bins, values)[keys] / counts[keys] for values in points_m)
        is_step = (z_m < TABLE_HEIGHT_M) & ~grown(is_foot, 2, 1).take(keys // 3)
        places = x_m + 1j * y_m - STEP_CLEARANCE_M * self.fan.outward.take(keys // 3) * is_step
        return Marks(places, z_m, np.where(z_m > TABLE_HEIGHT_M, Hazard.OVERHANG, Hazard.LOW))

    def _on_floor(self, is_marked: Grid, kind: Hazard) -> Marks:
        places = self.fan.centres[is_marked & (self.fan.gaps_m > 0)]
        return Marks(places, np.zeros(len(places)), np.full(len(places), kind))
