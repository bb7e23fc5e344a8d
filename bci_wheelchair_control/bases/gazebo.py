"""A robot in Gazebo, behind ros_gz_bridge or a relay of our own.

Gazebo's DiffDrive holds its last speed for ever. It listens on a topic of its own, so that every
command passes the base node's timeout first.
"""

import contextlib
import importlib
import json
import math
import multiprocessing
import os
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from bci_wheelchair_control.bases.base import Base, BaseCommand, BaseReading, DepthImage, Lens, Scan
from bci_wheelchair_control.bases.measures import (
    PoseAngles,
    as_its_driver_would,
    limit_speeds,
    rep117,
)
from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import MAIN_LIDAR, Geometry, Pose, Velocity
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting

CMD_VEL = "gazebo/cmd_vel"
ODOM = "gazebo/odom"
SCAN = "gazebo/scan"
TRUE_POSE = "gazebo/true_pose"
SILENCE_S = 0.3
RELAY = Path(__file__).with_name("gazebo_relay.py")

_SILENT = "No word from Gazebo: it may be loading or paused, or ros_gz_bridge is not running"


def fan_topic(sonar: str) -> str:
    """Return the topic of the fan of laser rays that stands in for a sonar."""
    return f"gazebo/sonar/{sonar}"


def scan_topic(lidar: str) -> str:
    """Return the topic of the scanner of this name."""
    return SCAN if lidar == MAIN_LIDAR else f"{SCAN}/{lidar}"


def model_name(geometry: str) -> str:
    """Return what the robot of a geometry file is called in Gazebo."""
    return re.sub(r"[^A-Za-z0-9_]", "_", Path(geometry).stem)


def model_topic(model: str, name: str) -> str:
    """Return a topic of a robot, on Gazebo's own transport."""
    return f"/model/{model}/{name}"


class Route(NamedTuple):
    """One stream of messages between Gazebo and the base."""

    name: str
    """The end of its topic in Gazebo."""
    kind: str
    ros_topic: str
    """Where ros_gz_bridge puts it."""
    sensor: str = ""


COMMAND = Route("cmd_vel", "Twist", CMD_VEL)


def routes(geometry: Geometry) -> list[Route]:
    """Return all that Gazebo sends for a robot."""
    cameras, cliffs = geometry.depth_cameras, geometry.cliff_sensors
    return [
        Route("odometry", "Odometry", ODOM),
        Route("true_pose", "Odometry", TRUE_POSE),
        *(Route(frames.sonar(n), "LaserScan", fan_topic(n), n) for n in geometry.sonars),
        *(Route(frames.lidar(n), "LaserScan", scan_topic(n), n) for n in geometry.lidars),
        *(Route(frames.camera(n), "Image", f"gazebo/depth/{n}", n) for n in cameras),
        *(Route(frames.cliff(n), "Image", f"gazebo/cliff/{n}", n) for n in cliffs),
    ]


@dataclass(frozen=True, kw_only=True)
class GazeboSettings(Settings):
    """How Gazebo is reached. Its world and its bridge come from the geometry."""

    python: str = setting("", doc="A Python with Gazebo's bindings, to do without ros_gz_bridge")
    model: str = setting("wheelchair", doc="With that, the robot's name in Gazebo")


