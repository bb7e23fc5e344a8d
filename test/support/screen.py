"""The screen's real server, without ROS, before a chair whose state the test sets."""

import time
from concurrent.futures import Future
from dataclasses import replace

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.messages.diagnostics import status_of
from bci_wheelchair_control.messages.state import ChairState, Mode
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import EegChunk, Origin
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.status import Level, Status
from bci_wheelchair_screen.floor import floor_plan
from bci_wheelchair_screen.requests import RequestHandler
from bci_wheelchair_screen.server import Server
from bci_wheelchair_screen.settings import ScreenSettings
from bci_wheelchair_screen.targets import targets_of

DRIVING = ChairState(motion="cruising", reason=None, effects=dict.fromkeys(Command, "move"))
LATCHED = ChairState(
    mode=Mode.EMERGENCY_STOP,
    reason=reasons.EMERGENCY_STOP,
    inhibits=(reasons.EMERGENCY_STOP,),
    needs_reset=True,
)
TARGETS = (
    targets_of("blink")[0],
    *targets_of("ssvep", frequencies_hz={"forward": 7.0, "left": 5.0, "right": 6.0}),
)
"""Slow enough for a browser that has to share its core."""


class FakeChair:
    """Notes all that it is sent in `sent`."""

    def __init__(self, targets=TARGETS):
        self.handler = RequestHandler(
            self, targets, floor_plan(load_geometry("wheelchair"), "open")
        )
        self.sent = []
        self.listening = False
        self.output = DRIVING
        self.answers = True
        self.base = "sim"
        self.electrodes = {"Fp1": "ok", "C3": "ok", "C4": "ok", "O1": "ok", "O2": "ok"}
        self.step = None
        self.pose = Pose(5.3, 2.8, 0.0)
        self.paths = {}
        self.values = {}
        """Fields that take the place of the state's own."""
        self.intent = Intent(evidence={Command.LEFT: 0.62})
        self._index = self._odometry_m = 0

    def listen(self, wanted):
        self.listening = wanted

    def send_stop(self):
        self.sent.append("stop")
        if self.answers:
            self.output = LATCHED

    def send_reset(self):
        self.sent.append("reset")
        self.output = ChairState(reason=reasons.RELEASED)

    def light_leds(self, frequencies_hz):
        self.sent.append(frequencies_hz)

    def send_choice(self, name):
        self.sent.append(name)

    def send_park(self, parked):
        self.sent.append("park" if parked else "wake")

    def send_mark(self, mark):
        self.sent.append(mark)

    def send_edit(self, edit):
        self.sent.append(edit)

    def send_pose(self, pose):
        self.sent.append(pose)

    def speak(self, now_s):
        """Give the request handler a fresh message of every kind."""
        handler, board, channels = self.handler, self.handler.board, tuple(self.electrodes)
        samples_uv = np.random.default_rng(self._index).normal(0, 20, (25, len(channels)))
        chunk = EegChunk(samples_uv, channels, 250.0, self._index, origin=Origin.SYNTHETIC)
        self._index += len(chunk)
        board.on_eeg(chunk, now_s, 0.004)
        quality = {f"channel.{name}": fault for name, fault in self.electrodes.items()}
        board.on_status("acquisition", Status(Level.OK, "Streaming", quality), now_s)
        handler.on_step(self.step, now_s)
        if self.output is LATCHED:
            handler.stop_check.on_answer(now_s)
        if self.output:
            state = replace(self.output, **self.values)
            speed_m_s = 0.4 * (state.motion == "cruising")
            self._odometry_m += 0.1 * speed_m_s
            handler.on_state(state, now_s)
            board.on_status("control", status_of(state), now_s)
            board.on_status("base", Status(Level.OK, "Ready", {"base": self.base}), now_s)
            handler.stop_check.on_pose(Pose(self._odometry_m), now_s)
            board.on_velocity(Velocity(speed_m_s), now_s)
            board.on_pose(self.pose, now_s)
            for name, poses in self.paths.items():
                board.on_path(name, poses, now_s)
            board.on_range("front", 0.6, now_s)
            board.on_intent(self.intent, now_s, 0.01)
            board.on_score("qoo", 0.8, now_s)
            board.on_score("fatigue", 0.25, now_s)


class Served:
    """While `is_hung` is set, the request handler's thread is as good as frozen."""

    def __init__(self, chair=None, **settings):
        self.chair = chair or FakeChair()
        self.is_hung = False
        self.server = Server(ScreenSettings(**{"port": 0, **settings}), self._submit)
        self.address = self.server.address
        self.root = self.address.partition("#")[0]
        self._is_open = True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        if self._is_open:
            self.server.close()
        self._is_open = False

    def _submit(self, job):
        result = Future()
        if not self.is_hung:
            try:
                self.chair.speak(time.monotonic())
                result.set_result(job(self.chair.handler, time.monotonic()))
            except InputError as error:
                result.set_exception(error)
        return result
