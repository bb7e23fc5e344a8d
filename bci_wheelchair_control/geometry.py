"""The shape of a robot and where its sensors sit. Nothing here has a default.

Positions are in `base_link`: the origin is midway between the drive wheels, x forward, y left.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import read_yaml
from bci_wheelchair_interfaces.resources import find_yaml
from bci_wheelchair_interfaces.settings import Settings, load_settings, setting

FORMAT_VERSION = 1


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


@dataclass(frozen=True, eq=False)
class Geometry:
    """A body and its sensors."""

    body: Body
    sonars: dict[str, RangeSensor]
    """Every single-beam ranger, by the name in its `sonar/<name>` topic."""
    lidar: RangeSensor | None = None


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
    sonars, lidar = content.pop("sonars", None) or {}, content.pop("lidar", None)
    body = load_settings(Body, content)
    if not isinstance(sonars, dict) or not (sonars or lidar):
        raise InputError("list at least one range sensor, by name under 'sonars' or as 'lidar'")
    return Geometry(
        body,
        {name: _sensor(name, values) for name, values in sonars.items()},
        None if lidar is None else _sensor("lidar", lidar),
    )


def _sensor(name: object, values: object) -> RangeSensor:
    if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
        raise InputError(f"sensor name '{name}' must be letters, digits and underscores")
    try:
        sensor = load_settings(RangeSensor, values if isinstance(values, dict) else {})
    except InputError as error:
        raise InputError(f"sensor {name}: {error}") from error
    if sensor.min_range_m >= sensor.max_range_m:
        raise InputError(f"sensor {name}: min_range_m must be below max_range_m")
    return sensor
