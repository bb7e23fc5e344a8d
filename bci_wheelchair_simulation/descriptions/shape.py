"""The solid robot that a flat geometry file stands for. Heights go by the wheel's radius."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import FloorSensor, Geometry, Lidar, RangeSensor
from bci_wheelchair_simulation.descriptions.walls import solids
from bci_wheelchair_simulation.worlds.relief import Block as Block
from bci_wheelchair_simulation.worlds.relief import Vector as Vector
from bci_wheelchair_simulation.worlds.room import Room

NOTICE = "Generated from a geometry file by bci_wheelchair_simulation.descriptions. Do not edit."
DENSITY_KG_M3 = 500.0
RIDER_KG = 75.0
SEATED_WIDTH_M = 0.4
"""A narrower robot carries no rider."""
TYRE_FRICTION, CASTER_FRICTION = 1.0, 0.02
"""A caster is a ball that slides, against about as much force as a real one takes to roll."""
BLUE, BLACK, GREY, SAND = (0.15, 0.35, 0.65), (0.1, 0.1, 0.1), (0.8, 0.8, 0.8), (0.7, 0.6, 0.45)
RUST = (0.75, 0.35, 0.2)

_RIDER_HEIGHT_M, _RIDER_SIZE_M = 0.7, (0.5, 0.4, 0.9)


def numbers(*values: float) -> str:
    """Return numbers as all three formats write them, the same on every machine."""
    return " ".join(f"{round(value, 15) + 0.0:.7g}" for value in values)


class Inertial(NamedTuple):
    """A mass, its centre, and its moments about x, y and z there."""

    mass_kg: float
    place_m: Vector
    inertia: Vector


def beams(lidar: Lidar) -> int:
    """Return how many beams a scanner has."""
    return max(2, round(lidar.field_of_view_deg / lidar.step_deg))


@dataclass(frozen=True)
class Shape:
    """A low chassis on two wheels and two casters. `base_link` is on the floor, under the axle."""

    name: str
    geometry: Geometry
    rider_kg: float = RIDER_KG

    @property
    def radius_m(self) -> float:
        return self.geometry.body.wheel_radius_m

    @property
    def chassis(self) -> Block:
        """The whole footprint, so that a collision here is one in the built-in simulator too."""
        body = self.geometry.body
        return Block(
            ((body.front_m - body.rear_m) / 2, 0, self.radius_m),
            (body.front_m + body.rear_m, body.width_m, self.radius_m),
        )

    @property
    def is_seated(self) -> bool:
        return self.geometry.body.width_m >= SEATED_WIDTH_M

    @property
    def body(self) -> Inertial:
        """The chassis and its rider. As in a real chair, the drive wheels carry most of them."""
        chassis_kg = DENSITY_KG_M3 * math.prod(self.chassis.size_m)
        parts = [(chassis_kg, self.radius_m, self.chassis.size_m)]
        if self.is_seated:
            parts.append((self.rider_kg, _RIDER_HEIGHT_M, _RIDER_SIZE_M))
        mass_kg = sum(part_kg for part_kg, _, _ in parts)
        height_m = sum(part_kg * z_m for part_kg, z_m, _ in parts) / mass_kg
        x, y, z = (sum(kg * size_m[i] ** 2 / 12 for kg, _, size_m in parts) for i in range(3))
        z += sum(part_kg * (z_m - height_m) ** 2 for part_kg, z_m, _ in parts)
        return Inertial(mass_kg, (self.chassis.place_m[0] / 4, 0, height_m), (y + z, x + z, x + y))

    @property
    def wheels(self) -> dict[str, Vector]:
        """The centre of each wheel, left first, by the name of its joint."""
        side_m = self.geometry.body.track_m / 2
        left, right = frames.WHEEL_JOINTS
        return {left: (0, side_m, self.radius_m), right: (0, -side_m, self.radius_m)}

    @property
    def tyre_width_m(self) -> float:
        return 0.3 * self.radius_m

    @property
    def tread_width_m(self) -> float:
        """The part of a tyre that collides.

        Engines rest a cylinder on its two rims, so a wide one has no single track, and the robot
        turns a tenth more or less than its odometry says. A sphere would stick out sideways.
        """
        return 0.01 * self.geometry.body.track_m

    @property
    def wheel(self) -> Inertial:
        """In the wheel's own frame, where y is the axle."""
        mass_kg = DENSITY_KG_M3 * math.pi * self.radius_m**2 * self.tyre_width_m
        across = mass_kg * (3 * self.radius_m**2 + self.tyre_width_m**2) / 12
        return Inertial(mass_kg, (0, 0, 0), (across, mass_kg * self.radius_m**2 / 2, across))

    @property
    def wheel_torque_n_m(self) -> float:
        """The most that a motor gives. The two together brake at 0.3 g."""
        return 0.15 * 9.81 * self.body.mass_kg * self.radius_m

    @property
    def top_speed_rad_s(self) -> float:
        return self.geometry.body.max_wheel_speed_m_s / self.radius_m

    @property
    def caster_radius_m(self) -> float:
        return 0.4 * self.radius_m

    @property
    def casters(self) -> dict[str, Vector]:
        """Their centres, a hair high so that the drive wheels always carry weight."""
        body, radius_m = self.geometry.body, self.caster_radius_m
        return {
            "front_caster": (body.front_m - radius_m, 0, 1.02 * radius_m),
            "rear_caster": (radius_m - body.rear_m, 0, 1.02 * radius_m),
        }

    @property
    def sensors(self) -> dict[str, RangeSensor]:
        """Every ranger, by the name of its frame."""
        sonars = {frames.sonar(name): sonar for name, sonar in self.geometry.sonars.items()}
        return sonars | {frames.lidar(name): lidar for name, lidar in self.geometry.lidars.items()}

    @property
    def floor_sensors(self) -> dict[str, FloorSensor]:
        """Every depth camera and cliff sensor, by the name of its frame."""
        cameras = {frames.camera(name): c for name, c in self.geometry.depth_cameras.items()}
        return cameras | {frames.cliff(name): c for name, c in self.geometry.cliff_sensors.items()}

    @property
    def rider(self) -> list[Block]:
        """The lap, the trunk and the head that a chair's cameras see. They clear a low lidar."""
        body = self.geometry.body
        if not (self.is_seated and self.geometry.depth_cameras):
            return []
        knees_m, top_m = body.knee_height_m - 0.04, body.height_m
        lap = complex(body.front_m + 0.1, 0.55 * body.width_m)
        return [
            Block.standing(body.front_m / 2 - 0.15, lap, knees_m - 0.16, knees_m),
            Block.standing(-0.17, complex(0.22, 0.65 * body.width_m), knees_m, top_m - 0.3),
            Block.standing(-0.15, 0.18 + 0.16j, top_m - 0.3, top_m),
        ]

    def mount(self, sensor: RangeSensor) -> Vector:
        """Return a sensor's place. With no height given, no ray meets the wheels from there."""
        return sensor.x_m, sensor.y_m, sensor.z_m or 2.2 * self.radius_m

    def attitude(self, sensor: RangeSensor) -> Vector:
        """Return a sensor's roll, pitch and yaw."""
        upside_down = isinstance(sensor, Lidar) and sensor.upside_down
        return math.pi * upside_down, 0, math.radians(sensor.yaw_deg)

    def obstacles(self, room: Room) -> Iterator[Block]:
        """Yield a room's walls and furniture, tall enough for every sensor to see."""
        top_m, bottom_m = 6 * self.radius_m, room.relief.lowest_m
        for first, second, third, _ in solids(room).tolist():
            centre, along = (first + third) / 2, third - second
            if along and second != first:
                size = complex(abs(along), abs(second - first))
                yield Block.standing(centre, size, bottom_m, top_m, cmath.phase(along))
        yield from room.relief.things

    def floors(self, room: Room) -> list[Block]:
        """Return the boxes that make up a room's floors, at all their levels."""
        slab = self.floor(room)
        return list(room.relief.floors(slab)) if room.relief.patches else [slab]

    def floor(self, room: Room) -> Block:
        """Return a slab under a room, with a margin."""
        corners = solids(room)
        xs_m, ys_m = corners.real, corners.imag
        (left, right), (near, far) = (
            (float(min(values.min(), start_m)), float(max(values.max(), start_m)))
            for values, start_m in ((xs_m, room.start.x_m), (ys_m, room.start.y_m))
        )
        margin_m = 20 * self.radius_m
        return Block(
            ((left + right) / 2, (near + far) / 2, -self.radius_m / 2),
            (right - left + margin_m, far - near + margin_m, self.radius_m),
        )
