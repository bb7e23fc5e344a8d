"""The base node's end of the link to the extern controller."""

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

from bci_wheelchair_control.bases.base import BaseCommand, BaseReading, Scan
from bci_wheelchair_control.bases.linked import LinkedBase
from bci_wheelchair_control.bases.links import Link, SocketLink
from bci_wheelchair_control.bases.measures import WheelAngles, rep117, rep117_scan
from bci_wheelchair_control.geometry import Geometry, Wheels
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting

_LIBRARY = Path("lib/controller/python")
_USUAL_HOMES = ("/usr/local/webots", "/snap/webots/current/usr/share/webots")
_EXIT_WAIT_S = 0.3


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
        url = settings.url or os.environ.get("WEBOTS_CONTROLLER_URL", "")
        super().__init__(
            f"Webots at {url or 'ipc://1234'}",
            "it may be loading or paused, or have no free <extern> robot of that name",
        )
        self._environment = {**os.environ, "WEBOTS_HOME": str(home)}
        if url:
            self._environment["WEBOTS_CONTROLLER_URL"] = url
        self._geometry = geometry
        self._plan = {
            "library": str(home / _LIBRARY),
            "sonars": list(geometry.sonars),
            "lidar": geometry.lidar is not None,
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
        return _ControllerLink(self._plan, self._environment)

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
        sonars = self._geometry.sonars
        return BaseReading(
            self._angles.add((left, right)) if math.isfinite(left + right) else None,
            {name: rep117(range_m, sonars[name]) for name, range_m in report["ranges_m"].items()},
            self._scan(*report["scan"]) if "scan" in report else None,
            clock_s=self._clock_s,
            wheel_time_s=self._clock_s,
        )

    def _scan(self, arc_rad: float, ranges_m: list[float]) -> Scan | None:
        if self._geometry.lidar is None:
            return None
        step_rad = arc_rad / len(ranges_m)
        checked_m = rep117_scan(np.array(ranges_m), self._geometry.lidar)
        return Scan((step_rad - arc_rad) / 2, step_rad, checked_m)

    def _request(self, command: BaseCommand, now_s: float) -> bytes:  # noqa: ARG002
        if not self._listening and command.speeds_rad_s == self._sent:
            return b""  # or a long pause would fill the socket
        self._listening, self._sent = False, command.speeds_rad_s
        return json.dumps([time.monotonic(), *self._sent]).encode() + b"\n"

    def _at_rest(self) -> bool:
        return not self._driven and self._sent == Wheels()
