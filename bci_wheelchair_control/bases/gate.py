"""Decides which velocity commands may reach the wheels."""

import math

from bci_wheelchair_control.core.publishers import PublisherCount
from bci_wheelchair_control.core.watchdog import MAX_LEAD_S
from bci_wheelchair_control.geometry import Body, Velocity

STILL = Velocity()
MAX_EXCESS = 2.0
"""Up to this many times the top speed, a command is scaled down; beyond, it is a mistake."""

SILENT = "Speed commands stopped arriving at the base"
NOT_FINITE = "The base was sent a speed that is not a number"
TOO_FAST = "The base was sent a speed far beyond what it can do"
STALE = "Speed commands reach the base late, or without a time stamp"
FROM_FUTURE = "Speed commands are stamped in the future: check the computers' clocks"
SECOND_PUBLISHER = "Two programs are sending speed commands to the base: close one"
SIMULATION = "A simulation shares this base's topics: close it, or give it its own namespace"
NEEDS_ZERO = "The base has stopped, and needs a stop command before it moves again"


class CommandGate:
    """Passes fresh, sane commands. It starts shut, any doubt shuts it, and only a zero opens it."""

    def __init__(self, body: Body, timeout_s: float) -> None:
        self._body = body
        self._timeout_s = timeout_s
        self._velocity = STILL
        self._open = False
        self._expiry_s = math.inf
        self._refusal = ""
        self._base_fault = ""
        self._is_simulation_running = False
        self._publishers = PublisherCount()

    @property
    def fault(self) -> str:
        """Why the base may not move; empty if it may, or if nothing has asked it to."""
        return self._hold() or self._refusal

    @property
    def silent(self) -> bool:
        """Whether no command had come within the timeout, when last asked for the velocity."""
        return self._expiry_s == math.inf

    def offer(
        self, velocity: Velocity, now_s: float, age_s: float = 0.0, sequence: int | None = None
    ) -> None:
        """Take a command that was stamped `age_s` ago, with its publisher's sequence number."""
        self._expire(now_s)
        self._publishers.note_sequence(sequence)
        self._expiry_s = now_s + self._timeout_s
        self._publishers.heard()
        if flaw := self._flaw(velocity, age_s) or self._hold():
            self._shut(flaw if velocity != STILL and not self._hold() else "")
        elif velocity == STILL:
            self._velocity, self._open, self._refusal = STILL, True, ""
        elif self._open:
            self._velocity = velocity
        else:
            self._shut(self._refusal or NEEDS_ZERO)

    def velocity(self, now_s: float) -> Velocity:
        """Return what the wheels should do now."""
        self._expire(now_s)
        return self._velocity

    def set_base_fault(self, fault: str) -> None:
        """Stay shut for as long as the base reports a fault."""
        self._base_fault = fault
        if fault:
            self._shut()

    def set_publishers(self, count: int) -> None:
        """Stay shut for as long as more than one program can send commands."""
        self._publishers.update(count)
        if self._hold():
            self._shut()

    def set_simulation(self, *, is_running: bool) -> None:
        """Stay shut for as long as the commands may be meant for a simulated chair."""
        self._is_simulation_running = is_running
        if is_running:
            self._shut()

    def _hold(self) -> str:
        if self._is_simulation_running:
            return SIMULATION
        return self._base_fault or (SECOND_PUBLISHER if self._publishers.has_second else "")

    def _flaw(self, velocity: Velocity, age_s: float) -> str:
        if not all(map(math.isfinite, velocity)):
            return NOT_FINITE
        rim_m_s = abs(velocity.linear_m_s) + abs(velocity.angular_rad_s) * self._body.track_m / 2
        if rim_m_s > MAX_EXCESS * self._body.max_wheel_speed_m_s:
            return TOO_FAST
        if age_s < -MAX_LEAD_S:
            return FROM_FUTURE
        return "" if age_s <= self._timeout_s else STALE

    def _expire(self, now_s: float) -> None:
        if now_s <= self._expiry_s:
            return
        self._expiry_s = math.inf
        self._publishers.fell_silent()
        self._shut(SILENT if self._velocity != STILL else "")

    def _shut(self, refusal: str = "") -> None:
        self._velocity, self._open = STILL, False
        self._refusal = refusal or self._refusal
