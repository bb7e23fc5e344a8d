"""The local costmap: where the chair is, what is round it, and whether that can be trusted."""

import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.bases.base import DepthImage, Scan
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import NO_POINTS, Points, position, to_local
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.geometry import Geometry, Pose, Velocity
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.floor import SeenFloor
from bci_wheelchair_control.perception.hazards import Marks, joined, nearest_hazard, over_the_knees
from bci_wheelchair_control.perception.layers.cliff import CliffLayer
from bci_wheelchair_control.perception.layers.depth import DepthLayer
from bci_wheelchair_control.perception.layers.echo_memory import EchoMemory
from bci_wheelchair_control.perception.layers.ground import GroundLayer
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_control.perception.layers.scanner import ScannerLayer
from bci_wheelchair_control.perception.layers.sonars import SonarLayer
from bci_wheelchair_control.perception.matching import ScanMatcher
from bci_wheelchair_control.perception.tracking import PoseTracker
from bci_wheelchair_control.settings import SafetySettings

STAND_PERIOD_S = 0.035
"""The floor under the chair is noted no more often than this, however fast odometry comes."""


class Obstacles(NamedTuple):
    """Points in the body's frame that it must keep clear of."""

    seen: Points
    unseen: Points = NO_POINTS
    """The edge of the floor that no sensor has seen to be clear."""


