"""A double of a Webots install. It is not Webots: it has no physics, and proves only our calls.

This file is also the double's `controller` module. The robot's devices are read from a real world
file, and it shares a few numbers with the test through a mapped file.
"""

# ruff: noqa: N802

import ctypes
import math
import mmap
import os
import re
import shutil
import time
from pathlib import Path


class _Shared(ctypes.Structure):
    _fields_ = (
        ("speeds_rad_s", ctypes.c_double * 2),
        ("distance_m", ctypes.c_double),
        ("paused", ctypes.c_bool),
        ("quit", ctypes.c_bool),
    )


def _share(home):
    with (home / "shared").open("r+b") as file:
        return _Shared.from_buffer(mmap.mmap(file.fileno(), 0))


def install(home, world):
    """Make `home` a WEBOTS_HOME that runs this world, and return the numbers shared with it."""
    package = home / "lib/controller/python/controller"
    package.mkdir(parents=True)
    shutil.copy(__file__, package / "__init__.py")
    shutil.copy(world, home / "world.wbt")
    (home / "shared").write_bytes(bytes(_Shared(distance_m=math.inf)))
    return _share(home)


class _Device:
    def __init__(self, robot, kind, text):
        self._robot, self._kind, self._text = robot, kind, text
        self._ready_s = math.inf
        self.endless, self.speed_rad_s = False, 1.0  # an unset motor has a speed too
        self.angle_rad = 40.0

    def _field(self, name):
        values = re.search(rf"{name} (\[[^\]]*|.*)", self._text)[1]
        return [float(value) for value in values.strip("[").split()]

    def setPosition(self, position):
        self.endless = position == math.inf

    def setVelocity(self, speed_rad_s):
        assert abs(speed_rad_s) <= self.getMaxVelocity() * (1 + 1e-12)
        self.speed_rad_s = speed_rad_s

    def getMaxVelocity(self):
        return self._field("maxVelocity")[0]

    def enable(self, period_ms):
        assert type(period_ms) is int
        self._ready_s = self._robot.getTime() + period_ms / 1000

    def getLookupTable(self):
        return self._field("lookupTable")

    def getValue(self):
        if self._robot.getTime() < self._ready_s:
            return math.nan
        if self._kind == "PositionSensor":
            return self.angle_rad
        return min(self._robot.shared.distance_m, self.getLookupTable()[-2])

    def getValues(self):
        return [1.0, 2.0, 0.0]

    def getRollPitchYaw(self):
        return [0.0, 0.0, 0.5]

    def getHorizontalResolution(self):
        return int(self._field("horizontalResolution")[0])

    def getNumberOfLayers(self):
        return int(self._field("numberOfLayers")[0])

    def getFov(self):
        return self._field("fieldOfView")[0]

    def getRangeImage(self):
        """Pixels run from left to right. The obstacle fills the left half."""
        if self._kind == "RangeFinder":
            return [self._robot.shared.distance_m] * int(
                self._field("width")[0] * self._field("height")[0]
            )
        half = self.getHorizontalResolution() // 2
        return [self._robot.shared.distance_m] * half + [math.inf] * half


class Robot:
    def __init__(self):
        home = Path(os.environ["WEBOTS_HOME"])
        (home / "url").write_text(os.environ.get("WEBOTS_CONTROLLER_URL", ""))
        self.shared = _share(home)
        self._world = (home / "world.wbt").read_text()
        self._time_ms = 0
        kinds = "RotationalMotor|PositionSensor|DistanceSensor|Lidar|RangeFinder|GPS|InertialUnit"
        self.devices = {
            re.search(r'name "(.*?)"', text)[1]: _Device(self, kind, text)
            for kind, text in re.findall(rf"({kinds}) {{([^}}]*)", self._world)
        }

    def getBasicTimeStep(self):
        return float(re.search(r"basicTimeStep (\d+)", self._world)[1])

    def getTime(self):
        return self._time_ms / 1000

    def getDevice(self, name):
        return self.devices.get(name)

    def step(self, duration_ms):
        assert type(duration_ms) is int
        assert duration_ms % self.getBasicTimeStep() == 0
        while self.shared.paused:
            time.sleep(0.01)
        if self.shared.quit:
            self.shared.quit = False
            return -1
        self._time_ms += duration_ms
        for wheel, side in enumerate(("left", "right")):
            motor = self.devices[f"{side} wheel motor"]
            speed_rad_s = self.shared.speeds_rad_s[wheel] = motor.speed_rad_s * motor.endless
            self.devices[f"{side} wheel sensor"].angle_rad += speed_rad_s * duration_ms / 1000
        return 0
