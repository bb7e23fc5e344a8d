"""The extern controller, which the Webots base runs as a process of its own.

Webots' library blocks while it connects or the world is paused, takes over SIGINT and SIGTERM,
and may exit from C. None of that can be allowed in the base node. The two talk in JSON lines.
"""

import base64
import importlib
import json
import math
import select
import socket
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from bci_wheelchair_control.bases.measures import limit_speeds
from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import Wheels

STEP_MS = 20
WATCHDOG_S = 0.25
_NOISE_SIGMAS = 3


class MissingDeviceError(Exception):
    """The robot in the world is not the one that the geometry describes."""


def table_distance_m(value: float, table: list[float]) -> float:
    """Undo a sensor's lookup table, a flat list of (distance, value, relative noise)."""
    if not table or math.isnan(value):
        return value
    distances_m, values = table[0::3], table[1::3]
    sign = 1 if values[-1] > values[0] else -1
    # With nothing in range, the sensor gives the table's last value and its noise.
    if sign * (values[-1] - value) <= _NOISE_SIGMAS * abs(values[-1]) * table[-1] + 1e-9:
        return math.inf
    return float(np.interp(sign * value, sign * np.array(values), distances_m))


class Supervisor:
    """The robot's devices."""

    def __init__(self, robot: Any, plan: dict[str, Any]) -> None:
        self._robot = robot
        basic_ms = robot.getBasicTimeStep()
        self.step_ms = math.ceil(basic_ms * math.ceil(STEP_MS / basic_ms))
        self._motors = [self._device(f"{wheel} motor") for wheel in frames.WEBOTS_WHEELS]
        for motor in self._motors:
            motor.setPosition(math.inf)
            motor.setVelocity(0.0)
        self._top_rad_s = min(motor.getMaxVelocity() for motor in self._motors)
        self._encoders = [self._sensor(f"{wheel} sensor") for wheel in frames.WEBOTS_WHEELS]
        self._sonars = {name: self._sensor(name) for name in plan["sonars"]}
        self._cliffs = {name: self._sensor(frames.cliff(name)) for name in plan["cliffs"]}
        rangers = (*self._sonars.values(), *self._cliffs.values())
        self._tables = {id(ranger): ranger.getLookupTable() for ranger in rangers}
        self._lidars = self._slow_sensors(plan["scan_rates_hz"], frames.webots_lidar)
        self._cameras = self._slow_sensors(plan["frame_rates_hz"], frames.camera)
        names = (frames.WEBOTS_PLACE, frames.WEBOTS_HEADING)  # which a user's own robot may lack
        self._truth = [self._sensor(name) for name in names if name in robot.devices]
        self._steps = 0

    def step(self, speeds_rad_s: Wheels) -> dict[str, Any] | None:
        """Run the world for one step and return what was measured, or None if Webots has ended."""
        speeds_rad_s = limit_speeds(speeds_rad_s, self._top_rad_s)
        for motor, speed in zip(self._motors, speeds_rad_s, strict=True):
            motor.setVelocity(speed)
        if self._robot.step(self.step_ms) == -1:
            return None
        self._steps += 1
        report = {
            "time_s": self._robot.getTime(),
            "driven": any(speeds_rad_s),
            "angles_rad": [encoder.getValue() for encoder in self._encoders],
            "ranges_m": self._ranges_m(self._sonars),
            "cliff_ranges_m": self._ranges_m(self._cliffs),
        }
        for name, (camera, steps) in self._cameras.items():
            if self._steps % steps == 0:
                depths_m = np.array(camera.getRangeImage(), np.float32)
                report[f"depth {name}"] = base64.b64encode(depths_m.tobytes()).decode()
        for name, (lidar, steps) in self._lidars.items():
            if self._steps % steps == 0:
                width = lidar.getHorizontalResolution()
                first = lidar.getNumberOfLayers() // 2 * width
                left_to_right_m = lidar.getRangeImage()[first : first + width]
                report[f"scan {name}"] = (lidar.getFov(), left_to_right_m[::-1])
        if len(self._truth) == 2:
            place, heading = self._truth
            report["true_pose"] = [*place.getValues()[:2], heading.getRollPitchYaw()[2]]
        return report

    def _ranges_m(self, rangers: dict[str, Any]) -> dict[str, float]:
        return {n: table_distance_m(r.getValue(), self._tables[id(r)]) for n, r in rangers.items()}

    def _slow_sensors(
        self, rates_hz: dict[str, float], device: Callable[[str], str]
    ) -> dict[str, tuple[Any, int]]:
        """Return each sensor with the number of steps between its readings."""
        steps = {name: max(1, round(1000 / hz / self.step_ms)) for name, hz in rates_hz.items()}
        return {name: (self._sensor(device(name), count), count) for name, count in steps.items()}

    def _device(self, name: str) -> Any:
        if (device := self._robot.getDevice(name)) is None:
            raise MissingDeviceError(f"the robot in Webots has no device named '{name}'")
        return device

    def _sensor(self, name: str, steps: int = 1) -> Any:
        sensor = self._device(name)
        sensor.enable(self.step_ms * steps)
        return sensor


def serve(controller: Supervisor, link: socket.socket) -> None:
    """Step no faster than real time, as EEG comes, until Webots or the base node ends."""
    pending, speeds_rad_s, sent_s = b"", Wheels(), -math.inf
    due_s = time.monotonic()
    try:
        while True:
            while select.select([link], [], [], max(0.0, due_s - time.monotonic()))[0]:
                if not (data := link.recv(1 << 16)):
                    raise ConnectionResetError
                *lines, pending = (pending + data).split(b"\n")
                if lines:
                    sent_s, left, right = json.loads(lines[-1])
                    speeds_rad_s = Wheels(left, right)
            now_s = time.monotonic()
            due_s = max(due_s + controller.step_ms / 1000, now_s)
            report = controller.step(speeds_rad_s if now_s - sent_s <= WATCHDOG_S else Wheels())
            if report is None:
                return
            link.sendall(json.dumps(report).encode() + b"\n")
    except OSError:
        controller.step(Wheels())  # a speed only reaches Webots with a step


def main() -> int:
    """Connect to Webots. The one argument is a JSON object from the base."""
    plan = json.loads(sys.argv[1])
    with socket.socket(fileno=plan["socket"]) as link:
        try:
            sys.path.insert(0, plan["library"])
            robot = importlib.import_module("controller").Robot()
            controller = Supervisor(robot, plan)
        except (ImportError, OSError, MissingDeviceError) as error:
            link.sendall(json.dumps({"error": str(error)}).encode() + b"\n")
            while link.recv(1 << 16):  # the base reads this before it finds the link closed
                pass
            return 2
        serve(controller, link)
    return 0


if __name__ == "__main__":
    sys.exit(main())