class LocalCostmap:
    """Checks odometry, hands each reading to its layer, and adds the layers up.

    Args:
        geometry: The body and its sensors.
        limits: The margin, and how long a sensor may be silent.
        reach_m: How far round the chair things are remembered.
        matches_scans: Whether to correct odometry's drift by the first lidar's scans.
        worker: Reads depth images beside the caller's thread; without one, that is done at once.
    """

    def __init__(
        self,
        geometry: Geometry,
        limits: SafetySettings,
        reach_m: float,
        *,
        matches_scans: bool = False,
        worker: Executor | None = None,
    ) -> None:
        self.geometry, body = geometry, geometry.body
        self._timeout_s = timeout_s = limits.sensor_timeout_s
        self.floor = SeenFloor(body, reach_m, limits.margin_m)
        self.scanners = {
            name: ScannerLayer(name, lidar, body, self.floor, timeout_s)
            for name, lidar in geometry.lidars.items()
        }
        self.sonars = SonarLayer(geometry, self.floor, self.scanners.values(), timeout_s)
        self._echoes = EchoMemory(body, limits.margin_m)
        self.layers: list[Layer] = [*self.scanners.values(), self.sonars, self._echoes]
        self.ground = ground = GroundLayer(body, reach_m, limits.margin_m)
        self.cameras = {
            name: DepthLayer(name, camera, ground, self.scanners.values(), timeout_s, worker)
            for name, camera in geometry.depth_cameras.items()
        }
        for camera in self.cameras.values():
            camera.others = [other for other in self.cameras.values() if other is not camera]
        self.cliffs = CliffLayer(geometry.cliff_sensors, ground, timeout_s)
        self.sees_ground = bool(self.cameras or geometry.cliff_sensors)
        if self.sees_ground:
            self.layers += [*self.cameras.values(), self.cliffs, ground]
        self.tracker = PoseTracker(body)
        self.odometry = Watchdog("the base", "Check the base and its cable.")
        self._matchers = {name: ScanMatcher() for name in list(self.scanners)[:matches_scans]}
        self._has_pose, self._stood_s = False, -math.inf

    @property
    def pose(self) -> Pose:
        """Its yaw is unwrapped: it keeps counting past a full turn."""
        return self.tracker.pose

    @property
    def velocity(self) -> Velocity:
        """As measured."""
        return self.tracker.velocity

    @property
    def travel_m(self) -> float:
        """The length of the axle's path so far."""
        return self.tracker.travel_m

    @property
    def surfaces(self) -> Points:
        """Every layer's exact points, in the frame of `pose`."""
        return np.concatenate([layer.surfaces for layer in self.layers])

    @property
    def marks(self) -> Marks:
        """What the cameras and the cliff sensors have found, in the frame of `pose`."""
        return joined(layer.marks for layer in self.layers)

    def on_odometry(self, pose: Pose, now_s: float, age_s: float = 0.0) -> None:
        """Take the base's estimate of its pose."""
        if not all(abs(value) < 1e6 for value in pose):
            self.odometry.reject(now_s + self._timeout_s)
        elif self.odometry.feed(now_s, age_s=age_s, timeout_s=self._timeout_s):
            self._has_pose = True
            self._echoes.age(self.pose, self.tracker.rolled_m, now_s)
            if not self.tracker.update(pose, now_s - age_s):
                self.odometry.complain(reasons.ODOMETRY_JUMP, now_s + self._timeout_s)
                self.floor.forget()
                for layer in self.layers:
                    layer.forget()
                self._matchers = {name: ScanMatcher() for name in self._matchers}
                self._stood_s = -math.inf
            if self.sees_ground and not 0 <= now_s - self._stood_s < STAND_PERIOD_S:
                self._stood_s = now_s
                self.ground.stand_at(self.pose, self.tracker.rolled_m)
            self.collect()

    def on_range(self, name: str, range_m: float, now_s: float, age_s: float = 0.0) -> None:
        """Take a sonar's reading, by REP-117."""
        sonar = self.sonars.sonars[name]
        counts = sonar.on_range(range_m, self.pose, self.travel_m, now_s, age_s)
        if counts and name in self.sonars.lone:
            self.floor.add_clear(sonar.clear_floor(), self.tracker.rolled_m)
        elif counts and self._has_pose and not self.scanners:
            self._echoes.add_echo(sonar, self.tracker.rolled_m, now_s)

    def on_scan(self, name: str, scan: Scan, now_s: float, age_s: float = 0.0) -> Beams | None:
        """Take a lidar's scan, and return what it shows if it can be believed."""
        layer, pose = self.scanners[name], self.tracker.at(now_s - age_s)
        start = self.tracker.at(now_s - age_s - abs(scan.sweep_s)) if scan.sweep_s else pose
        if not (self._has_pose and (beams := layer.read(scan, pose, now_s, age_s, start))):
            return None
        if name in self._matchers:
            believed, pose = pose, self._matchers[name].corrected(beams, pose)
            self.tracker.correct(believed, pose)
        layer.add(beams, pose, self.tracker.rolled_m)
        return beams

    def on_depth(self, name: str, image: DepthImage, now_s: float, age_s: float = 0.0) -> None:
        """Take a depth camera's image."""
        if self._has_pose:
            self.cameras[name].on_image(image, self.tracker.at(now_s - age_s), now_s, age_s)

    def collect(self) -> None:
        """Take in the depth images that the worker has finished reading."""
        for camera in self.cameras.values():
            camera.collect()

    def on_cliff(self, name: str, range_m: float, now_s: float, age_s: float = 0.0) -> None:
        """Take a cliff sensor's reading, by REP-117."""
        if self._has_pose:
            self.cliffs.on_range(name, range_m, self.tracker.at(now_s - age_s), now_s, age_s)

    def slowed(self, velocity: Velocity) -> Velocity:
        """Return the same curve, slowly if it leads onto floor that was not seen well."""
        return self.ground.slowed(velocity) if self.sees_ground else velocity

    def hazard(self, velocity: Velocity) -> Reason | None:
        """Return the drop, step or table top that this motion is about to meet, if there is one."""
        if not self.sees_ground:
            return None
        marks = self.marks
        marks = marks._replace(places=to_local(marks.places, self.pose))
        scanned = np.concatenate([NO_POINTS, *(layer.surfaces for layer in self.scanners.values())])
        return nearest_hazard(self.geometry.body, marks, to_local(scanned, self.pose), velocity)

    def on_stall(self, velocity: Velocity) -> None:
        """Remember that something held the chair back from this motion."""
        self._echoes.add_bump(velocity, self.pose, self.tracker.rolled_m)

    def range_causes(self, now_s: float) -> list[Reason]:
        """Return why layers cannot be relied on, for each that cannot."""
        return [cause for layer in self.layers if (cause := layer.cause(now_s))]

    def guesses(self, within_m: float, *, suspected: bool = True) -> Points:
        """Return where something may be. Old echoes and bumps are only `suspected` to be there."""
        layers = (layer for layer in self.layers if suspected or layer is not self._echoes)
        return np.concatenate([layer.guesses(self.pose, within_m) for layer in layers])

    def obstacles(self, within_m: float, *, suspected: bool = True) -> Obstacles:
        """Return what lies within a distance of the axle, in the body's frame."""
        self.collect()
        pose, body = self.pose, self.geometry.body
        surfaces = np.concatenate(
            [
                over_the_knees(body, layer.marks, pose)
                if len(layer.marks.places)
                else layer.surfaces
                for layer in self.layers
            ]
        )
        near = surfaces[np.abs(surfaces - position(pose)) < within_m]
        seen = np.append(near, self.guesses(within_m, suspected=suspected))
        unseen = [layer.unseen(pose, within_m) for layer in self.layers]
        unseen += [self.floor.unseen_edge(position(pose), within_m)] if self.scanners else []
        return Obstacles(to_local(seen, pose), to_local(np.concatenate(unseen), pose))

    def live_obstacles(self, now_s: float) -> Obstacles:
        """Return only what the sensors that still work show now, in the body's frame."""
        shown = np.concatenate([layer.in_sight(self.pose, now_s) for layer in self.layers])
        return Obstacles(to_local(shown, self.pose))

    def blind_floor(self, within_m: float) -> Points:
        """Return the edge of the unseen floor that no scanner faces, and that driving on hides."""
        edge = self.floor.unseen_edge(position(self.pose), within_m)
        for beams in filter(None, (layer.beams for layer in self.scanners.values())):
            edge = edge[~beams.nearest(np.angle(to_local(edge, self.pose) - beams.origin))[1]]
        return np.append(edge, self.ground.blind(self.pose)) if self.sees_ground else edge
