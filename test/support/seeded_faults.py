"""Faults thrown at a chair in simulated time, judged by the simulator's truth."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_simulation.runs.chair import SimulatedChair

MOVES = (Command.FORWARD, Command.FORWARD, Command.LEFT, Command.RIGHT, Command.BACK)
LONGEST_S = 15.0
"""A stuck scanner shows only after some travel, which takes a creeping chair a while."""
SPAN_S = 1.0

SCANS = {
    "blinded scanner": math.inf,
    "scanner of NaN": math.nan,
    "scanner of zeros": 0.0,
    "covered scanner": 0.06,
    "stuck scanner": None,
    "silent scanner": None,
}
RANGES = {"silent sonar": math.nan, "senseless sonar": 1e30}
OTHERS = ("silent decoder", "bad EEG", "silent odometry", "emergency stop")


class Outcome(NamedTuple):
    fault: str
    stop_s: float | None
    """From the fault until the chair has stopped and asks for zero; None if it never did."""
    rolled_m: float
    """How far the axle truly went, from the fault until the wheels stood."""
    contacts: int
    restarted: bool


class FaultyChair(SimulatedChair):
    """Roams on random commands, and meets one fault after another."""

    def __init__(self, control, simulator):
        super().__init__(control, simulator)
        self.truth, self.random = self.base.simulator, np.random.default_rng(simulator.seed)
        self.faults = [
            *OTHERS,
            *(SCANS if self.geometry.lidars else ()),
            *(RANGES if self.geometry.sonars else ()),
        ]
        self._fault = self._victim = ""
        self._last_scans = {}
        exchange = self.base.exchange
        self.base.exchange = lambda *arguments: self._spoil(exchange(*arguments))
        self.run(1.5)

    def run(self, duration_s, until=lambda: False):
        """Return whether `until` came true in time."""
        end_s = self.now_s + duration_s
        while self.now_s < end_s:
            if self._fault != "silent decoder":
                self.hear(Intent(fault="flat" if self._fault == "bad EEG" else ""))
            self.tick()
            if until():
                return True
        return False

    def get_going(self):
        """Return whether some command has the chair under way, a random time after setting off."""
        for _ in range(12):
            self.hear(Intent(MOVES[self.random.integers(len(MOVES))], span_s=0.0))
            if self.run(0.4, self._is_asked_to_move):
                self.run(self.random.uniform(0.3, 1.3), lambda: self.state.motion == "stopped")
                if self._is_asked_to_move():
                    return True
        return False

    def inflict(self, fault):
        """Hold a fault until the chair stops, lift it, and tempt the chair with a stale command."""
        sensors = self.geometry.lidars if fault in SCANS else self.geometry.sonars
        self._fault, self._victim = fault, self.random.choice([*sensors] or [""])
        if fault == "emergency stop":
            self.supervisor.emergency_stop(self.now_s)
        began_s, began_m, contacts = self.now_s, self.truth.distance_m, self.truth.collisions
        # The chair may reach its goal or an obstacle first, and stop for that.
        stopped = self.run(LONGEST_S, self._has_stopped)
        stop_s = self.now_s - began_s if stopped else None
        restarted = self.run(self.random.uniform(0.05, 0.3), self._is_asked_to_move)
        self._fault = ""
        self.supervisor.reset(self.now_s)
        restarted |= self.run(0.5, self._is_asked_to_move)
        self.hear(Intent(Command.FORWARD, span_s=SPAN_S))
        restarted |= self.run(0.3, self._is_asked_to_move)
        self.run(1.0, lambda: not any(self.truth.velocity))
        rolled_m = self.truth.distance_m - began_m
        return Outcome(fault, stop_s, rolled_m, self.truth.collisions - contacts, restarted)

    def _is_asked_to_move(self):
        return any(self.velocity)

    def _has_stopped(self):
        return self.state.motion == "stopped" and not self._is_asked_to_move()

    def _spoil(self, reading):
        fault, victim = self._fault, self._victim
        scans, ranges_m = dict(reading.scans), dict(reading.ranges_m)
        if fault not in SCANS:
            self._last_scans |= scans
        elif victim in scans:
            scan = scans.pop(victim)
            if fault == "stuck scanner":
                scans[victim] = self._last_scans[victim]
            elif fault != "silent scanner":
                scans[victim] = scan._replace(ranges_m=np.full(len(scan.ranges_m), SCANS[fault]))
        if fault in RANGES and victim in ranges_m:
            ranges_m[victim] = RANGES[fault]
        wheels = None if fault == "silent odometry" else reading.wheel_angles_rad
        return dataclasses.replace(
            reading, scan=None, scans=scans, ranges_m=ranges_m, wheel_angles_rad=wheels
        )
