"""All that a report needs of a bag, gathered in one pass and in little memory."""

import contextlib
import functools
import math
from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_acquisition.bags.messages import deserialise, stamp_s
from bci_wheelchair_bringup.bag_scans import beams_of
from bci_wheelchair_bringup.study.bag import DriveBag
from bci_wheelchair_bringup.study.history import History, command_name
from bci_wheelchair_bringup.study.track import Track
from bci_wheelchair_control.core.plane import Points, gaps_m, mounted, to_world
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Geometry, Pose
from bci_wheelchair_control.messages.menu import MenuView
from bci_wheelchair_control.messages.places import PlacesState
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.ros.readers import read_range
from bci_wheelchair_interfaces import intent_fields, topics
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.eeg import Origin
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.marks import Mark
from bci_wheelchair_interfaces.recording import Event

MAX_VIEWS, VIEW_POINTS = 3000, 180
VIEW_PERIOD_S, STILL_VIEW_PERIOD_S = 0.2, 3.0
ROLLING_S = 1.0
"""For so long after a stop, the chair counts as still closing in."""
MAX_LAG_NS = 2_000_000_000
"""A message that was sent longer before its arrival is a latched one, or from another clock."""


class Given(NamedTuple):
    """A command that the decoder gave."""

    time_s: float
    stream_s: float
    name: str


class View(NamedTuple):
    """What the range sensors saw, in `base_link`."""

    time_s: float
    points: Points
    is_at_a_stop: bool = False


