"""The latest of all that the page shows. Each value lapses, so an old one never passes for live."""

import math
from collections.abc import Sequence
from typing import Any

from bci_wheelchair_control.geometry import MAIN_LIDAR, Pose, Velocity
from bci_wheelchair_control.messages.diagnostics import status_of
from bci_wheelchair_control.messages.hazards import Hazards
from bci_wheelchair_control.messages.state import ChairState, Mode
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL, EegChunk, Fault, Origin, describe_fault
from bci_wheelchair_interfaces.status import Level, Status
from bci_wheelchair_screen.head import place_on_head
from bci_wheelchair_screen.traces import Traces

FRESH_S = 1.0
STATUS_FRESH_S = 1.6
SCORE_FRESH_S = 2.5
COMMAND_SHOWN_S = 3.0
MAX_NODES = 16
MAX_SCAN_POINTS = 180
MAX_PATH_POINTS = 100

_CHANNEL_PREFIX = "channel."


class Board:
    """All times are monotonic seconds. An age is how old a message's stamp was on arrival."""

    def __init__(self) -> None:
        self.traces = Traces()
        self._values: dict[str, tuple[float, Any]] = {}
        self._sonars: set[str] = set()
        self._statuses: dict[str, tuple[float, Status]] = {}
        self._origin = Origin.LIVE
        self._chair: tuple[float, ChairState | None] = (-math.inf, None)

    def on_eeg(self, chunk: EegChunk, now_s: float, age_s: float) -> None:
        """Take EEG."""
        self.traces.add(chunk)
        self._origin = chunk.origin
        self._put("eeg_latency_ms", _finite(1000 * age_s, 0), now_s)
        if ATTENTION_CHANNEL in chunk.channels:
            level = chunk.samples_uv[-1, chunk.channels.index(ATTENTION_CHANNEL)]
            self._put("attention", _finite(level / 100), now_s)

    def on_intent(self, intent: Intent, now_s: float, age_s: float) -> None:
        """Take a decoder step."""
        fresh_s = max(FRESH_S, 2 * intent.period_s)
        evidence = {str(command): round(level, 2) for command, level in intent.evidence.items()}
        self._put("evidence", evidence, now_s, fresh_s)
        self._put("decision_latency_ms", _finite(1000 * age_s, 0), now_s, fresh_s)
        self._put("unvalidated", not intent.validated, now_s, math.inf)
        self._put("fit_for", intent.fit_for, now_s, math.inf)
        self._put("commands", intent.commands, now_s, math.inf)
        if intent.command:
            self._put("heard", str(intent.command), now_s, COMMAND_SHOWN_S)

    def on_score(self, name: str, score: float, now_s: float) -> None:
        """Take `qoo` or `fatigue`."""
        self._put(name, _finite(score), now_s, SCORE_FRESH_S)

    def on_pose(self, pose: Pose, now_s: float) -> None:
        """Take the chair's place on the map."""
        if math.isfinite(sum(pose)):
            self._put("pose", [round(value, 3) for value in pose], now_s)

    def on_path(self, name: str, poses: Sequence[Pose], now_s: float) -> None:
        """Take `ways/<command>` or `plan`, in the chair's frame, or the map's latched `route`."""
        kept = [*poses[: -1 : len(poses) // MAX_PATH_POINTS + 1], *poses[-1:]]
        points = [[_finite(value) for value in pose] for pose in kept]
        sound = [point for point in points if None not in point[:2]]
        self._put(name, sound, now_s, math.inf if name == topics.ROUTE else FRESH_S)

    def on_hazards(self, hazards: Hazards, now_s: float) -> None:
        """Take what the cameras and the cliff sensors have found."""
        self._put("hazards", hazards.to_builtins(), now_s)

    def on_velocity(self, velocity: Velocity, now_s: float) -> None:
        """Take what the wheels measure."""
        self._put("speed_m_s", _finite(velocity.linear_m_s), now_s)

    def on_range(self, name: str, range_m: float, now_s: float) -> None:
        """Take a sonar's reading by REP-117. The page gets `clear`, a distance, or nothing."""
        self._sonars.add(name)
        reading = "clear" if range_m == math.inf else _finite(max(range_m, 0.0))
        self._put(f"sonar/{name}", reading, now_s)

    def on_scan(
        self,
        first_rad: float,
        step_rad: float,
        ranges_m: Sequence[float],
        now_s: float,
        name: str = MAIN_LIDAR,
    ) -> None:
        """Take a lidar's sweep, and keep some of its points in the lidar's frame."""
        points = []
        for index in range(0, len(ranges_m), len(ranges_m) // MAX_SCAN_POINTS + 1):
            range_m, angle_rad = ranges_m[index], first_rad + index * step_rad
            if math.isfinite(range_m + angle_rad):
                points.append([round(range_m * f(angle_rad), 2) for f in (math.cos, math.sin)])
        self._put(topics.scan(name), points, now_s)

    def on_status(self, node: str, status: Status, now_s: float) -> None:
        """Take a node's health."""
        if node in self._statuses or len(self._statuses) < MAX_NODES:
            self._statuses[node] = (now_s, status)

    def on_state(self, state: ChairState, now_s: float) -> None:
        """Take `chair_state`."""
        before, self._chair = self.chair(now_s), (now_s, state)
        if before and state.last_command and state.last_command != before.last_command:
            self._put("command", str(state.last_command.command), now_s, COMMAND_SHOWN_S)

    def chair(self, now_s: float) -> ChairState | None:
        """Return the chair's state, unless it has fallen silent."""
        heard_s, state = self._chair
        return state if now_s - heard_s < STATUS_FRESH_S else None

    def status(self, node: str, now_s: float) -> Status | None:
        """Return a node's health, unless it has fallen silent."""
        heard_s, status = self._statuses.get(node, (-math.inf, None))
        return status if now_s - heard_s < STATUS_FRESH_S else None

    def snapshot(self, now_s: float) -> dict[str, Any]:
        """Return what is live, as values that JSON can hold. What has lapsed is left out."""
        live = {key: value for key, (until_s, value) in self._values.items() if now_s < until_s}
        ranges = {name: live.pop(f"sonar/{name}", None) for name in sorted(self._sonars)}
        chair = self.chair(now_s)
        control = status_of(chair) if chair else None
        return live | {
            "origin": self._origin.value,
            "ranges": ranges,
            "chair_state": chair and chair.to_builtins(),
            "chair": control and {**control.values, **_health(control)},
            "latched": bool(chair and chair.mode is Mode.EMERGENCY_STOP),
            "electrodes": self._electrodes(now_s, flowing="eeg_latency_ms" in live),
            "nodes": [
                {"name": name, **_health(self.status(name, now_s))}
                for name in sorted(self._statuses)
            ],
        }

    def _put(self, key: str, value: Any, now_s: float, fresh_s: float = FRESH_S) -> None:
        self._values[key] = (now_s + fresh_s, value)

    def _electrodes(self, now_s: float, *, flowing: bool) -> list[dict[str, Any]]:
        if "acquisition" not in self._statuses:
            return []
        known = flowing and self.status("acquisition", now_s) is not None
        electrodes = []
        for key, fault in self._statuses["acquisition"][1].values.items():
            if key.startswith(_CHANNEL_PREFIX):
                name = key.removeprefix(_CHANNEL_PREFIX)
                place = place_on_head(name)
                bits = Fault.__members__.get(fault.upper(), 0)
                state = "unknown" if not known else "good" if fault == "ok" else "bad"
                electrodes.append(
                    {
                        "name": name,
                        "place": None if place is None else [place.real, place.imag],
                        "state": state,
                        "problem": describe_fault(name, bits) if state == "bad" else "",
                    }
                )
        return electrodes


def _health(status: Status | None) -> dict[str, str]:
    status = status or Status(Level.STALE, "Has fallen silent")
    return {"level": status.level.name.lower(), "message": status.message}


def _finite(value: float, digits: int = 2) -> float | None:
    return round(float(value), digits) if math.isfinite(value) else None
