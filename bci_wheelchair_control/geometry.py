"""The shape of a robot and where its sensors sit. No size or position has a default.

Positions are in `base_link`: the origin is midway between the drive wheels, x forward, y left.
"""

import functools
import math
import re
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from transforms3d.euler import euler2mat

from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.arrays import Booleans, Floats
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import read_yaml
from bci_wheelchair_interfaces.resources import find_yaml
from bci_wheelchair_interfaces.settings import Settings, load_settings, setting

FORMAT_VERSION = 1
MAIN_LIDAR = "lidar"
"""The name of the scanner under a geometry's `lidar` key, whose topic is plain `scan`."""

SensorT = TypeVar("SensorT", bound="RangeSensor | FloorSensor")


class Velocity(NamedTuple):
    """Forward speed, and turning speed with left positive."""

    linear_m_s: float = 0.0
    angular_rad_s: float = 0.0


class Wheels(NamedTuple):
    """An angle in rad or a speed in rad/s for each wheel; positive rolls forward."""

    left: float = 0.0
    right: float = 0.0


class Pose(NamedTuple):
    """A place and a heading on the floor."""

    x_m: float = 0.0
    y_m: float = 0.0
    yaw_rad: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Body(Settings):
    """The drive and the rectangle that it carries."""

    wheel_radius_m: float = setting(doc="Radius of a drive wheel", unit="m", low=0.005, high=1.0)
    track_m: float = setting(doc="Distance between the drive wheels", unit="m", low=0.01, high=2.0)
    max_wheel_speed_m_s: float = setting(
        doc="Top speed of a wheel's rim", unit="m/s", low=0.01, high=5.0
    )
    front_m: float = setting(
        doc="From the axle to the front, feet included", unit="m", low=0.01, high=2.0
    )
    rear_m: float = setting(doc="From the axle to the back", unit="m", low=0.01, high=2.0)
    width_m: float = setting(doc="Overall width", unit="m", low=0.01, high=2.0)
    height_m: float = setting(
        1.5, doc="To the top of the seated rider's head", unit="m", low=0.02, high=2.5
    )
    max_step_m: float = setting(
        0.03, doc="The highest step, up or down, that it may take", unit="m", low=0.002, high=0.2
    )
    max_slope: float = setting(
        0.125, doc="The steepest slope that it may take, as rise over run", low=0.05, high=0.5
    )
    footrest_m: float = setting(
        0.0, doc="How much of its front may go under a table", unit="m", low=0.0, high=0.6
    )
    knee_height_m: float = setting(
        0.7, doc="To the top of that part, with the rider's legs", unit="m", low=0.02, high=1.2
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.footrest_m >= self.front_m:
            raise InputError("footrest_m must be less than front_m")

    def wheel_speeds(self, velocity: Velocity) -> Wheels:
        """Return wheel speeds in rad/s, scaled together to the top speed so the curve is kept."""
        spin_m_s = velocity.angular_rad_s * self.track_m / 2
        excess = max(1.0, (abs(velocity.linear_m_s) + abs(spin_m_s)) / self.max_wheel_speed_m_s)
        divisor = self.wheel_radius_m * excess
        return Wheels(
            (velocity.linear_m_s - spin_m_s) / divisor, (velocity.linear_m_s + spin_m_s) / divisor
        )

    def velocity(self, speeds_rad_s: Wheels) -> Velocity:
        """Return the motion that these wheel speeds give."""
        left_m_s, right_m_s = (speed * self.wheel_radius_m for speed in speeds_rad_s)
        return Velocity((left_m_s + right_m_s) / 2, (right_m_s - left_m_s) / self.track_m)


@dataclass(frozen=True, kw_only=True)
class RangeSensor(Settings):
    """A sonar, an infrared ranger or a planar lidar."""

    x_m: float = setting(doc="Ahead of the axle", unit="m", low=-2.0, high=2.0)
    y_m: float = setting(doc="Left of the centre line", unit="m", low=-2.0, high=2.0)
    yaw_deg: float = setting(doc="Where it points, left positive", unit="deg", low=-180, high=180)
    field_of_view_deg: float = setting(doc="Its whole arc", unit="deg", low=1, high=360)
    min_range_m: float = setting(doc="Nearest measurement", unit="m", low=0.0, high=1.0)
    max_range_m: float = setting(doc="Farthest measurement", unit="m", low=0.01, high=100.0)
    infrared: bool = setting(False, doc="Whether it uses light and not sound")
    z_m: float = setting(
        0.0, doc="Above the floor; 0 is just above the wheels", unit="m", low=0.0, high=2.5
    )


@dataclass(frozen=True, kw_only=True)
class Lidar(RangeSensor):
    """A planar scanner. Its own angles are those in its `LaserScan`, with 0 along `yaw_deg`."""

    upside_down: bool = setting(False, doc="Whether its angles run clockwise, seen from above")
    hidden_deg: tuple[float, ...] = setting(
        (),
        doc="Sectors that the chair or the rider hides, as [from, to] pairs of its own angles, "
        "counting upwards: [100, -100] is the 160° behind it",
        unit="deg",
        low=-360,
        high=360,
    )
    rate_hz: float = setting(10.0, doc="Scans in a second", unit="Hz", low=1, high=100)
    no_return: str = setting(
        "inf",
        doc="What its driver writes for a beam that met nothing; max is max_range_m",
        choices=("inf", "nan", "zero", "max"),
    )
    driver: str = setting(
        "auto",
        doc="Whose habits say when each beam was measured; auto goes by the scan's frame",
        choices=("auto", "standard", "rplidar", "ldlidar", "ydlidar", "none"),
    )
    step_deg: float = setting(
        1.0, doc="Angle between beams, when it is simulated", unit="deg", low=0.05, high=10
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.hidden_deg) % 2:
            raise InputError("hidden_deg must list [from, to] pairs")

    def hidden(self, angles_rad: Floats) -> Booleans:
        """Return which of its own angles lie in a hidden sector."""
        hidden = np.zeros(np.shape(angles_rad), bool)
        for start_deg, end_deg in zip(self.hidden_deg[::2], self.hidden_deg[1::2], strict=True):
            span_deg = end_deg - start_deg if end_deg >= start_deg else (end_deg - start_deg) % 360
            hidden |= (np.degrees(angles_rad) - start_deg) % 360 < span_deg
        return hidden

    def body_angles_rad(self, angles_rad: Floats) -> Floats:
        """Return its own angles as directions in `base_link`."""
        return math.radians(self.yaw_deg) + (-angles_rad if self.upside_down else angles_rad)


@dataclass(frozen=True, kw_only=True)
class FloorSensor(Settings):
    """A sensor that looks down at the floor."""

    x_m: float = setting(doc="Ahead of the axle", unit="m", low=-2.0, high=2.0)
    y_m: float = setting(doc="Left of the centre line", unit="m", low=-2.0, high=2.0)
    z_m: float = setting(doc="Above the floor", unit="m", low=0.01, high=2.5)
    yaw_deg: float = setting(doc="Where it points, left positive", unit="deg", low=-180, high=180)
    pitch_deg: float = setting(doc="Its tilt, downward positive", unit="deg", low=-20, high=90)
    roll_deg: float = setting(
        0.0,
        doc="Its turn about its own axis, left side up positive",
        unit="deg",
        low=-180,
        high=180,
    )
    min_range_m: float = setting(0.0, doc="Nearest measurement", unit="m", low=0.0, high=1.5)
    max_range_m: float = setting(doc="Farthest measurement", unit="m", low=0.02, high=100.0)
    topic: str = setting("", doc="Where its driver publishes, if not on the usual topic")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.topic and not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", self.topic, re.ASCII):
            raise InputError(f"topic must be the name of a ROS topic, not {self.topic!r}")

    @property
    def place_m(self) -> Floats:
        """Its x, y and z."""
        return np.array([self.x_m, self.y_m, self.z_m])

    @property
    def attitude_rad(self) -> tuple[float, float, float]:
        """Its roll, pitch and yaw, as a URDF gives them."""
        return math.radians(self.roll_deg), math.radians(self.pitch_deg), math.radians(self.yaw_deg)

    @property
    def rotation(self) -> Floats:
        """Its columns are the sensor's own forward, left and up."""
        return np.asarray(euler2mat(*self.attitude_rad))


@dataclass(frozen=True, kw_only=True)
class DepthCamera(FloorSensor):
    """A depth camera. A real one's lens is read from the `camera_info` beside its images."""

    rate_hz: float = setting(15.0, doc="Images in a second", unit="Hz", low=5, high=100)
    field_of_view_deg: float = setting(
        87.0, doc="Across its image, when it is simulated", unit="deg", low=20, high=140
    )
    width_px: int = setting(424, doc="Of its image, when it is simulated", low=32, high=1920)
    height_px: int = setting(240, doc="Of its image, when it is simulated", low=24, high=1080)


@dataclass(frozen=True, kw_only=True)
class CliffSensor(FloorSensor):
    """A single-beam ranger that is aimed at the floor."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_range_m * math.sin(math.radians(self.pitch_deg)) <= self.z_m:
            raise InputError("its beam must meet the floor within max_range_m: see pitch_deg")


@dataclass(frozen=True, eq=False)
class Geometry:
    """A body and its sensors."""

    body: Body
    sonars: dict[str, RangeSensor]
    """Every single-beam ranger, by the name in its `sonar/<name>` topic."""
    lidar: RangeSensor | None = None
    """The scanner on the topic `scan`."""
    other_lidars: dict[str, Lidar] = field(default_factory=dict)
    """The scanners on `scan/<name>`."""
    depth_cameras: dict[str, DepthCamera] = field(default_factory=dict)
    cliff_sensors: dict[str, CliffSensor] = field(default_factory=dict)

    @property
    def own_topics(self) -> dict[str, str]:
        """The topics that its sensors' drivers publish on, by the usual ones."""
        cameras = {topics.depth(name): c.topic for name, c in self.depth_cameras.items() if c.topic}
        lenses = {
            topics.camera_info(ours): topics.camera_info(own) for ours, own in cameras.items()
        }
        cliffs = {topics.cliff(name): c.topic for name, c in self.cliff_sensors.items() if c.topic}
        return cameras | lenses | cliffs

    @functools.cached_property
    def lidars(self) -> dict[str, Lidar]:
        """Every scanner by name, with `lidar` first."""
        main = {} if self.lidar is None else {MAIN_LIDAR: Lidar(**asdict(self.lidar))}
        return main | self.other_lidars


def load_geometry(name_or_path: str) -> Geometry:
    """Read a geometry file: the user's own, or one from config/geometry by name."""
    path = find_yaml(name_or_path, folder="config/geometry", kind="geometry")
    content = read_yaml(path)
    try:
        return _parse(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _parse(content: dict[str, Any]) -> Geometry:
    if content.pop("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"only version {FORMAT_VERSION} geometry files can be read")
    sonars, lidars = content.pop("sonars", None) or {}, content.pop("lidars", None) or {}
    main = content.pop(MAIN_LIDAR, None)
    cameras = _sensors(DepthCamera, "depth_cameras", content)
    cliffs = _sensors(CliffSensor, "cliff_sensors", content)
    body = load_settings(Body, content)
    if not (isinstance(sonars, dict) and isinstance(lidars, dict) and (sonars or lidars or main)):
        raise InputError(
            "list at least one range sensor, by name under 'sonars' or 'lidars', or as 'lidar'"
        )
    if main is not None:
        if MAIN_LIDAR in lidars:
            raise InputError("the scanner named 'lidar' is given twice")
        lidars[MAIN_LIDAR] = main
    scanners = {name: _sensor(Lidar, name, _unpair(values)) for name, values in lidars.items()}
    rangers = {name: _sensor(RangeSensor, name, values) for name, values in sonars.items()}
    return Geometry(body, rangers, scanners.pop(MAIN_LIDAR, None), scanners, cameras, cliffs)


def _sensors(kind: type[SensorT], key: str, content: dict[str, Any]) -> dict[str, SensorT]:
    if not isinstance(listed := content.pop(key, None) or {}, dict):
        raise InputError(f"list each sensor under '{key}' by name")
    return {name: _sensor(kind, name, values) for name, values in listed.items()}


def _unpair(values: object) -> object:
    """Lay a scanner's [from, to] pairs end to end, since a setting is a flat list."""
    if isinstance(values, dict) and isinstance(pairs := values.get("hidden_deg"), list):
        if all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            return values | {"hidden_deg": [angle for pair in pairs for angle in pair]}
        if any(isinstance(pair, list) for pair in pairs):
            raise InputError("hidden_deg must list [from, to] pairs")
    return values


def _sensor(kind: type[SensorT], name: object, values: object) -> SensorT:
    if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
        raise InputError(f"sensor name '{name}' must be letters, digits and underscores")
    try:
        sensor = load_settings(kind, values if isinstance(values, dict) else {})
    except InputError as error:
        raise InputError(f"sensor {name}: {error}") from error
    if sensor.min_range_m >= sensor.max_range_m:
        raise InputError(f"sensor {name}: min_range_m must be below max_range_m")
    return sensor
