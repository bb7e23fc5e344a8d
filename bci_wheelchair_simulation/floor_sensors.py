"""Depth cameras and cliff sensors, with the noise, holes and glare of real ones."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage, special

from bci_wheelchair_control.bases.base import DepthImage, Lens
from bci_wheelchair_control.geometry import FloorSensor, Geometry
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_simulation.descriptions.shape import Shape
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds import boxes
from bci_wheelchair_simulation.worlds.person import HEIGHT_M, RADIUS_M, Person
from bci_wheelchair_simulation.worlds.relief import Block
from bci_wheelchair_simulation.worlds.room import Room

RIPPLE_DEG, GLARE_DEG = 1.2, 2.5
"""The sizes of a stereo camera's ripples, and of the patches of glare on a shiny floor."""
SPECKLE = 0.5
"""Each pixel's own noise, against the ripples'."""
SHINY_NOISE = 2.0
HOLE_SIGMAS, MIRROR_SIGMAS, MIRROR_FACTOR = 1.05, 1.9, 1.6
"""On a shiny floor 15% of the pixels are lost, and a fifth of those show a point too far away."""
EDGE = 0.1
"""A pixel beside a jump of this share of its depth is hidden from the second lens."""
GLARE_DRIFT_PX = 0.3
REACH_M = 7.0
_STRAIGHT = np.zeros(1)

Stance = tuple[Floats, Floats]
"""The body's rotation, and its place."""


class FloorSensors:
    """They see the room, its people, and the chair and rider themselves."""

    def __init__(self, settings: SimulatorSettings, geometry: Geometry, room: Room) -> None:
        self._settings, self._geometry, self._shiny = settings, geometry, room.relief.shiny
        self._random = np.random.default_rng([settings.seed, 3])
        shape = Shape("robot", geometry)
        self._room = boxes.packed([*shape.floors(room), *shape.obstacles(room)])
        self._body = boxes.packed([shape.chassis, *shape.rider])
        self._lenses = {name: Lens.of(camera) for name, camera in geometry.depth_cameras.items()}
        self._fields = {
            name: [self._field(lens, size_deg) for size_deg in (0, RIPPLE_DEG, GLARE_DEG)]
            for name, lens in self._lenses.items()
        }
        self._drift_px = self._random.uniform(0, 1000)
        boxes.depths_m(self._body, np.eye(3), np.zeros(3), _STRAIGHT, _STRAIGHT)  # compiles now

    def cliff_ranges_m(self, stance: Stance, people: Sequence[Person]) -> dict[str, float]:
        """Return every cliff sensor's range, by REP-117."""
        ranges_m, scene = {}, self._scene(stance, people)
        for name, sensor in self._geometry.cliff_sensors.items():
            range_m = boxes.depths_m(scene, *_mounted(sensor, stance), _STRAIGHT, _STRAIGHT).item()
            range_m *= self._random.normal(1, self._settings.range_noise)
            ranges_m[name] = range_m if range_m < sensor.max_range_m else math.inf
        return ranges_m

    def image(self, name: str, stance: Stance, people: Sequence[Person]) -> DepthImage:
        """Return a camera's image, in millimetres."""
        camera, lens = self._geometry.depth_cameras[name], self._lenses[name]
        rotation, place_m = _mounted(camera, stance)
        left = (lens.cx - np.arange(lens.width)) / lens.fx
        up = (lens.cy - np.arange(lens.height)) / lens.fy
        true_m = boxes.depths_m(self._scene(stance, people), rotation, place_m, left, up)
        true_m = np.minimum(true_m, 2 * camera.max_range_m).astype(np.float32)

        speckles, ripples, glares = self._fields[name]
        speckle, chance, ripple = (self._part(f, lens) for f in (speckles, speckles, ripples))
        errors = self._settings.depth_noise * true_m**2 * (ripple + SPECKLE * speckle)
        is_lost = chance > self._lost_sigmas
        is_lost[:, :-1] |= true_m[:, :-1] - true_m[:, 1:] > EDGE * true_m[:, :-1]
        if self._shiny:
            x_m, y_m, z_m = (
                at_m + true_m * (ahead + aside * left + above * up[:, np.newaxis])
                for at_m, (ahead, aside, above) in zip(place_m, rotation, strict=True)
            )
            is_shiny = np.any([patch.holds(x_m + 1j * y_m) for patch in self._shiny], axis=0)
            is_shiny &= np.abs(z_m) < 0.005
            # Glare keeps its place in the image for a while, so looking again does not cure it.
            self._drift_px += GLARE_DRIFT_PX
            top = int(self._drift_px) % lens.height
            glare = glares[top : top + lens.height, : lens.width] * is_shiny
            errors *= np.where(is_shiny, SHINY_NOISE, 1)
            errors += (MIRROR_FACTOR - 1) * true_m * (glare > MIRROR_SIGMAS)
            is_lost |= (glare > HOLE_SIGMAS) & (glare <= MIRROR_SIGMAS)
        measured_m = true_m + errors
        is_lost |= (measured_m < camera.min_range_m) | (measured_m > min(camera.max_range_m, 65))
        return DepthImage(np.where(is_lost, 0, 1000 * measured_m + 0.5).astype(np.uint16), lens)

    @property
    def _lost_sigmas(self) -> float:
        return -float(special.ndtri(self._settings.dropped_readings))

    def _scene(self, stance: Stance, people: Sequence[Person]) -> Floats:
        """Return the boxes within any sensor's reach. Four make the eight sides of a person."""
        reach_m = np.linalg.norm(self._room[:, 4], axis=1) + REACH_M
        near = self._room[np.linalg.norm(self._room[:, 3] - stance[1], axis=1) < reach_m]
        size = 2 * RADIUS_M * complex(math.cos(math.pi / 8), math.sin(math.pi / 8))
        walkers = (
            Block.standing(person.place, size, 0, HEIGHT_M, math.pi * (side + 0.5) / 4)
            for person in people
            for side in range(4)
        )
        return np.concatenate([boxes.placed(self._body, *stance), near, boxes.packed(walkers)])

    def _field(self, lens: Lens, size_deg: float) -> Floats:
        """Return unit noise of twice the image's size, from which each frame's is cut."""
        noise = self._random.standard_normal((2 * lens.height, 2 * lens.width), np.float32)
        field = ndimage.gaussian_filter(noise, lens.fx * math.radians(size_deg), mode="wrap")
        return np.asarray(field / field.std())

    def _part(self, field: Floats, lens: Lens) -> Floats:
        top, first = self._random.integers((lens.height, lens.width))
        return field[top : top + lens.height, first : first + lens.width]


def _mounted(sensor: FloorSensor, stance: Stance) -> Stance:
    rotation, place_m = stance
    return rotation @ sensor.rotation, place_m + rotation @ sensor.place_m
