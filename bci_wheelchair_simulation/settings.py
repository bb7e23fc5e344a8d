"""Settings of the built-in simulator, and the room that they describe."""

from dataclasses import dataclass, field

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting
from bci_wheelchair_simulation.worlds.building import load_building
from bci_wheelchair_simulation.worlds.room import Room, load_room

REAL_WHEELS = {"command_delay_s": 0.3, "dead_band_m_s": 0.05, "slip": 0.1}
"""A poor but usable wheelchair base, which `simulate` and the benchmarks drive by default."""


@dataclass(frozen=True, kw_only=True)
class WorldSettings(Settings):
    """A course, or a trip on a map."""

    course: str = setting("open", doc="A course by name, or the path of a course file")
    map: str = setting("", doc="A ROS map's YAML file, as the world in place of the course")
    world: str = setting("", doc="A second map in the same frame: the true floor, if that differs")
    places: str = setting("", doc="The map's places file")
    start: str = setting("", doc="Where on the map to start: a place, or X,Y,DEGREES")
    unknown_start: bool = setting(False, doc="Whether `simulate` keeps the start from the chair")
    goal: str = setting("", doc="Where on the map the rider wants to go")

    def load(self) -> Room:
        """Read the room."""
        if self.map:
            return load_building(self.world or self.map, self.places, self.start, self.goal)
        if self.world or self.places or self.start or self.unknown_start or self.goal:
            raise InputError("a world, places, a start and a goal need a map")
        return load_room(self.course)


@dataclass(frozen=True, kw_only=True)
class PhysicsSettings(Settings):
    """What only a physics engine needs to know."""

    rider_kg: float = setting(75.0, doc="Mass of the rider", unit="kg", low=0, high=250)
    floor_friction: float = setting(
        1.0, doc="Grip of the tyres, in place of slip; wet tiles give about 0.3", low=0.02, high=2
    )


@dataclass(frozen=True, kw_only=True)
class SimulatorSettings(WorldSettings):
    """The room, and how far the robot falls short of perfect."""

    engine: str = setting(
        "kinematic", doc="What moves the robot; mujoco has physics", choices=("kinematic", "mujoco")
    )
    physics: PhysicsSettings = field(default_factory=PhysicsSettings)
    seed: int = setting(0, doc="Seed of all noise, of the boxes and of when people walk", low=0)
    boxes: int = setting(0, doc="Boxes on the way to the goal that no map shows", low=0, high=20)
    walkers: int = setting(0, doc="People who cross the way to the goal", low=0, high=20)
    steps_in_s: float = setting(
        0.0,
        doc="When a person steps in front of the moving chair and stays; 0 is never",
        unit="s",
        low=0,
    )
    message_delay_s: float = setting(
        0.0, doc="How long each message between nodes takes, in simulate", unit="s", low=0, high=0.2
    )
    acceleration_m_s2: float = setting(
        1.5, doc="Fastest change of a wheel's speed", unit="m/s²", low=0.05, high=20
    )
    motor_lag_s: float = setting(
        0.15, doc="Time constant with which a wheel follows its command", unit="s", low=0, high=2
    )
    command_delay_s: float = setting(
        0.0, doc="How long a command takes to reach the motors", unit="s", low=0, high=1
    )
    dead_band_m_s: float = setting(
        0.0,
        doc="A wheel that is asked for less than this stands still",
        unit="m/s",
        low=0,
        high=0.2,
    )
    caster_kick: float = setting(
        0.0, doc="Share of a swivelling caster's speed that turns the chair aside", low=0, high=0.3
    )
    wheel_mismatch: float = setting(
        0.02, doc="Fraction by which one wheel is larger; the seed picks which", low=0, high=0.2
    )
    slip: float = setting(
        0.01, doc="Typical fraction of a wheel's travel lost to slip", low=0, high=0.3
    )
    encoder_noise_rad: float = setting(
        0.001, doc="Noise on a wheel's angle", unit="rad", low=0, high=0.1
    )
    range_noise: float = setting(
        0.005, doc="Noise on a range, as a fraction of it", low=0, high=0.2
    )
    dropped_readings: float = setting(
        0.02,
        doc="Fraction of sonar readings, lidar beams and depth pixels that fail",
        low=0,
        high=1,
    )
    depth_noise: float = setting(
        0.002, doc="Noise on a depth at 1 m; it grows with the square", unit="m", low=0, high=0.05
    )
    swept_scans: bool = setting(True, doc="Whether the robot moves on during a lidar's sweep")
    max_incidence_deg: float = setting(
        30.0,
        doc="Sound that meets a surface more obliquely gives no echo",
        unit="deg",
        low=5,
        high=90,
    )
