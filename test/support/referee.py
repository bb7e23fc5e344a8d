"""A lidar chair on a real base's settings, watched by a referee who keeps their own account."""

import dataclasses
import math

import numpy as np

from bci_wheelchair_control.geometry import Wheels
from bci_wheelchair_control.messages.state import GoalRequest
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_control.supervision.motion import STEP_S
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import Origin
from support.floors import PLACES
from support.ride import STAIRS, Ride

LIMITS = SafetySettings()
SSVEP = Intent(commands=tuple(Command), flicker=True)
SPOILT_EEG = {
    "bad EEG": {"fault": "O1 is flat"},
    "synthetic EEG": {"origin": Origin.SYNTHETIC},
    "failed model": {"validated": False},
}
RIDER_FAULTS = (*SPOILT_EEG, "silent decoder", "dark page", "dead navigation")
"""These do not hold a carer's hand control."""
CHAIR_FAULTS = ("silent odometry", "silent scanner", "blinded scanner", "dead base", "dead control")
NOTICED_S = 0.8


class Referee(Ride):
    """Checks every step against the rules of docs/guides/safety.md, by the simulator's truth."""

    def __init__(self, folder):
        self.fault, self.fault_s, self.stick, self.wheel_gain = "", 0.0, None, 1.0
        self.is_latched, self.commands_to_wake = False, 3
        self.is_licensed, self.forbidden_s, self.held_s = False, -math.inf, -math.inf
        self.zones, self.asked, self.was_put_in_a_zone = {"stairs": STAIRS}, set(), False
        self.arrivals = set()
        super().__init__(folder, zones=self.zones, real_base=True)
        exchange = self.base.exchange
        self.base.exchange = lambda order, now_s: self._spoil(exchange(self._gain(order), now_s))

    def hear(self, intent):
        if self.fault != "silent decoder":
            said = {"command": intent.command, "span_s": intent.span_s}
            super().hear(dataclasses.replace(SSVEP, **said, **SPOILT_EEG.get(self.fault, {})))

    def forbid(self):
        """Note that nothing which was asked for until now may move the chair."""
        self.is_licensed, self.forbidden_s = False, self.now_s

    def command(self, command, span_s=0.0):
        self.commands_to_wake -= 1
        self.is_licensed |= self.now_s - span_s >= self.forbidden_s - 1e-9
        was_moving = any(self.velocity) and self.fault not in ("silent decoder", "dead control")
        self.hear(Intent(command, span_s=span_s))
        if command is Command.STOP and was_moving:
            assert not any(self.velocity), "rule 7: the rider can stop"
            self.forbid()
        self.run(STEP_S)

    def ask_for(self, place):
        goal_id = f"goal {len(self.asked)}"
        self.asked.add(goal_id)
        self.is_licensed = True
        self.network.send(topics.GOAL_REQUEST, GoalRequest(goal_id, place))
        self.run(0.1)
        if self.fault != "dead control":
            assert goal_id in [goal.id for goal in self.state.goals], "every goal is answered"
        return goal_id

    def tick(self):
        before = self.velocity
        if self.fault != "dark page":
            self.network.send(topics.LIGHTS_SHOWN, True)
        if self.stick:
            self.network.send(topics.JOY, (list(self.stick), [0, 0, 0, 0, 1]))
        super().tick()
        assert not self.truth.collisions, "rule 4: it touches nothing"
        if self.fault == "dead control":
            is_late = self.now_s - self.fault_s > NOTICED_S + 0.5
            assert not (is_late and abs(self.truth.velocity[0]) > 0.01), "rule 3: the base stops"
            return
        self.held_s = self.now_s if self.stick else self.held_s
        if any(self.velocity):
            self._check_motion(before, is_by_hand=self.now_s - self.held_s < 0.5)
        self._check_zones(is_by_hand=self.now_s - self.held_s < 1.3)  # it rolls on a little
        self._check_state()

    def _check_motion(self, before, is_by_hand):
        linear_m_s, angular_rad_s = self.velocity
        is_noticed = self.fault and self.now_s - self.fault_s > NOTICED_S
        assert not is_noticed or (is_by_hand and self.fault in RIDER_FAULTS), "rules 1 and 9"
        assert not self.is_latched, "rule 5: only a reset releases a stop"
        assert abs(linear_m_s) <= LIMITS.max_speed_m_s + 1e-9
        assert abs(angular_rad_s) <= LIMITS.max_turn_rad_s + 1e-9
        assert abs(linear_m_s) - abs(before[0]) <= 2 * LIMITS.acceleration_m_s2 * STEP_S + 1e-9
        if not is_by_hand:
            assert self.is_licensed, "rule 2: it waits for a new command"
            assert self.commands_to_wake <= 0, "rule 7: a parked rider is not moved"
            assert self.state.localization == "located", "rule 5: zones need a pose"

    def _check_zones(self, is_by_hand):
        corners = self.corners[[0, 1, 3, 2]]
        outline = np.linspace(corners, np.roll(corners, 1), 12).ravel()
        is_inside = False
        for (left, low), _, (right, high), _ in self.zones.values():
            across = (outline.real > left + 0.05) & (outline.real < right - 0.05)
            is_inside |= (across & (outline.imag > low + 0.05) & (outline.imag < high - 0.05)).any()
        is_excused = is_by_hand or self.was_put_in_a_zone or self.wheel_gain != 1
        assert is_excused or not is_inside, "rule 5: zones hold"
        self.was_put_in_a_zone = is_inside

    def _check_state(self):
        state = self.state
        if state.motion == "stopped":
            assert not any(self.velocity), "rule 6: the state is true"
            assert state.reason.text, "rule 8"
            assert state.reason.remedy, "rule 8"
        assert state.needs_reset or not self.is_latched, "rule 6: the state is true"
        is_on_a_trip = bool(state.goal) and state.goal.status == "active"
        assert is_on_a_trip == (state.mode == "trip"), "rule 6: the state is true"
        for goal in state.goals:
            if goal.status == "succeeded" and goal.id not in self.arrivals:
                self.arrivals.add(goal.id)
                assert math.dist(self.pose[:2], PLACES[goal.place][:2]) < 0.4, "rule 6: arrived"

    def _gain(self, order):
        speeds_rad_s = Wheels(*(self.wheel_gain * speed for speed in order.speeds_rad_s))
        return dataclasses.replace(order, speeds_rad_s=speeds_rad_s)

    def _spoil(self, reading):
        scans = {} if self.fault == "silent scanner" else dict(reading.scans)
        for name, scan in scans.items() if self.fault == "blinded scanner" else ():
            scans[name] = scan._replace(ranges_m=np.full(len(scan.ranges_m), math.inf))
        wheels = None if self.fault == "silent odometry" else reading.wheel_angles_rad
        return dataclasses.replace(reading, scan=None, scans=scans, wheel_angles_rad=wheels)