class GazeboBase(Base):
    """Is told what the bridge publishes, and hands it on at the next exchange."""

    settings_type = GazeboSettings
    simulated = True

    @classmethod
    def open(cls, settings: Settings, geometry: Geometry, node: Any = None) -> Base:
        if isinstance(settings, GazeboSettings) and settings.python:
            return RelayedBase(settings, geometry)
        bridge = importlib.import_module(f"{__package__}.ros.gazebo")
        return cast("Base", bridge.connect(node, geometry))

    def __init__(self, geometry: Geometry, send: Callable[[Velocity], None]) -> None:
        self._geometry = geometry
        self._send = send
        self._angles = PoseAngles(geometry.body)
        self._clock_s = -math.inf
        self._news: dict[str, Any] = {}
        self._ranges_m: dict[str, float] = {}
        self._heard_s = -math.inf

    def take(self, route: Route, values: tuple[Any, ...]) -> None:
        """Take a message, as `gazebo_relay.plain` gives it."""
        if route.ros_topic == ODOM:
            self.on_odometry(Pose(*values[:3]), values[3])
        elif route.ros_topic == TRUE_POSE:
            self.on_true_pose(Pose(*values[:3]))
        elif route.ros_topic == fan_topic(route.sensor):
            self.on_fan(route.sensor, np.frombuffer(values[2]))
        elif route.kind == "LaserScan":
            self.on_scan(Scan(values[0], values[1], np.frombuffer(values[2])), route.sensor)
        elif len(values[2]) == 4 * values[0] * values[1] > 0:
            depths_m = np.frombuffer(values[2], np.float32).reshape(values[:2])
            if route.name == frames.cliff(route.sensor):
                self._news.setdefault("cliff_ranges_m", {})[route.sensor] = float(depths_m.min())
            else:
                image = DepthImage(depths_m, Lens.of(self._geometry.depth_cameras[route.sensor]))
                self._news.setdefault("depth_images", {})[route.sensor] = image

    def on_odometry(self, pose: Pose, clock_s: float) -> None:
        """Turn DiffDrive's pose back into wheel angles, which Gazebo only sends at every step."""
        if not math.isfinite(sum(pose)):
            return
        if clock_s < self._clock_s:  # the world was reset
            self._angles.rebase()
        self._clock_s, angles_rad = clock_s, self._angles.add(pose)
        self._news |= {"wheel_angles_rad": angles_rad, "clock_s": clock_s, "wheel_time_s": clock_s}

    def on_fan(self, sonar: str, ranges_m: Floats) -> None:
        """Reduce a fan to its nearest hit. It is a failed reading only if every ray failed."""
        nearest_m = float(np.fmin.reduce(ranges_m, initial=math.nan))
        self._ranges_m[sonar] = rep117(nearest_m, self._geometry.sonars[sonar])

    def on_scan(self, scan: Scan, name: str = MAIN_LIDAR) -> None:
        """Take a sweep of the scanner of this name."""
        if name in self._geometry.lidars and len(scan.ranges_m):
            ranges_m = as_its_driver_would(scan.ranges_m, self._geometry.lidars[name])
            self._news.setdefault("scans", {})[name] = scan._replace(ranges_m=ranges_m)

    def on_true_pose(self, pose: Pose) -> None:
        """Take where the robot really is."""
        if math.isfinite(sum(pose)):
            self._news["true_pose"] = pose

    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:
        if "clock_s" in self._news:
            self._heard_s = now_s
        fault = _SILENT if now_s - self._heard_s > SILENCE_S else ""
        body = self._geometry.body
        speeds = limit_speeds(command.speeds_rad_s, body.max_wheel_speed_m_s / body.wheel_radius_m)
        self._send(Velocity() if fault else body.velocity(speeds))
        reading = BaseReading(ranges_m=self._ranges_m, fault=fault, **self._news)
        self._news, self._ranges_m = {}, {}
        return reading

    def close(self) -> None:
        self._send(Velocity())


class RelayedBase(GazeboBase):
    """Reaches Gazebo through `gazebo_relay`, which it runs as a process of its own."""

    def __init__(self, settings: GazeboSettings, geometry: Geometry) -> None:
        super().__init__(geometry, self._pass_on)
        self._routes, self._is_up = routes(geometry), False
        topics = [(model_topic(settings.model, r.name), r.kind) for r in self._routes]
        plan = json.dumps([model_topic(settings.model, COMMAND.name), *topics])
        self._link, theirs = multiprocessing.Pipe()
        with theirs:
            try:
                self._process = subprocess.Popen(
                    [settings.python, "-I", RELAY, str(theirs.fileno()), plan],
                    stdin=subprocess.DEVNULL,
                    env={"GZ_IP": "127.0.0.1", **os.environ},
                    pass_fds=[theirs.fileno()],
                    start_new_session=True,  # Ctrl-C must not end it before the wheels are stopped
                )
            except OSError as error:
                raise InputError(f"cannot run {settings.python}: {error.strerror}") from error

    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:
        with contextlib.suppress(EOFError, OSError):  # its end shows as Gazebo's silence
            while self._link.poll():
                number, values = self._link.recv()
                self.take(self._routes[number], values)
                self._is_up = True
        return super().exchange(command, now_s)

    def close(self) -> None:
        self._link.close()
        try:
            self._process.wait(1.0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _pass_on(self, velocity: Velocity) -> None:
        with contextlib.suppress(OSError):
            if self._is_up:  # or the socket would fill while the relay loads
                self._link.send(tuple(map(float, velocity)))
