"""The layer of the rangers that look down at the floor."""

import math
from collections.abc import Mapping

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import NO_POINTS, Points, position, to_local, to_world
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.geometry import CliffSensor, Pose
from bci_wheelchair_control.perception.hazards import Hazard, Marks, joined
from bci_wheelchair_control.perception.layers.ground import GroundLayer
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_interfaces.arrays import Booleans

SPOT_M = 0.07
"""The radius of the mark that a drop is given."""
STEP_SLACK_M = 0.008
"""A ramp that begins between the wheels and the spot adds to the step."""
MARGIN_M, TRACK_M = 0.045, 0.13
FRESH_S = 0.15
_RIM = SPOT_M * np.exp(1j * np.arange(8) * math.tau / 8)
_NORMALS = np.exp(1j * np.arange(32) * math.tau / 32)
_CHECK = f"It may look over a drop. If not: {reasons.CHECK_SENSOR.lower()}"


def floor_spot(sensor: CliffSensor) -> complex:
    """Return where its beam meets a level floor."""
    beam = sensor.rotation[:, 0]
    x_m, y_m, _ = sensor.place_m - beam * sensor.z_m / beam[2]
    return complex(x_m, y_m)


class CliffLayer(Layer):
    """A reading that is too long is a drop, and one that is too short is a step or a thing.

    A drop's edge is taken to be straight. Then all is floor between the body and the spots that
    are floor: their convex hull.
    """

    def __init__(
        self, sensors: Mapping[str, CliffSensor], ground: GroundLayer, timeout_s: float
    ) -> None:
        self._sensors, self._ground, self._timeout_s = sensors, ground, timeout_s
        self._beams = {name: sensor.rotation[:, 0] for name, sensor in sensors.items()}
        self._spots = {name: floor_spot(sensor) for name, sensor in sensors.items()}
        self._watchdogs = {name: Watchdog(f"the cliff sensor '{name}'", _CHECK) for name in sensors}
        body = ground.body
        self._corners = np.add.outer(
            [body.front_m, -body.rear_m], np.array([0.5j, -0.5j]) * body.width_m
        ).ravel()
        self._vouched_s = -math.inf
        self.forget()

    def forget(self) -> None:
        super().forget()
        self._floor_s: dict[str, float] = {}
        self._things: dict[str, complex] = {}
        self._drops, self._seen_at_m = NO_POINTS, np.empty(0)

    def cause(self, now_s: float) -> Reason | None:
        return next(filter(None, (dog.cause(now_s) for dog in self._watchdogs.values())), None)

    def in_sight(self, pose: Pose, now_s: float) -> Points:
        return self.surfaces

    def on_range(self, name: str, range_m: float, pose: Pose, now_s: float, age_s: float) -> None:
        """Take a reading that was made at this pose, by REP-117."""
        sensor, ground, watchdog = self._sensors[name], self._ground, self._watchdogs[name]
        if math.isnan(range_m) or not watchdog.feed(now_s, age_s=age_s, timeout_s=self._timeout_s):
            return
        if range_m <= sensor.min_range_m:
            watchdog.complain(reasons.covered(watchdog.part), now_s + self._timeout_s)
            return
        x_m, y_m, z_m = sensor.place_m + min(range_m, sensor.max_range_m) * self._beams[name]
        spot = complex(to_world(np.array(self._spots[name]), pose))
        limit_m, apart_m = ground.body.max_step_m + STEP_SLACK_M, np.abs(self._drops - spot)
        kept = ground.remembers(self._drops, self._seen_at_m)
        self._things.pop(name, None)
        self._floor_s.pop(name, None)
        if z_m > limit_m and range_m < sensor.max_range_m:
            self._things[name] = complex(to_world(np.array(complex(x_m, y_m)), pose))
        elif z_m < -limit_m or range_m >= sensor.max_range_m:
            kept = np.append(kept & (apart_m > SPOT_M / 2), True)
            self._drops = np.append(self._drops, spot)
            self._seen_at_m = np.append(self._seen_at_m, ground.travel_m)
        else:
            kept &= apart_m > SPOT_M / 4
            self._floor_s[name] = now_s
            self._vouch(pose, now_s)
        self._drops, self._seen_at_m = self._drops[kept], self._seen_at_m[kept]
        drops, things = np.add.outer(self._drops, _RIM).ravel(), [*self._things.values()]
        self.marks = joined(
            Marks(np.array(places, complex), np.zeros(len(places)), np.full(len(places), kind))
            for places, kind in ((drops, Hazard.DROP), (things, Hazard.LOW))
        )
        self.surfaces = self.marks.places

    def _vouch(self, pose: Pose, now_s: float) -> None:
        if 0 <= now_s - self._vouched_s < FRESH_S / 2:
            return
        self._vouched_s, floor = now_s, self._ground.floor
        spots = np.array(
            [self._spots[n] for n, at_s in self._floor_s.items() if now_s - at_s < FRESH_S]
        )
        centres = floor.centres(position(pose), float(np.abs(spots).max()) + TRACK_M)
        # A spot in the track of a wheel stands for the body's side, with its margin.
        side_m = self._ground.body.width_m / 2 + MARGIN_M
        is_in_track = np.abs(np.abs(spots.imag) - side_m) < TRACK_M
        sides = spots.real + 1j * np.copysign(side_m, spots.imag)
        # The margin that the chair is taken to start with must join on to those.
        margin = 1j * np.sign(self._corners.imag) * MARGIN_M * (self._ground.travel_m < MARGIN_M)
        outline = np.concatenate([self._corners + margin, spots, sides[is_in_track]])
        is_floor = _is_in_hull(to_local(centres, pose), outline)
        floor.add_sure(centres[is_floor], self._ground.travel_m)


def _is_in_hull(places: Points, points: Points) -> Booleans:
    """Return which places reach no further than the points do, in any of many directions."""
    reaches = np.outer(points, _NORMALS.conj()).real.max(axis=0)
    return np.asarray((np.outer(places, _NORMALS.conj()).real <= reaches).all(axis=1))
