"""The layer of one depth camera."""

from collections.abc import Collection
from concurrent.futures import Executor, Future

import numpy as np

from bci_wheelchair_control.bases.base import DepthImage
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import NO_POINTS, Points, gaps_m, to_local, to_world
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.geometry import DepthCamera, Pose
from bci_wheelchair_control.perception.depth.health import CameraHealth
from bci_wheelchair_control.perception.depth.masks import MASK_M
from bci_wheelchair_control.perception.depth.rays import is_sound
from bci_wheelchair_control.perception.depth.terrain import Terrain, View
from bci_wheelchair_control.perception.hazards import (
    KNEE_ROOM_M,
    Hazard,
    Marks,
    joined,
    over_the_knees,
)
from bci_wheelchair_control.perception.layers.ground import GroundLayer
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_control.perception.layers.scanner import MAX_SILENCE_S, MISSABLE_SCANS
from bci_wheelchair_interfaces.arrays import Booleans, Floats, Integers

BELIEVED, CERTAIN = 3, 5
"""Each image that shows a mark adds one, and each that shows its place clear takes one away."""
SAME_MARK_M = 0.05
ERROR_M, ERROR_PER_M = 0.015, 0.015
"""How far a point may lie from the surface that it stands for, at a distance from the camera."""
ON_THE_FLOOR_M = 0.12
"""A lower mark is cleared by floor seen in its place, since rays past it end close behind it."""
MARK_CELL_M = 0.04
BAND_M = 1000.0
"""Sets what clears the knees apart from what does not, in a search for the nearest mark."""
FACED_SHARE = 0.02


