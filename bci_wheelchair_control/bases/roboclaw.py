"""A Basicmicro RoboClaw in packet serial mode, through the maker's library.

M1 is the left wheel. The RoboClaw runs the speed loop, and its serial timeout is the watchdog.
"""

import json
import logging
import math
import queue
import termios
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from basicmicro import Basicmicro
from basicmicro.exceptions import BasicmicroError

from bci_wheelchair_control.bases.base import BaseCommand, BaseReading
from bci_wheelchair_control.bases.linked import LinkedBase
from bci_wheelchair_control.bases.links import Link, LinkError, open_serial
from bci_wheelchair_control.bases.measures import WheelAngles, limit_speeds
from bci_wheelchair_control.geometry import Geometry, Wheels
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting

TIMEOUT_S = 0.2
FULL_DUTY = 32767
ASTRAY_S = 0.4
"""How long a wheel may be far from its speed. With a dead or reversed encoder, the RoboClaw's
speed loop winds the motor up to full power."""

_REPLY_WAIT_S = 0.1
_E_STOP = 0x1
_ERRORS = {
    0x0006: "is too hot",
    0x4038: "has too high or too low a voltage",
    0x00C0: "has a fault in a motor driver",
    0x0F00: "cannot make a wheel follow its command",
    0x3000: "draws too much current",
}
_ALL_ERRORS = 0xFFFF  # the bits above are warnings, with which it drives on
_ASTRAY = "A wheel is blocked, or its encoder is not working"
_NO_TIMEOUT = "The RoboClaw has just started, or will not keep its serial timeout"

logging.getLogger("basicmicro").addHandler(logging.NullHandler())  # faults say the same, once


