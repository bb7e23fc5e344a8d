"""The scans in a bag, each with the odometry of its moment."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_acquisition.bags import storage
from bci_wheelchair_acquisition.bags.message_types import TF_TYPE
from bci_wheelchair_acquisition.bags.messages import BagMessages, deserialise, stamp_s
from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core.plane import compose, position, relative
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Lidar, Pose
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.deskew import Skew, deskewed, read_scan
from bci_wheelchair_control.perception.mounts import Mount, StaticTransforms
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

SCAN_TYPE, ODOMETRY_TYPE = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry"
CLOCK_STEP_S = 1.0
"""Stamps that go back by more than this are on a clock that has been set."""
MAX_ODOMETRY_GAP_S = 1.0
SAME_MOMENT_MESSAGES = 4
MAX_SPEED_M_S = 5.0
"""Odometry that goes faster has been reset, and nothing lies between its two readings."""


class BagScan(NamedTuple):
    """One `sensor_msgs/LaserScan`."""

    topic: str
    time_s: float
    message: Any
    track: "Track"
    """The odometry that ran on the same clock."""


class Track:
    """Odometry over a span in which the clock was not set back."""

    def __init__(self, rows: Sequence[tuple[float, ...]]) -> None:
        self.first_message = min(row[-1] for row in rows)
        table = np.array(sorted(rows))
        self._times_s, self._poses = table[:, 0].copy(), table[:, 1:4]

    def at(self, time_s: float) -> Pose:
        """Return the pose at a moment, or at the nearer end of the span."""
        later = min(int(self._times_s.searchsorted(time_s)), len(self._poses) - 1)
        earlier = max(later - 1, 0)
        start, end = (Pose(*self._poses[index].tolist()) for index in (earlier, later))
        span_s, step = self._times_s[later] - self._times_s[earlier], relative(end, start)
        share = float(np.clip((time_s - self._times_s[earlier]) / span_s, 0, 1)) if span_s else 1.0
        if abs(position(step)) > MAX_SPEED_M_S * span_s:
            share = round(share)
        return compose(start, Pose(*(share * part for part in step)))

    def gap_s(self, time_s: float) -> float:
        """Return how far a moment lies outside the span."""
        return float(max(self._times_s[0] - time_s, time_s - self._times_s[-1], 0.0))


class ScanBag:
    """A ROS 2 bag's folder or file, or a ROS 1 bag. Only its odometry is kept in memory.

    Args:
        path: The bag.
        odom_topic: Which odometry to use; by default `odom`, or the only one.
        warn: Is told of damage, up to which the bag is read.
    """

    def __init__(self, path: Path, odom_topic: str, warn: Callable[[str], None]) -> None:
        self._messages = BagMessages(path)
        self._path = self._messages.path
        self.scan_counts: defaultdict[str, int] = defaultdict(int)
        self.transforms = StaticTransforms()
        """From `/tf_static`, and from `/tf`, where ROS 1 publishes mounts."""
        odometry = defaultdict(list)
        for number, message in enumerate(self._messages):
            if message.type_name == SCAN_TYPE:
                self.scan_counts[message.topic] += 1
            elif message.type_name == TF_TYPE and (content := deserialise(message)):
                self.transforms.add(content.transforms)
            elif message.type_name == ODOMETRY_TYPE and (content := deserialise(message)):
                pose = floor_pose(content.pose.pose)
                if all(abs(value) < 1e9 for value in pose):
                    odometry[message.topic].append((_time_s(content, message), *pose, number))
        for text in self._messages.damage:
            if not (odometry or self.scan_counts):
                raise InputError(f"{path} cannot be read as a bag: {text}")
            warn(f"{text}; it was read up to there")
        name = self._choose(odometry, odom_topic, topics.ODOM, ODOMETRY_TYPE, "--odom-topic")
        rows = odometry[name]
        steps = np.flatnonzero(np.diff([row[0] for row in rows]) < -CLOCK_STEP_S) + 1
        self._tracks = [Track(rows[a:b]) for a, b in itertools.pairwise([0, *steps, len(rows)])]

    def scan_topic(self, given: str, usual: str) -> str:
        """Return the topic named `given`, or else the one that ends in `usual`, or the only one."""
        return self._choose(self.scan_counts, given, usual, SCAN_TYPE, "--scan-topic")

    def scans(self, names: Collection[str]) -> Iterator[BagScan]:
        """Yield the scans on these topics, in the order in which they were recorded."""
        firsts, last_s = [track.first_message for track in self._tracks], -math.inf
        for number, message in enumerate(self._messages):
            wanted = message.type_name == SCAN_TYPE and message.topic in names
            if wanted and (scan := deserialise(message)):
                time_s, now = _time_s(scan, message), max(bisect.bisect(firsts, number) - 1, 0)
                # Either topic may be the first to show that the clock was set.
                nearby = [*self._tracks[now : now + 2], self._tracks[max(now - 1, 0)]]
                if time_s < last_s - CLOCK_STEP_S and firsts[now] < number - SAME_MOMENT_MESSAGES:
                    nearby = nearby[1:] + nearby[:1]
                last_s = time_s
                track = min(nearby, key=lambda t: max(t.gap_s(time_s), MAX_ODOMETRY_GAP_S))
                yield BagScan(message.topic, time_s, scan, track)

    def _choose(self, found: Collection[str], given: str, usual: str, kind: str, flag: str) -> str:
        if not found:
            raise InputError(f"{self._path} has no {kind} messages")
        exact = "/" + (given or usual).strip("/")
        named = [exact] if exact in found else [name for name in found if name.endswith(exact)]
        candidates = named if named or given else list(found)
        if len(candidates) != 1:
            raise InputError(f"choose with {flag} from {', '.join(sorted(found))}")
        return candidates[0]


def _time_s(content: Any, message: storage.Message) -> float:
    return stamp_s(content) or message.received_ns * 1e-9


def seen(scan: BagScan, lidar: Lidar | None, mount: Mount | None) -> tuple[Beams, Pose, Pose]:
    """Return a scan's surfaces, the odometry of their moment, and that of the scan's stamp.

    The scanner sits where `lidar` says, or else `mount`, or else at the base's origin.
    """
    raw, late_s = read_scan(scan.message, lidar.driver if lidar else "auto")
    beams = beams_of(raw, lidar, mount)
    end_s = scan.time_s + late_s
    end, start = scan.track.at(end_s), scan.track.at(end_s - abs(raw.sweep_s))
    if beams.hit.any():
        beams = deskewed(beams, Skew(raw.sweep_s, relative(start, end)))
    return beams, end, scan.track.at(scan.time_s)


def beams_of(raw: Scan, lidar: Lidar | None, mount: Mount | None) -> Beams:
    """Return a scan's beams in `base_link`, as they came."""
    angles_rad = raw.first_angle_rad + raw.angle_step_rad * np.arange(len(raw.ranges_m))
    hit = (raw.ranges_m > max(raw.min_range_m, 0)) & np.isfinite(angles_rad)
    hit &= raw.ranges_m < (raw.max_range_m or math.inf)
    origin = 0j
    if lidar:
        hit &= ~lidar.hidden(angles_rad) & (raw.ranges_m >= lidar.min_range_m)
        hit &= raw.ranges_m < lidar.max_range_m
        origin, angles_rad = complex(lidar.x_m, lidar.y_m), lidar.body_angles_rad(angles_rad)
    elif mount:
        origin = position(mount.pose)
        angles_rad = mount.pose.yaw_rad + (-angles_rad if mount.upside_down else angles_rad)
    return Beams(origin, angles_rad, np.where(hit, raw.ranges_m, 0.0), hit)
