"""What every base looks like to the base node."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, cast

from numpy.typing import NDArray

from bci_wheelchair_control.geometry import MAIN_LIDAR, DepthCamera, Geometry, Pose, Wheels
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.settings import Settings


@dataclass(frozen=True)
class BaseCommand:
    """What the base should do until the next command."""

    speeds_rad_s: Wheels = Wheels()  # noqa: RUF009
    alarm: bool = False
    """Whether to signal that an obstacle has stopped the chair, if the base has the means."""
    led_frequencies_hz: tuple[float, ...] = ()
    """SSVEP flicker for each LED, in the order of `Command`; 0 or absent is off."""
    open_loop: bool = False
    """For checking the wiring: drive by power alone, if miswired encoders could cause a runaway."""


class Scan(NamedTuple):
    """One sweep of a planar lidar, in the lidar's own frame, by REP-117."""

    first_angle_rad: float
    angle_step_rad: float
    ranges_m: Floats
    min_range_m: float = 0.0
    max_range_m: float = 0.0
    """The limits that the driver states; 0 if it does not."""
    sweep_s: float = 0.0
    """From the first range's moment to the last's, so negative if the last was measured first.
    A scan's own moment is the later of the two."""


class Lens(NamedTuple):
    """A pinhole camera, in pixels of an image of this size."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float

    @classmethod
    def of(cls, camera: DepthCamera) -> "Lens":
        """Return the lens of a simulated camera."""
        width, height = camera.width_px, camera.height_px
        focal = width / 2 / math.tan(math.radians(camera.field_of_view_deg) / 2)
        return cls(width, height, focal, focal, (width - 1) / 2, (height - 1) / 2)


class DepthImage(NamedTuple):
    """One frame of a depth camera, by REP-118."""

    depths: NDArray[Any]
    """Along the lens's axis: whole millimetres, or floats in metres. 0 is no measurement."""
    lens: Lens


@dataclass(frozen=True)
class BaseReading:
    """What the base has measured since it was last read. Nothing old is repeated."""

    wheel_angles_rad: Wheels | None = None
    """Total rotation, continuous across counter wraps, resets and reconnections."""
    ranges_m: Mapping[str, float] = field(default_factory=dict)
    """By REP-117: -inf is too close, +inf is clear, NaN is a failed reading."""
    scan: Scan | None = None
    battery_v: float | None = None
    fault: str = ""
    """Why the base cannot be driven now, in a carer's words; set for as long as it holds."""
    clock_s: float | None = None
    """Simulated time, from a base that keeps its own."""
    true_pose: Pose | None = None
    """Where a simulated robot really is in its room."""
    collisions: int | None = None
    """How many times a simulated robot has hit something."""
    wheel_time_s: float | None = None
    """When the wheel angles were measured, from a base that has a clock to tell."""
    scans: Mapping[str, Scan] = field(default_factory=dict)
    """Every new sweep, by its scanner's name. `scan` is the one named `lidar`: give either."""
    depth_images: Mapping[str, DepthImage] = field(default_factory=dict)
    cliff_ranges_m: Mapping[str, float] = field(default_factory=dict)
    """These two come only from simulators. Real ones have drivers of their own."""

    def __post_init__(self) -> None:
        if self.scan is None:
            object.__setattr__(self, "scan", self.scans.get(MAIN_LIDAR))
        else:
            object.__setattr__(self, "scans", {**self.scans, MAIN_LIDAR: self.scan})


class Base(ABC):
    """A drive, built from an instance of its `settings_type` and a `Geometry`."""

    settings_type: ClassVar[type[Settings]]
    """Its fields are the node's parameters under the base's name: `stm32.port`."""
    simulated: ClassVar[bool] = False
    has_sonars: ClassVar[bool] = True
    """If not, the geometry's sonars need drivers of their own."""

    @classmethod
    def has_encoders(cls, settings: Settings) -> bool:  # noqa: ARG003
        """Whether it measures its wheels with these settings. If not, `odom` is another's job."""
        return True

    @classmethod
    def open(cls, settings: Settings, geometry: Geometry, node: Any = None) -> "Base":  # noqa: ARG003
        """Build the base.

        Args:
            settings: An instance of its `settings_type`.
            geometry: The robot's wheels, outline and sensors.
            node: The base node, for a base that reaches its robot through ROS topics.
        """
        return cast("Any", cls)(settings, geometry)

    @abstractmethod
    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:
        """Send a command and return what is new, without waiting. A lost link is a `fault`.

        Args:
            command: What to do until the next call.
            now_s: Monotonic time.
        """

    @abstractmethod
    def close(self) -> None:
        """Stop the wheels and release the device."""