@dataclass(frozen=True, kw_only=True)
class RoboclawSettings(Settings):
    """Where the RoboClaw is, and what its encoders count."""

    port: str = setting(doc="Its serial port, best as /dev/serial/by-id/...")
    counts_per_turn: int = setting(
        doc="Encoder counts in one turn of a wheel: 4 × lines × gear ratio", low=100, high=10**7
    )
    address: int = setting(128, doc="Its packet serial address", low=128, high=135)
    baud: int = setting(
        38400, doc="As set in Motion Studio; USB ignores it", unit="bit/s", low=38400, high=460800
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.port:
            raise InputError("roboclaw.port must name the RoboClaw's serial port")


class _Order(NamedTuple):
    asked_s: float
    values: tuple[int, int]
    as_duty: bool


class _Report(NamedTuple):
    asked_s: float
    driven: bool
    had_timeout: bool
    counts: tuple[int, int]
    status: int
    battery_v: float


class _Library(Basicmicro):
    """The maker's class, on a port that no other program can open and that is soon given up on."""

    def __init__(self, port: str, baud: int) -> None:
        super().__init__(port, baud, retries=1)
        self._port, self._connected = open_serial(port, baud, _REPLY_WAIT_S), True


class _LibraryLink(Link):
    """Orders and reports as JSON. The library waits for every reply, so it gets a thread.

    That thread speaks only when given an order: any traffic would hold off the serial timeout.
    """

    def __init__(self, settings: RoboclawSettings) -> None:
        self._library = _Library(settings.port, settings.baud)
        self._address = settings.address
        self._orders: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._reports: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._broken = False
        threading.Thread(target=self._work, daemon=True).start()

    def read(self) -> bytes:
        if self._broken:
            raise LinkError("it was unplugged")
        return b"".join(self._reports.get() for _ in range(self._reports.qsize()))

    def write(self, data: bytes) -> None:
        with suppress(queue.Empty):
            self._orders.get_nowait()  # only the newest is worth sending
        self._orders.put(data)

    def close(self) -> None:
        with suppress(queue.Empty):
            self._orders.get_nowait()
        self._orders.put(None)

    def _work(self) -> None:
        while order := self._orders.get():
            try:
                report = self._carry_out(_Order(*json.loads(order)))
                self._reports.put(json.dumps(report).encode() + b"\n")
            except (BasicmicroError, OSError):  # no report, so the base soon calls it silent
                self._check_port()
        self._library.close()

    def _check_port(self) -> None:
        try:
            self._library._port.reset_input_buffer()
        except (OSError, termios.error):
            self._broken = True

    def _carry_out(self, order: _Order) -> _Report:
        claw, address = self._library, self._address
        if not any(order.values):
            claw.DutyM1M2(address, 0, 0)  # first, since it must go out even if no reply comes back
        had_timeout = claw.GetTimeout(address) == (True, TIMEOUT_S)
        driven = had_timeout and any(order.values)
        if driven:
            (claw.DutyM1M2 if order.as_duty else claw.SpeedM1M2)(address, *order.values)
        elif not had_timeout:
            claw.DutyM1M2(address, 0, 0)
            claw.SetTimeout(address, TIMEOUT_S)
        counted, left, right = claw.GetEncoders(address)
        checked, status = claw.ReadError(address)
        measured, decivolts = claw.ReadMainBatteryVoltage(address)
        if not (counted and checked and measured):
            raise BasicmicroError
        return _Report(order.asked_s, driven, had_timeout, (left, right), status, decivolts / 10)


class RoboclawBase(LinkedBase):
    """Reads the serial timeout back before every speed, and drives only while it is set."""

    settings_type = RoboclawSettings
    has_sonars = False

    def __init__(self, settings: RoboclawSettings, geometry: Geometry) -> None:
        super().__init__(
            f"the RoboClaw on {settings.port}",
            "check its power, its packet serial mode, its address and that its firmware is recent",
        )
        self._settings = settings
        self._rad_per_count = math.tau / settings.counts_per_turn
        self._top_rad_s = geometry.body.max_wheel_speed_m_s / geometry.body.wheel_radius_m
        self._angles = WheelAngles(wrap=2**32)
        self._tracker = _Follower(self._top_rad_s)
        self._asked_to_move = self._driven = True

    def _connect(self) -> Link:
        self._angles.rebase()
        self._driven = True
        return _LibraryLink(self._settings)

    def _receive(self, data: bytes, now_s: float) -> BaseReading | None:
        reports = [_Report(*json.loads(line)) for line in data.splitlines()]
        if not reports:
            return None
        if not all(report.had_timeout for report in reports):
            self._angles.rebase()  # a restart clears the counters too
        last = reports[-1]
        self._driven = last.driven
        max_counts = 2 * self._top_rad_s * self._longest_travel_s(now_s) / self._rad_per_count
        angles_rad = self._angles.add(last.counts, self._rad_per_count, max_counts)
        astray = self._tracker.is_astray(angles_rad, last.asked_s)
        fault = next(filter(None, map(_fault, reports)), _ASTRAY if astray else "")
        return BaseReading(
            angles_rad, battery_v=last.battery_v, fault=fault, wheel_time_s=last.asked_s
        )

    def _request(self, command: BaseCommand, now_s: float) -> bytes:
        speeds = limit_speeds(command.speeds_rad_s, self._top_rad_s)
        self._tracker.wanted_rad_s = Wheels() if command.open_loop else speeds
        scale = FULL_DUTY / self._top_rad_s if command.open_loop else 1 / self._rad_per_count
        values = (round(speeds.left * scale), round(speeds.right * scale))
        self._asked_to_move = any(values)
        return json.dumps(_Order(now_s, values, command.open_loop)).encode()

    def _at_rest(self) -> bool:
        return not (self._driven or self._asked_to_move)


class _Follower:
    """Watches whether the wheels follow their command."""

    def __init__(self, top_rad_s: float) -> None:
        self.wanted_rad_s = Wheels()
        self._least_error_rad_s = 0.05 * top_rad_s
        self._angles_rad, self._measured_s, self._followed_s = Wheels(), -math.inf, -math.inf

    def is_astray(self, angles_rad: Wheels, now_s: float) -> bool:
        span_s = now_s - self._measured_s
        follows = all(
            abs(new - old - wanted * span_s)
            <= max(0.75 * abs(wanted), self._least_error_rad_s) * span_s
            for new, old, wanted in zip(
                angles_rad, self._angles_rad, self.wanted_rad_s, strict=True
            )
        )
        if follows or not any(self.wanted_rad_s):
            self._followed_s = now_s
        self._angles_rad, self._measured_s = angles_rad, now_s
        return now_s - self._followed_s > ASTRAY_S


def _fault(report: _Report) -> str:
    if report.status & _E_STOP:
        return "The RoboClaw's emergency stop is pressed, or has latched until it is switched off"
    if report.status & _ALL_ERRORS:
        causes = (cause for mask, cause in _ERRORS.items() if report.status & mask)
        return f"The RoboClaw {next(causes, 'reports an error')} (status {report.status:#x})"
    return "" if report.had_timeout else _NO_TIMEOUT
