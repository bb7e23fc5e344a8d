"""The base node's end of the link to the extern controller."""

import base64
import json
import math
import os
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bci_wheelchair_control.bases.base import BaseCommand, BaseReading, DepthImage, Lens, Scan
from bci_wheelchair_control.bases.linked import LinkedBase
from bci_wheelchair_control.bases.links import Link, SocketLink
from bci_wheelchair_control.bases.measures import WheelAngles, as_its_driver_would, rep117
from bci_wheelchair_control.geometry import DepthCamera, Geometry, Lidar, Pose, Wheels
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting

_LIBRARY = Path("lib/controller/python")
_USUAL_HOMES = ("/usr/local/webots", "/snap/webots/current/usr/share/webots")
_EXIT_WAIT_S = 0.3
_URL = "WEBOTS_CONTROLLER_URL"


@dataclass(frozen=True, kw_only=True)
class WebotsSettings(Settings):
    """Where Webots is, and which of its robots to drive."""

    home: str = setting("", doc="Webots' folder; if empty, WEBOTS_HOME or the usual places")
    url: str = setting(
        "",
        doc="A robot's name, ipc://PORT/ROBOT or tcp://ADDRESS:PORT/ROBOT; if empty, "
        "WEBOTS_CONTROLLER_URL or else the one extern robot on this computer",
    )


def find_webots(home: str = "") -> Path:
    """Return the folder that Webots is installed in."""
    named = home or os.environ.get("WEBOTS_HOME")
    for folder in [named] if named else _USUAL_HOMES:
        if (Path(folder).expanduser() / _LIBRARY / "controller").is_dir():
            return Path(folder).expanduser()
    raise InputError(
        f"no Webots in {named or 'the usual places'}: install it and set WEBOTS_HOME, "
        "or use the built-in simulator, --base sim"
    )


def meeting_folder(home: Path) -> Path:
    """Return where Webots' controller library looks for Webots, whatever `TMPDIR` says.

    Webots itself goes by `WEBOTS_TMPDIR`, or else by `TMPDIR`, so it has to be told.
    """
    return Path.home() / "snap/webots/common/tmp" if "/snap/webots" in str(home) else Path("/tmp")


def _url_of_other_folder(home: Path) -> dict[str, str]:
    """Return the TCP port of a Webots that runs in a folder where the library will not look."""
    folder = Path(os.environ.get("WEBOTS_TMPDIR") or os.environ.get("TMPDIR") or "/tmp")
    user = os.environ.get("USER") or os.environ.get("USERNAME") or "default"
    running = [path for path in (folder / "webots" / user).glob("*") if path.name.isdecimal()]
    if folder == meeting_folder(home) or not running:
        return {}
    return {_URL: f"tcp://127.0.0.1:{max(running, key=os.path.getmtime).name}"}


def _scan(lidar: Lidar, arc_rad: float, ranges_m: list[float]) -> Scan:
    step_rad = arc_rad / len(ranges_m)
    return Scan((step_rad - arc_rad) / 2, step_rad, as_its_driver_would(np.array(ranges_m), lidar))


def _image(camera: DepthCamera, text: str) -> DepthImage:
    depths_m = np.frombuffer(base64.b64decode(text), np.float32)
    if depths_m.size != camera.width_px * camera.height_px:
        raise InputError("a RangeFinder in Webots has another size than the geometry gives it")
    return DepthImage(depths_m.reshape(camera.height_px, -1), Lens.of(camera))


class _ControllerLink(SocketLink):
    """The extern controller's process, and a socket to it."""

    def __init__(self, plan: dict[str, Any], environment: dict[str, str]) -> None:
        ours, theirs = socket.socketpair()
        super().__init__(ours)
        with theirs:
            plan = {**plan, "socket": theirs.fileno()}
            self._process = subprocess.Popen(
                [sys.executable, "-m", f"{__package__}.extern", json.dumps(plan)],
                stdin=subprocess.DEVNULL,
                env=environment,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C must not end it before the wheels are stopped
            )

    def close(self) -> None:
        super().close()
        try:
            self._process.wait(_EXIT_WAIT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


class WebotsBase(LinkedBase):
    """Survives a paused, reloaded or restarted Webots, and reports each as a fault meanwhile."""

    settings_type = WebotsSettings
    simulated = True
    reopen_after_s = math.inf  # a world may take minutes to load, or stay paused

    def __init__(self, settings: WebotsSettings, geometry: Geometry) -> None:
        home = find_webots(settings.home)
        url = settings.url or os.environ.get(_URL, "")
        super().__init__(
            f"Webots at {url or 'ipc://1234'}",
            "it may be loading or paused, or have no free <extern> robot of that name",
        )
        self._environment = {**os.environ, "WEBOTS_HOME": str(home)}
        self._environment["WEBOTS_TMPDIR"] = str(meeting_folder(home))
        self._home = home
        if url:
            self._environment[_URL] = url
        self._geometry = geometry
        self._plan = {
            "library": str(home / _LIBRARY),
            "sonars": list(geometry.sonars),
            "scan_rates_hz": {name: lidar.rate_hz for name, lidar in geometry.lidars.items()},
            "cliffs": list(geometry.cliff_sensors),
            "frame_rates_hz": {name: c.rate_hz for name, c in geometry.depth_cameras.items()},
        }
        self._angles = WheelAngles()
        self._start_over()

    def _start_over(self) -> None:
        self._pending = b""
        self._clock_s = -math.inf
        self._driven = self._listening = False
        self._sent = Wheels()
        self._angles.rebase()

    def _connect(self) -> Link:
        self._start_over()
        found = {} if self._environment.get(_URL) else _url_of_other_folder(self._home)
        return _ControllerLink(self._plan, self._environment | found)

    def _receive(self, data: bytes, now_s: float) -> BaseReading | None:  # noqa: ARG002
        *lines, self._pending = (self._pending + data).split(b"\n")
        if not lines:
            return None
        report: dict[str, Any] = {}
        for line in lines:
            report |= json.loads(line)
        if "error" in report:
            raise InputError(f"cannot drive {self._device}: {report['error']}")
        if report["time_s"] < self._clock_s:  # the world was reset
            self._angles.rebase()
        self._clock_s, self._driven, self._listening = report["time_s"], report["driven"], True
        left, right = report["angles_rad"]
        sonars, true_pose = self._geometry.sonars, report.get("true_pose", [math.nan])
        return BaseReading(
            self._angles.add((left, right)) if math.isfinite(left + right) else None,
            {name: rep117(range_m, sonars[name]) for name, range_m in report["ranges_m"].items()},
            scans={
                name: _scan(lidar, *report[f"scan {name}"])
                for name, lidar in self._geometry.lidars.items()
                if f"scan {name}" in report
            },
            depth_images={
                name: _image(camera, report[f"depth {name}"])
                for name, camera in self._geometry.depth_cameras.items()
                if f"depth {name}" in report
            },
            cliff_ranges_m=report["cliff_ranges_m"],
            true_pose=Pose(*true_pose) if math.isfinite(sum(true_pose)) else None,
            clock_s=self._clock_s,
            wheel_time_s=self._clock_s,
        )

    def _request(self, command: BaseCommand, now_s: float) -> bytes:  # noqa: ARG002
        if not self._listening and command.speeds_rad_s == self._sent:
            return b""  # or a long pause would fill the socket
        self._listening, self._sent = False, command.speeds_rad_s
        return json.dumps([time.monotonic(), *self._sent]).encode() + b"\n"

    def _at_rest(self) -> bool:
        return not self._driven and self._sent == Wheels()