class DepthLayer(Layer):
    """The hazards that it has seen, remembered once they have passed out of its view.

    Walls are left to the lidars, which place them more exactly and keep them in sight.
    """

    def __init__(
        self,
        name: str,
        camera: DepthCamera,
        ground: GroundLayer,
        scanners: Collection[Layer],
        timeout_s: float,
        worker: Executor | None = None,
    ) -> None:
        self._camera, self._ground, self._scanners, self._worker = camera, ground, scanners, worker
        from scipy.spatial import KDTree  # slow to import, and only a chair with a camera needs it

        self._tree = KDTree
        self._terrain = Terrain(ground.body, camera)
        self._watchdog = Watchdog(f"the camera '{name}'", reasons.CHECK_SENSOR)
        self._health = CameraHealth(self._watchdog.part, camera)
        self._timeout_s = max(timeout_s, min(MISSABLE_SCANS / camera.rate_hz, MAX_SILENCE_S))
        self.others: list[DepthLayer] = []
        """Cameras clear each other's marks, since each sees in three dimensions."""
        self.view: View | None = None
        """Of the latest image that was read."""
        self.forget()

    def forget(self) -> None:
        super().forget()
        self._candidates, self._seen_at_m = self.marks, np.empty(0)
        self._evidence: Integers = np.empty(0, np.intp)
        self._job: tuple[Future[View], Pose, float, float] | None = None

    def cause(self, now_s: float) -> Reason | None:
        return self._watchdog.cause(now_s)

    def in_sight(self, pose: Pose, now_s: float) -> Points:
        # A drop stays where it is, whatever has become of the camera.
        is_fixed = self.marks.kinds == Hazard.DROP
        marks = self.marks.only(is_fixed) if self.cause(now_s) else self.marks
        return over_the_knees(self._ground.body, marks, pose)

    def on_image(self, image: DepthImage, pose: Pose, now_s: float, age_s: float) -> None:
        """Take an image that was made at this pose. While the worker is busy, it is dropped."""
        self.collect()
        if not is_sound(image):
            self._watchdog.reject(now_s + self._timeout_s)
        elif not self._worker:
            self._take(self._terrain.read(image), pose, now_s, age_s)
        elif not self._job:
            self._job = self._worker.submit(self._terrain.read, image), pose, now_s, age_s

    def collect(self) -> None:
        """Take in the image that the worker has read, if it has. This never waits."""
        if self._job and self._job[0].done():
            (job, pose, now_s, age_s), self._job = self._job, None
            self._take(job.result(), pose, now_s, age_s)

    def _take(self, view: View, pose: Pose, now_s: float, age_s: float) -> None:
        # Silence is counted from the image's arrival, so a worker that lags stops the chair.
        if not self._watchdog.feed(now_s, age_s=age_s, timeout_s=self._timeout_s):
            return
        self.view, ground, fan = view, self._ground, self._terrain.fan
        is_known = ground.floor.is_sure(
            to_world(fan.centres[self._terrain.faced(view.rays)][::16], pose)
        )
        faces_floor = is_known.sum() > FACED_SHARE * len(is_known)
        if fault := self._health.fault(view, ground.travel_m, faces_floor=bool(faces_floor)):
            self._watchdog.complain(fault, now_s + self._timeout_s)
            return
        reach_m = min(fan.reach_m, ground.floor.reach_m)
        centres = ground.floor.centres(complex(pose.x_m, pose.y_m), reach_m)
        local = to_local(centres.astype(np.complex64), pose)
        cells = fan.cells(local.real.copy(), local.imag.copy())
        ground.floor.add_clear(
            centres[(view.is_known & ~view.is_sure).take(cells)], ground.travel_m
        )
        ground.floor.add_sure(centres[view.is_sure.take(cells)], ground.travel_m)
        self._update_marks(view, pose)
        for other in self.others:
            other._evidence = other._evidence - self._is_clear(view, other._candidates, pose)
            other._believe()

    def _update_marks(self, view: View, pose: Pose) -> None:
        """Count the evidence for each mark. One that is not yet believed fades unless it recurs."""
        ground, old = self._ground, self._candidates
        is_new = np.abs(view.marks.places) < 1.5 * ground.floor.reach_m
        is_new[is_new] = ~self._is_scanned(view.marks.only(is_new), pose)
        new = view.marks.only(is_new)
        new = new._replace(places=to_world(new.places, pose))
        new_keys, first = np.unique(self._keys(new), return_index=True)
        new, is_plain = new.only(first), view.is_plain[is_new][first]
        evidence = np.full(len(first), BELIEVED)
        evidence[~is_plain] = 1 + self._evidence_near(new.places[~is_plain])

        left = self._evidence - (self._is_clear(view, old, pose) | (self._evidence < BELIEVED))
        kept = (left > 0) & ground.remembers(old.places, self._seen_at_m)
        apart_m = gaps_m(ground.body, to_local(over_the_knees(ground.body, old, pose), pose))
        kept &= apart_m > 0
        # A top that is in plain view is placed better now than it was from further off.
        is_top = (old.kinds == Hazard.OVERHANG) & (apart_m > 2 * MASK_M)
        is_top[is_top] = view.rays.in_view(
            to_local(old.places[is_top], pose), old.heights_m[is_top]
        )
        tops = new.only(new.kinds == Hazard.OVERHANG)
        banded = [own.places + BAND_M * self._is_high(own) for own in (tops, old.only(is_top))]
        kept[is_top] &= np.isinf(self._nearest(banded[0], banded[1], MARK_CELL_M)[0])
        old_keys = self._keys(old)
        _, was, again = np.intersect1d(old_keys, new_keys, assume_unique=True, return_indices=True)
        evidence[again] = np.maximum(evidence[again], self._evidence[was] + 1)
        kept[was] = False

        self._candidates = joined([old.only(kept), new])
        self._evidence = np.append(left[kept], np.minimum(evidence, CERTAIN))
        self._seen_at_m = np.append(self._seen_at_m[kept], np.full(len(first), ground.travel_m))
        self._believe()

    def _believe(self) -> None:
        self.marks = self._candidates.only(self._evidence >= BELIEVED)
        self.surfaces = self.marks.places

    def _evidence_near(self, places: Points) -> Integers:
        """Return that of the nearest older mark on the floor, if there is one close by."""
        is_low = self._candidates.kinds != Hazard.OVERHANG
        nearest = self._nearest(self._candidates.places[is_low], places, SAME_MARK_M)[1]
        return np.append(self._evidence[is_low], 0)[nearest]

    def _nearest(self, points: Points, places: Points, within_m: float) -> tuple[Floats, Integers]:
        """Return how far each place is from a point, and which: inf and one too many for none."""
        if not (len(points) and len(places)):
            return np.full(len(places), np.inf), np.full(len(places), len(points))
        points_m, places_m = (np.column_stack([p.real, p.imag]) for p in (points, places))
        tree = self._tree(points_m, balanced_tree=False, compact_nodes=False)
        apart_m, nearest = tree.query(places_m, distance_upper_bound=within_m)
        return apart_m, nearest

    def _keys(self, marks: Marks) -> Floats:
        """Return one number for each small cell and band of height."""
        cells = marks.places / MARK_CELL_M
        bands = marks.kinds + 4 * self._is_high(marks)
        return (np.floor(cells.real) * 2**20 + np.floor(cells.imag)) * 8 + bands

    def _is_high(self, marks: Marks) -> Booleans:
        return marks.heights_m > self._ground.body.knee_height_m + KNEE_ROOM_M

    def _errors_m(self, places: Points) -> Floats:
        return ERROR_M + ERROR_PER_M * np.abs(places - complex(self._camera.x_m, self._camera.y_m))

    def _is_clear(self, view: View, marks: Marks, pose: Pose) -> Booleans:
        places, heights_m = to_local(marks.places, pose), marks.heights_m
        if not len(places):
            return np.zeros(0, bool)
        is_floor = view.is_floor.take(self._terrain.fan.cells(places.real, places.imag))
        is_passed = view.rays.sees_past(view.depths_m, places, heights_m) > self._errors_m(places)
        return np.where(heights_m < ON_THE_FLOOR_M, is_floor, is_passed)

    def _is_scanned(self, marks: Marks, pose: Pose) -> Booleans:
        """Return which marks, in the body's frame, stand on a surface that a lidar has."""
        scanned = np.concatenate([NO_POINTS, *(layer.surfaces for layer in self._scanners)])
        errors_m = self._errors_m(marks.places)
        apart_m, _ = self._nearest(to_local(scanned, pose), marks.places, errors_m.max(initial=0))
        return np.asarray((apart_m < errors_m) & (marks.kinds >= Hazard.LOW))
