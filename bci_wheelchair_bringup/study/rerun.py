"""The supervisor, run again on a bag's inputs, at the moments at which it stepped live."""

import dataclasses
import tempfile
from pathlib import Path
from typing import Any

import yaml

from bci_wheelchair_acquisition.bags.messages import stamp_s
from bci_wheelchair_bringup.study.history import History
from bci_wheelchair_control.core import reasons, store
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.messages.state import ChairState, Mode
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.ros.readers import read_value
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.wiring import assemble
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_interfaces.files import read_yaml
from bci_wheelchair_simulation.runs.bus import Network

_FLOOR_SENSORS = ("depth_cameras", "cliff_sensors")
_OF_THE_GRAPH = ("rival", reasons.OTHER_BASE.code, reasons.SHUT_DOWN.code)
_NOT_IN_A_BAG = ("the camera", "cliff sensor", "/tf_static")
_STOPS_NOT_IN_A_BAG = (
    reasons.DROP,
    reasons.STEEP,
    reasons.LOW_OBSTACLE,
    reasons.OVERHANG,
    reasons.CLOCK_JUMP,
)


class Rerun:
    """A bag holds no depth images, and no view of the graph. What came of those is taken over.

    Args:
        settings: The control node's.
        geometry_yaml: The geometry file's content.
        first: The first state of the live drive, which shows what an earlier run had left.
    """

    def __init__(self, settings: ControlSettings, geometry_yaml: bytes, first: ChairState) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        path = Path(self._scratch.name, "geometry.yaml")
        path.write_bytes(geometry_yaml)
        content = read_yaml(path)
        self.lacks_floor_sensors = any([content.pop(name, None) for name in _FLOOR_SENSORS])  # noqa: C419
        path.write_text(yaml.safe_dump(content, sort_keys=False))
        self._settings = dataclasses.replace(settings, geometry=str(path))
        lidars = load_geometry(str(path)).lidars
        self._drivers = {topics.scan(name): lidar.driver for name, lidar in lidars.items()}
        self._network, self._kept, self.history = Network(0.0), store.Store(), History()
        self._kept.set(store.EMERGENCY_STOP, first.mode is Mode.EMERGENCY_STOP)
        self._kept.set(store.WHEEL_FAULT, reasons.WHEEL_FAULT in first.inhibits)
        self._forced_stops, self._seq = first.forced_stops, 0
        self._start()
        own = (topics.CMD_VEL, topics.SERVICE_CALLS, topics.CHAIR_STATE)
        self.topics = {*self._network.processes["control"].listeners, *own}

    def close(self) -> None:
        """Remove the scratch files."""
        self._scratch.cleanup()

    def on_message(self, topic: str, message: Any, sent_s: float) -> None:
        """Take a message of the bag's."""
        self._network.now_s = now_s = max(sent_s, self._network.now_s)
        age_s = now_s - (stamp_s(message) or sent_s)
        if topic == topics.CMD_VEL:
            self._loop.step()
        elif topic == topics.SERVICE_CALLS:
            self._call(message.data, now_s)
        elif topic == topics.CHAIR_STATE:
            self._take_over(ChairState.from_json(message.data), now_s)
        elif topic in self._drivers:
            scan, late_s = read_scan(message, self._drivers[topic])
            self._network.send(topic, scan, age_s - min(late_s, max(age_s, 0.0)))
        else:
            self._network.send(topic, read_value(topic, message), age_s)
        self._settle()

    def on_intent(self, intent: Intent, used_s: float, sent_s: float) -> None:
        """Take a step that was decoded again, with the stamp of its last sample."""
        self._network.now_s = max(sent_s, self._network.now_s)
        self._network.send(topics.INTENT, intent, self._network.now_s - used_s)
        self._settle()

    def _settle(self) -> None:
        self._network.run("control", timers=False)
        if (state := self._loop.state).seq != self._seq:
            self._seq = state.seq
            self.history.on_state(state, self._network.now_s)

    def _start(self) -> None:
        loop, _ = assemble(self._network.start("control"), self._kept, control=self._settings)
        assert loop
        self._loop = loop

    def _call(self, service: str, now_s: float) -> None:
        supervisor = self._loop.supervisor
        acts = {
            topics.EMERGENCY_STOP: supervisor.emergency_stop,
            topics.RESET: supervisor.reset,
            topics.PARK: supervisor.park_now,
            topics.WAKE: supervisor.wake,
            topics.CANCEL_GOAL: supervisor.cancel,
        }
        if service in acts:
            acts[service](now_s)
        elif not service:
            self._start()

    def _take_over(self, live: ChairState, now_s: float) -> None:
        supervisor = self._loop.supervisor
        causes = [
            cause
            for cause in live.inhibits
            if cause.code in _OF_THE_GRAPH or any(word in cause.text for word in _NOT_IN_A_BAG)
        ]
        supervisor.set_fault("live", next(iter(causes), None), now_s)
        is_new, self._forced_stops = live.forced_stops > self._forced_stops, live.forced_stops
        if is_new and live.reason in _STOPS_NOT_IN_A_BAG:
            supervisor.force_stop(live.reason, now_s)
