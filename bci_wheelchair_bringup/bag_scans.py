"""The scans in a bag, each with the odometry of its moment."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rosbags.serde import SerdeError

from bci_wheelchair_acquisition.bags import folder, storage
from bci_wheelchair_acquisition.bags.message_types import typestore
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

SCAN_TYPE, ODOMETRY_TYPE = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry"


class BagScan(NamedTuple):
    """One `sensor_msgs/LaserScan`."""

    topic: str
    time_s: float
    message: Any
    odometry: Pose


class ScanBag:
    """A bag's folder, or one of its files. Only its odometry is kept in memory.

    Args:
        path: The bag.
        odom_topic: Which odometry to use; by default `odom`, or the only one.
        warn: Is told of damage, up to which the bag is read.
    """

    def __init__(self, path: Path, odom_topic: str, warn: Callable[[str], None]) -> None:
        if not path.exists():
            raise InputError(f"there is no bag at {path}")
        path = path.parent if path.name == folder.METADATA else path
        self._path, self._damage = path, dict[str, None]()
        self.scan_counts: defaultdict[str, int] = defaultdict(int)
        tracks = defaultdict(list)
        for message in self._messages():
            if message.type_name == SCAN_TYPE:
                self.scan_counts[message.topic] += 1
            elif message.type_name == ODOMETRY_TYPE and (odometry := _deserialise(message)):
                pose = floor_pose(odometry.pose.pose)
                if all(map(math.isfinite, pose)):
                    tracks[message.topic].append((_time_s(odometry, message), *pose))
        for text in self._damage:
            if not (tracks or self.scan_counts):
                raise InputError(f"{path} cannot be read as a bag: {text}")
            warn(f"{text}; it was read up to there")
        name = self._choose(tracks, odom_topic, topics.ODOM, ODOMETRY_TYPE, "--odom-topic")
        self._track = np.array(sorted(tracks[name]))
        self._track[:, 3] = np.unwrap(self._track[:, 3])
        self._track = np.ascontiguousarray(self._track.T)

    def scan_topic(self, given: str, usual: str) -> str:
        """Return the topic named `given`, or else the one that ends in `usual`, or the only one."""
        return self._choose(self.scan_counts, given, usual, SCAN_TYPE, "--scan-topic")

    def scans(self, names: Collection[str]) -> Iterator[BagScan]:
        """Yield the scans on these topics, in the order in which they were recorded."""
        times_s, *track = self._track
        for message in self._messages():
            wanted = message.type_name == SCAN_TYPE and message.topic in names
            if wanted and (scan := _deserialise(message)):
                time_s = _time_s(scan, message)
                odometry = Pose(*(float(np.interp(time_s, times_s, part)) for part in track))
                yield BagScan(message.topic, time_s, scan, odometry)

    def has_odometry_at(self, time_s: float, within_s: float) -> bool:
        """Return whether this moment lies within the odometry's span, give or take `within_s`."""
        return bool(self._track[0, 0] - within_s <= time_s <= self._track[0, -1] + within_s)

    def _messages(self) -> Iterator[storage.Message]:
        try:
            files = folder.storage_files(self._path) if self._path.is_dir() else [self._path]
            if not files:
                raise InputError(f"{self._path} is no bag: it has no .mcap or .db3 file")
            for file in files:
                try:
                    for message in storage.read_messages(file):
                        yield message._replace(topic="/" + message.topic.strip("/"))
                except storage.DamageError as error:
                    self._damage[f"{file.name} is damaged ({error})"] = None
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from error

    def _choose(self, found: Collection[str], given: str, usual: str, kind: str, flag: str) -> str:
        if not found:
            raise InputError(f"{self._path} has no {kind} messages")
        exact = "/" + (given or usual).strip("/")
        named = [exact] if exact in found else [name for name in found if name.endswith(exact)]
        candidates = named if named or given else list(found)
        if len(candidates) != 1:
            raise InputError(f"choose with {flag} from {', '.join(sorted(found))}")
        return candidates[0]


def _deserialise(message: storage.Message) -> Any:
    with contextlib.suppress(SerdeError, storage.DamageError):
        return typestore().deserialize_cdr(message.cdr(), message.type_name)
    return None


def _time_s(content: Any, message: storage.Message) -> float:
    stamp = content.header.stamp
    return float(stamp.sec + stamp.nanosec * 1e-9 or message.received_ns * 1e-9)
