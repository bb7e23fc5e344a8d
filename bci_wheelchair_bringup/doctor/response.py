"""With the chair on the floor: measuring how late its base answers, and to how little."""

import math
import statistics
import time
from collections.abc import Iterator

from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_bringup.doctor.wheels import YES_OR_NO, Ask
from bci_wheelchair_control.bases import Base, BaseCommand
from bci_wheelchair_control.geometry import Body, Wheels
from bci_wheelchair_control.safety.response import LATER_S, MAX_DEAD_BAND
from bci_wheelchair_control.settings import MAX_DELAY_S, SafetySettings

_PERIOD_S = 0.02
_READY_TIMEOUT_S = 5.0
_CREEP_STEPS = 12
_START_SHARE = 0.4
"""Of the top speed."""
# In tracks, the distance between the wheels.
_CREEP, _MARK, _ASTRAY = 0.02, 0.15, 0.1


class _UnmeasuredError(Exception):
    """The measurement had to end. The message says why."""


def measure_response(base: Base, body: Body, limits: SafetySettings, ask: Ask) -> Iterator[Finding]:
    """Start three times from rest, then creep, and compare what the wheels did with the settings.

    Args:
        base: The open base. The caller closes it, which stops the wheels.
        body: Gives the distances.
        limits: Give the speeds, and what was declared.
        ask: Reaches the carer.
    """
    question = (
        "The chair will move with no check for obstacles. Is it on a level floor, with 1 m clear "
        "ahead and behind, nobody in it, and your hand on its power switch?"
    )
    if ask(question, YES_OR_NO) != "yes":
        yield Finding("base delay", Verdict.FAIL, "it was not measured", "make room first")
        return
    wheels = _Wheels(base, body)
    try:
        delay_s = statistics.median(_delay_s(wheels, limits, way) for way in (1, -1, 1))
        is_covered = delay_s <= limits.base_delay_s + LATER_S / 2
        remedy = f"set safety.base_delay_s to {math.ceil(delay_s * 20) / 20:g}"
        yield _finding("base delay", f"the wheels run {delay_s:.2f} s late", remedy, is_covered)
        least_m_s = _dead_band_m_s(wheels, limits, delay_s)
        yield _finding(
            "dead band",
            f"the wheels need {least_m_s:g} m/s to turn" if least_m_s else "none was found",
            f"set safety.dead_band_m_s to {least_m_s:g}",
            least_m_s <= limits.dead_band_m_s,
        )
    except _UnmeasuredError as error:
        remedy = "lift the chair and run doctor --wheels-off-floor, and check the base's tuning"
        yield Finding("base response", Verdict.FAIL, str(error), remedy)


def _finding(check: str, detail: str, remedy: str, is_covered: bool) -> Finding:
    if is_covered:
        return Finding(check, Verdict.OK, f"{detail}, which the settings allow for")
    return Finding(check, Verdict.FAIL, detail, remedy)


class _Wheels:
    """Drives straight, and tells how far the wheel that lags has rolled since the last rest."""

    def __init__(self, base: Base, body: Body) -> None:
        self._base, self.body = base, body
        self._angles_rad: Wheels | None = None
        self._rest_rad = Wheels()

    def rest(self, duration_s: float) -> None:
        start_s = sound_s = time.monotonic()
        while (now_s := time.monotonic()) - sound_s < duration_s:
            fault = self._send(0.0) or ("" if self._angles_rad else "no odometry came")
            if fault and now_s - start_s > _READY_TIMEOUT_S:
                raise _UnmeasuredError(fault)
            sound_s = now_s if fault else sound_s
        self._rest_rad = self._angles_rad or Wheels()

    def roll_m(self, speed_m_s: float) -> float:
        if fault := self._send(speed_m_s):
            raise _UnmeasuredError(fault)
        metres = math.copysign(self.body.wheel_radius_m, speed_m_s)
        pairs = zip(self._angles_rad or self._rest_rad, self._rest_rad, strict=True)
        least_m, most_m = sorted((now - rest) * metres for now, rest in pairs)
        if max(-least_m, most_m - least_m) > _ASTRAY * self.body.track_m:
            raise _UnmeasuredError("the wheels went the wrong way, or only one turned")
        return least_m

    def _send(self, speed_m_s: float) -> str:
        time.sleep(_PERIOD_S)
        speed_rad_s = speed_m_s / self.body.wheel_radius_m
        command = BaseCommand(Wheels(speed_rad_s, speed_rad_s))
        reading = self._base.exchange(command, time.monotonic())
        self._angles_rad = reading.wheel_angles_rad or self._angles_rad
        return reading.fault


def _delay_s(wheels: _Wheels, limits: SafetySettings, way: int) -> float:
    """Speed up as the chair would, and time how long after the commands the wheels pass a mark."""
    wheels.rest(MAX_DELAY_S + 0.5)
    mark_m, top_m_s = _MARK * wheels.body.track_m, _START_SHARE * limits.max_speed_m_s
    began_s = marked_s = last_s = time.monotonic()
    asked_m = speed_m_s = 0.0
    while True:
        next_m_s = min(top_m_s, limits.acceleration_m_s2 * (last_s - began_s + _PERIOD_S))
        rolled_m, now_s = wheels.roll_m(way * next_m_s), time.monotonic()
        marked_s = now_s if asked_m < mark_m else marked_s
        asked_m, speed_m_s, last_s = asked_m + speed_m_s * (now_s - last_s), next_m_s, now_s
        if rolled_m >= mark_m:
            return now_s - marked_s
        if now_s - marked_s > MAX_DELAY_S:
            raise _UnmeasuredError(f"the wheels are over {MAX_DELAY_S:g} s late, or do not turn")


def _dead_band_m_s(wheels: _Wheels, limits: SafetySettings, delay_s: float) -> float:
    """Try ever higher speeds, and return the first that rolls both wheels; 0 for the lowest."""
    creep_m = _CREEP * wheels.body.track_m
    most_m_s = MAX_DEAD_BAND * min(limits.max_speed_m_s, 1.0)
    wheels.rest(MAX_DELAY_S + 0.5)
    for step in range(1, _CREEP_STEPS + 1):
        speed_m_s = round(most_m_s * step / _CREEP_STEPS, 3)
        end_s = time.monotonic() + delay_s + 2 * creep_m / speed_m_s
        while time.monotonic() < end_s:
            if wheels.roll_m(-speed_m_s) >= creep_m:
                return speed_m_s if step > 1 else 0.0
        wheels.rest(_PERIOD_S)
    raise _UnmeasuredError(f"the wheels do not turn at {most_m_s:g} m/s")
