"""A differential drive in a room, with the flaws of real wheels and sensors."""

import cmath
import math
from collections import Counter

import numpy as np

from bci_wheelchair_control.bases.base import DepthImage, Scan
from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import MAIN_LIDAR, Geometry, Pose, Velocity, Wheels
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.accidents import Accident, Accidents
from bci_wheelchair_simulation.descriptions.shape import Shape
from bci_wheelchair_simulation.floor_sensors import FloorSensors
from bci_wheelchair_simulation.sensors import Scanner, Sonars
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.person import Person, step_in
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room

__all__ = ["Simulator", "SimulatorSettings"]

MAX_STEP_S = 0.06
SLIP_MEMORY_S = 1.0
NEW_COLLISION_AFTER_S = 1.0
FRICTION_RAD_S = 0.02
"""A wheel this near to the speed asked of it has reached it."""
UNDER_WAY_M_S = 0.15


class Simulator:
    """The true state of the robot, and what its sensors make of it."""

    def __init__(self, settings: SimulatorSettings, geometry: Geometry, room: Room) -> None:
        self._settings = settings
        self._body = geometry.body
        self._random = random = np.random.default_rng(settings.seed)
        self.obstacles = Obstacles(room.sliced(math.inf))
        """What is solid from the floor up. `accidents` judges all that has a height."""
        self._judge = Accidents(geometry.body, room)
        self._is_flat = not (room.relief.patches or room.relief.things)
        shape = Shape("robot", geometry)
        self._scan_heights_m = {name: shape.mount(s)[2] for name, s in geometry.lidars.items()}
        sonars_m = [shape.mount(sonar)[2] for sonar in geometry.sonars.values()]
        self._sonar_height_m = min(sonars_m, default=math.inf)
        self._slices = {
            z_m: self.obstacles if self._is_flat else Obstacles(room.sliced(z_m))
            for z_m in (self._sonar_height_m, *self._scan_heights_m.values())
        } | {math.inf: self.obstacles}
        has_floor_sensors = geometry.depth_cameras or geometry.cliff_sensors
        self._floor_sensors = FloorSensors(settings, geometry, room) if has_floor_sensors else None
        self.people = [Person(walk, random) for walk in room.walks]
        self._until_step_in_s = settings.steps_in_s or math.inf
        self._sonars = Sonars(geometry.sonars, settings, random)
        self._scanners = {
            name: Scanner(lidar, settings, random) for name, lidar in geometry.lidars.items()
        }
        self._left_excess = settings.wheel_mismatch / 2 * (1 if random.random() < 0.5 else -1)
        # Each pair of wheel values is one complex number, left + i right, for speed.
        self._speeds_rad_s = self._angles_rad = self._slip = 0j
        self._since_contact_s = math.inf
        self.pose = room.start
        self.velocity = Velocity()
        self.collisions = 0
        self.accidents: Counter[Accident] = Counter()
        """Each counts as a collision too, and holds the chair where it happened."""
        self.distance_m = 0.0
        self.obstacles.require_fit(geometry.body, room)
        if self._judge.between(room.start, room.start):
            raise InputError(f"this robot does not fit at the start in '{room.name}'")
        self.obstacles.distance_m(0j, 0.0, 0.0)  # compiles now, and not during the first scan

    def advance(self, speeds_rad_s: Wheels, duration_s: float) -> None:
        """Let time pass while the motors are asked for these speeds."""
        steps = math.ceil(duration_s / MAX_STEP_S)
        for _ in range(steps):
            self._move_people(duration_s / steps)
            self._roll(complex(*speeds_rad_s), duration_s / steps)

    def wheel_angles_rad(self) -> Wheels:
        """Read the encoders."""
        angles_rad = self._angles_rad + self._settings.encoder_noise_rad * self._noise()
        return Wheels(angles_rad.real, angles_rad.imag)

    def ranges_m(self) -> dict[str, float]:
        """Read every sonar, by REP-117."""
        return self._sonars.read(self._slices[self._sonar_height_m], self.pose)

    def scan(self, name: str = MAIN_LIDAR) -> Scan:
        """Read the scanner of this name."""
        return self._scanners[name].read(
            self._slices[self._scan_heights_m[name]], self.pose, self.velocity
        )

    def depth_image(self, name: str) -> DepthImage:
        """Read the depth camera of this name."""
        assert self._floor_sensors
        return self._floor_sensors.image(name, self._judge.stance(self.pose), self.people)

    def cliff_ranges_m(self) -> dict[str, float]:
        """Read every cliff sensor, by REP-117."""
        sensors = self._floor_sensors
        return sensors.cliff_ranges_m(self._judge.stance(self.pose), self.people) if sensors else {}

    def _is_stopped(self, pose: Pose, *, at_wall: bool = False) -> bool:
        """Return whether the move to this pose meets something, and count that."""
        accident = None if self._is_flat else self._judge.between(self.pose, pose)
        if not (accident or at_wall or self.obstacles.touches(self._body, pose)):
            return False
        if self._since_contact_s > NEW_COLLISION_AFTER_S:
            self.collisions += 1
            self.accidents.update([accident] if accident else [])
        self._since_contact_s = 0.0
        return True

    def _move_people(self, step_s: float) -> None:
        self._until_step_in_s -= step_s
        due = self._until_step_in_s <= 0 and self.velocity.linear_m_s > UNDER_WAY_M_S
        if due and (walk := step_in(self.obstacles, self._body, self.pose)):
            self.people.append(Person(walk, self._random, stays=True))
            self._until_step_in_s = math.inf
        for person in self.people:
            person.advance(step_s, self._body, self.pose)
        for obstacles in {*self._slices.values()} if self.people else ():
            obstacles.set_moving([person.sides for person in self.people])

    def _follow(self, wanted_rad_s: complex, step_s: float) -> None:
        """Bring the wheels' speeds towards those wanted, as a motor controller ramps them."""
        settings, body = self._settings, self._body
        change = wanted_rad_s - self._speeds_rad_s
        if settings.motor_lag_s and abs(change) > FRICTION_RAD_S:
            change *= 1 - math.exp(-step_s / settings.motor_lag_s)
        most = settings.acceleration_m_s2 / body.wheel_radius_m * step_s
        self._speeds_rad_s += change / max(1.0, abs(change.real) / most, abs(change.imag) / most)

    def _roll(self, wanted_rad_s: complex, step_s: float) -> None:
        settings, body = self._settings, self._body
        self._follow(wanted_rad_s, step_s)
        self._since_contact_s += step_s
        self.velocity = Velocity()
        if not self._speeds_rad_s:
            return
        kept = math.exp(-step_s / SLIP_MEMORY_S)
        self._slip = kept * self._slip + math.sqrt(1 - kept**2) * self._noise()
        left = 1 + self._left_excess - settings.slip * abs(self._slip.real)
        right = 1 - self._left_excess - settings.slip * abs(self._slip.imag)
        velocity = body.velocity(
            Wheels(self._speeds_rad_s.real * left, self._speeds_rad_s.imag * right)
        )
        travel_m, turn_rad = velocity.linear_m_s * step_s, velocity.angular_rad_s * step_s
        place = position(self.pose) + cmath.rect(travel_m, self.pose.yaw_rad + turn_rad / 2)
        pose = Pose(place.real, place.imag, self.pose.yaw_rad + turn_rad)
        if self._is_stopped(pose):
            self._speeds_rad_s = 0j
            return
        self.pose, self.velocity = pose, velocity
        self.distance_m += abs(travel_m)
        self._angles_rad += self._speeds_rad_s * step_s

    def _noise(self) -> complex:
        return complex(self._random.standard_normal(), self._random.standard_normal())
