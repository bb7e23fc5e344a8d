"""The obstacle layer of the sonars and other single-beam rangers."""

import math
from collections.abc import Collection

import numpy as np

from bci_wheelchair_control.core.plane import NO_POINTS, Points, position
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Geometry, Pose, RangeSensor
from bci_wheelchair_control.perception.echoes import BLUNT_M, Sonar
from bci_wheelchair_control.perception.floor import SeenFloor
from bci_wheelchair_control.perception.layers.layer import Layer

SAME_OBJECT_M = 0.08


class SonarLayer(Layer):
    """The arcs of the latest echoes.

    An echo could come from anywhere across its cone, so all of that arc counts, unless a scanner
    shows what caused it. Where no scanner looks, that would hem the chair in, so the echo is put
    down to the part of the arc that is least surely clear.
    """

    def __init__(
        self, geometry: Geometry, floor: SeenFloor, scanners: Collection[Layer], timeout_s: float
    ) -> None:
        self._floor, self._scanners = floor, scanners
        self.sonars = {n: Sonar(n, s, timeout_s, floor.cell_m) for n, s in geometry.sonars.items()}
        self.lone = [n for n, sonar in geometry.sonars.items() if _is_lone(sonar, geometry)]
        """Those that watch floor which no lidar sees, and so add to the floor that was seen."""

    def guesses(self, pose: Pose, within_m: float) -> Points:
        arcs = [NO_POINTS]
        for name, sonar in self.sonars.items():
            arc = sonar.echo() if sonar.nearest_m < within_m else NO_POINTS
            if len(arc) and name in self.lone:
                arc = self._floor.least_sure(arc)
            arc = arc[np.abs(arc - position(pose)) < within_m]
            known = (sonar.is_explained_by(own.surfaces, SAME_OBJECT_M) for own in self._scanners)
            if len(arc) and not any(known):
                arcs.append(arc)
        return np.concatenate(arcs)

    def in_sight(self, pose: Pose, now_s: float) -> Points:
        echoes = [s.echo() for s in self.sonars.values() if not s.watchdog.cause(now_s)]
        return np.concatenate([NO_POINTS, *echoes])

    def cause(self, now_s: float) -> Reason | None:
        return next(filter(None, (s.watchdog.cause(now_s) for s in self.sonars.values())), None)


def _is_lone(sonar: RangeSensor, geometry: Geometry) -> bool:
    """Whether a sonar watches floor that the lidars of a chair that has some cannot see."""
    watched = complex(sonar.x_m, sonar.y_m) + BLUNT_M * np.exp(1j * math.radians(sonar.yaw_deg))
    for lidar in geometry.lidars.values():
        sight = (watched - complex(lidar.x_m, lidar.y_m)) / np.exp(1j * math.radians(lidar.yaw_deg))
        own_rad = np.angle([sight]) * (-1 if lidar.upside_down else 1)
        if abs(math.degrees(own_rad[0])) <= lidar.field_of_view_deg / 2 and not lidar.hidden(
            own_rad
        ):
            return False
    return bool(geometry.lidars)
