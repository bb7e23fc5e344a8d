"""The obstacle layer of one planar scanner."""

import numpy as np

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import NO_POINTS, Points, gaps_m, to_local, to_world
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.geometry import Body, Lidar, Pose
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.floor import SeenFloor
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_control.perception.scanner import Scanner
from bci_wheelchair_interfaces.arrays import Booleans

MISSES = 3
"""A surface is gone once this many scans have seen through it, so one bad scan clears nothing."""
PRUNE_SCANS = 8
MISSABLE_SCANS = 2.5
"""A slow scanner's silence is judged by its own period, so that one scan may go missing."""
MAX_SILENCE_S = 0.45


class ScannerLayer(Layer):
    """The points that its beams met. A scanner at another height cannot tell that they are gone."""

    def __init__(
        self, name: str, lidar: Lidar, body: Body, floor: SeenFloor, timeout_s: float
    ) -> None:
        self.scanner = Scanner(name, lidar, body)
        self.beams: Beams | None = None
        """Of the latest scan that could be believed."""
        self._body, self._floor, self._scans = body, floor, 0
        self._watchdog = Watchdog(self.scanner.part, reasons.CHECK_SENSOR)
        self._timeout_s = max(timeout_s, min(MISSABLE_SCANS / lidar.rate_hz, MAX_SILENCE_S))
        self.forget()

    def forget(self) -> None:
        super().forget()
        self._misses, self._seen_at_m = np.empty(0, np.int8), np.empty(0)

    def cause(self, now_s: float) -> Reason | None:
        return self._watchdog.cause(now_s)

    def in_sight(self, pose: Pose, now_s: float) -> Points:
        beams = None if self.cause(now_s) else self.beams
        return to_world(beams.surfaces(), pose) if beams else NO_POINTS

    def read(self, scan: Scan, pose: Pose, now_s: float, age_s: float, start: Pose) -> Beams | None:
        """Return what a sweep from `start` to `pose` shows, if it can be believed."""
        if not self._watchdog.feed(now_s, age_s=age_s, timeout_s=self._timeout_s):
            return None
        seen = self.scanner.read(scan, pose, now_s, start)
        if isinstance(seen, Beams):
            return seen
        self._watchdog.complain(seen, now_s + self._timeout_s)
        return None

    def add(self, beams: Beams, pose: Pose, travel_m: float) -> None:
        """Mark what the beams met, and clear the marks that they have passed through."""
        floor, self.beams = self._floor, beams
        floor.add_beams(beams, pose, travel_m)
        sights = to_local(self.surfaces, pose) - beams.origin
        beam, is_faced = beams.nearest(np.angle(sights))
        ranges_m = np.abs(sights)
        beyond_m = np.where(is_faced, beams.clear_m[beam], 0.0) - ranges_m
        tolerance_m = floor.cell_m * 0.6 + 0.02 * ranges_m
        is_seen_again = is_faced & beams.hit[beam] & (np.abs(beyond_m) <= tolerance_m)
        misses = self._misses + (beyond_m > tolerance_m)
        kept = ~is_seen_again & (misses < MISSES) & floor.remembers(self.surfaces, self._seen_at_m)
        kept &= gaps_m(self._body, sights + beams.origin) > 0
        self._scans += 1
        if not self._scans % PRUNE_SCANS:
            kept &= _newest_in_each_cell(self.surfaces / (floor.cell_m / 3))
        new = beams.surfaces()
        new = to_world(new[np.abs(new - beams.origin) < floor.reach_m + 3 * floor.cell_m], pose)
        self.surfaces = np.concatenate([self.surfaces[kept], new])
        self._misses = np.concatenate([misses[kept], np.zeros(len(new), np.int8)])
        self._seen_at_m = np.append(self._seen_at_m[kept], np.full(len(new), travel_m))


def _newest_in_each_cell(cells: Points) -> Booleans:
    keys = np.floor(cells.real) * 2**20 + np.floor(cells.imag)
    newest = np.zeros(len(cells), bool)
    newest[::-1][np.unique(keys[::-1], return_index=True)[1]] = True
    return newest