class DriveLog:
    """Times are ROS time, in seconds.

    Args:
        bag: The drive.
        geometry: The chair's, for a bag that does not hold it.
    """

    def __init__(self, bag: DriveBag, geometry: Geometry | None = None) -> None:
        self.bag, self.geometry = bag, bag.geometry() or geometry
        self.history, self.track = History(), Track()
        self.commands: list[Given] = []
        self.cues: list[Event] = []
        self.marks: list[tuple[float, Mark]] = []
        self.views: list[View] = []
        self.evidence, self.gaps = array("d"), array("d")
        """Flat rows: a time and each command's evidence; a time and the least gap in metres."""
        self.scores = {topics.QOO: array("d"), topics.FATIGUE: array("d")}
        self.floor: OccupancyMap | None = None
        self.keep_out: OccupancyMap | None = None
        self.places: dict[str, Pose] = {}
        self.collisions: int | None = None
        self.is_synthetic = False
        self.start_s, self.end_s = math.inf, 0.0
        self._seen: dict[str, Points] = {}
        self._view_period_s, self._moved_s = VIEW_PERIOD_S, -math.inf
        self._read()

    def _read(self) -> None:
        takers, first_s = self._takers(), math.inf
        for topic, message in self.bag:
            is_prompt = 0 <= message.received_ns - message.sent_ns < MAX_LAG_NS
            time_s = (message.sent_ns if is_prompt else message.received_ns) * 1e-9
            first_s, self.end_s = min(first_s, time_s), max(self.end_s, time_s)
            take = takers.get(topic)
            if take is None or (topic == topics.DIAGNOSTICS and self._is_no_news(message.data)):
                continue
            if content := deserialise(message):
                # A topic of ours may carry another program's type, and that is passed over.
                with contextlib.suppress(InputError, AttributeError, TypeError):
                    take(content, time_s)
        moving_s = (moment.time_s for moment in self.history.moments if moment.is_moving)
        self.start_s = min([*self.evidence[:1], next(moving_s, math.inf)])
        self.start_s = self.start_s if math.isfinite(self.start_s) else first_s

    def _takers(self) -> dict[str, Callable[[Any, float], object]]:
        geometry, track = self.geometry, self.track
        lidars = geometry.lidars if geometry else ["lidar"]
        sonars = geometry.sonars if geometry and not lidars else {}
        return {
            topics.CHAIR_STATE: self._on_state,
            topics.DIAGNOSTICS: self._on_diagnostics,
            topics.MENU: self._on_menu,
            topics.PLACES: self._on_places,
            topics.INTENT: self._on_intent,
            topics.ODOM: self._on_odometry,
            topics.MAP_POSE: lambda m, time_s: track.on_fix(floor_pose(m.pose.pose), time_s),
            topics.MAP: lambda m, _: setattr(self, "floor", _grid(m)),
            topics.KEEP_OUT_MASK: lambda m, _: setattr(self, "keep_out", _grid(m)),
            topics.CUES: lambda m, t: self.cues.append(Event.from_json(m.data, received_s=t)),
            topics.MARKS: lambda m, time_s: self.marks.append((time_s, Mark.from_text(m.data))),
            **{name: functools.partial(self._on_score, name) for name in self.scores},
            **{topics.scan(name): functools.partial(self._on_scan, name) for name in lidars},
            **{topics.sonar(name): functools.partial(self._on_range, name) for name in sonars},
        }

    def _is_no_news(self, data: bytes) -> bool:
        return self.history.has_states and b"collisions" not in data

    def _on_state(self, message: Any, time_s: float) -> None:
        was_moving = self._is_moving
        self.history.on_state(ChairState.from_json(message.data), time_s)
        if was_moving and not self._is_moving:
            self._keep_view(time_s, is_at_a_stop=True)

    def _on_diagnostics(self, message: Any, time_s: float) -> None:
        for entry in message.status:
            if entry.hardware_id == (self.bag.namespace or "/"):
                values = {pair.key: pair.value for pair in entry.values}
                if entry.name == "base" and values.get("collisions", "").isdecimal():
                    self.collisions = int(values["collisions"])
                elif entry.name == "control" and not self.history.has_states and values:
                    self.history.on_old_status(entry.message, values, time_s)

    def _on_menu(self, message: Any, time_s: float) -> None:
        if not self.history.has_states:
            self.history.on_menu(MenuView.from_json(message.data).phase, time_s)

    def _on_places(self, message: Any, time_s: float) -> None:
        state = PlacesState.from_json(message.data)
        self.places |= state.places
        if not self.history.has_states:
            self.history.on_old_places(state, time_s)

    def _on_intent(self, message: Any, time_s: float) -> None:
        intent = intent_fields.unpack(message)
        self.is_synthetic |= intent.origin is Origin.SYNTHETIC
        self.evidence.extend((time_s, *(intent.evidence.get(name, 0.0) for name in Command)))
        if name := command_name(intent):
            self.commands.append(Given(time_s, intent.time_s, name))

    def _on_odometry(self, message: Any, time_s: float) -> None:
        is_timely = abs(stamp_s(message) - time_s) < MAX_LAG_NS * 1e-9
        self.track.on_odometry(
            floor_pose(message.pose.pose), stamp_s(message) if is_timely else time_s
        )

    def _on_score(self, name: str, message: Any, time_s: float) -> None:
        if 0 <= message.data <= 1:
            self.scores[name].extend((time_s, message.data))

    def _on_scan(self, name: str, message: Any, time_s: float) -> None:
        if not self._wants_ranges(time_s):
            return
        lidar = self.geometry.lidars[name] if self.geometry else None
        points = beams_of(read_scan(message)[0], lidar, None).surfaces()
        if self.geometry:
            gaps = gaps_m(self.geometry.body, points)
            points, gaps = points[gaps > 0], gaps[gaps > 0]
            # A surface takes two neighbouring beams, so that a stray one is no near miss.
            self._note_gap(time_s, np.maximum(gaps[1:], gaps[:-1]).min(initial=math.inf))
        self._see(name, points[:: max(1, len(points) // VIEW_POINTS)], time_s)

    def _on_range(self, name: str, message: Any, time_s: float) -> None:
        if self.geometry and self._wants_ranges(time_s):
            ranges_m = np.array([read_range(message)])
            place = mounted(self.geometry.sonars[name], Pose())
            points = to_world(ranges_m[(ranges_m > 0) & (ranges_m < math.inf)] + 0j, place)
            self._note_gap(time_s, gaps_m(self.geometry.body, points).min(initial=math.inf))
            self._see(name, points, time_s)

    @property
    def _is_moving(self) -> bool:
        return bool(self.history.moments) and self.history.moments[-1].is_moving

    def _wants_ranges(self, time_s: float) -> bool:
        """While the chair stands, only the last moments before each view are worth reading."""
        self._moved_s = time_s if self._is_moving else self._moved_s
        is_due = (
            not self.views or time_s - self.views[-1].time_s > STILL_VIEW_PERIOD_S - ROLLING_S / 4
        )
        return is_due or time_s - self._moved_s < ROLLING_S

    def _note_gap(self, time_s: float, gap_m: float) -> None:
        if time_s - self._moved_s < ROLLING_S and math.isfinite(gap_m):
            self.gaps.extend((time_s, gap_m))

    def _see(self, name: str, points: Points, time_s: float) -> None:
        self._seen[name] = points
        period_s = max(self._view_period_s, 0 if self._is_moving else STILL_VIEW_PERIOD_S)
        if not self.views or time_s - self.views[-1].time_s >= period_s:
            self._keep_view(time_s)

    def _keep_view(self, time_s: float, *, is_at_a_stop: bool = False) -> None:
        points = np.concatenate([np.empty(0, np.complex64), *self._seen.values()], dtype="c8")
        self.views.append(View(time_s, points, is_at_a_stop))
        if len(self.views) % MAX_VIEWS == 0:
            self._view_period_s *= 2
            self.views = [view for n, view in enumerate(self.views) if n % 2 or view.is_at_a_stop]


def _grid(message: Any) -> OccupancyMap:
    info, origin = message.info, floor_pose(message.info.origin)
    if not (0 < len(message.data) == info.width * info.height and 0 < info.resolution < 100):
        raise InputError("the map is damaged")
    if not all(abs(value) < 1e7 for value in origin):
        raise InputError("the map has no origin")
    cells = np.array(message.data, np.int8).reshape(info.height, info.width)
    return OccupancyMap(cells, round(info.resolution, 6), origin)
