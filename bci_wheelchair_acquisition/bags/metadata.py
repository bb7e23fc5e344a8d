"""A bag's `metadata.yaml`, kept up to date while the bag grows."""

from pathlib import Path
from typing import Any

import yaml
from rosbags.interfaces import Connection, Qos
from rosbags.rosbag2.metadata import dump_qos_v9

from bci_wheelchair_acquisition.bags.folder import METADATA
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import read_yaml

ROSBAG2_VERSION = 9
FORMAT_VERSION = 1

_ROOT = "rosbag2_bagfile_information"
_FORMAT_KEY, _STATE_KEY = "bci_wheelchair_format", "bci_wheelchair_state"
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def to_yaml(content: Any) -> str:
    """Return block-style YAML."""
    return yaml.dump(content, Dumper=_Dumper, sort_keys=False)


class Metadata:
    """The files and topics of a bag, and how many messages each has."""

    def __init__(self, files: list[Any] | None = None, topics: list[Any] | None = None) -> None:
        self._files: list[Any] = files or []
        self._topics = {
            (entry["topic_metadata"]["name"], entry["topic_metadata"]["type"]): entry
            for entry in topics or []
        }

    @classmethod
    def of_unfinished_bag(cls, folder: Path) -> "Metadata | None":
        """Return the metadata that a writer of ours left when it died; None for any other."""
        try:
            content = read_yaml(folder / METADATA)[_ROOT]
            if content["custom_data"] != {_FORMAT_KEY: str(FORMAT_VERSION), _STATE_KEY: "open"}:
                return None
            return cls(content["files"], content["topics_with_message_count"])
        except (InputError, KeyError, TypeError):
            return None

    @property
    def end_ns(self) -> int:
        """The time of the last message."""
        return max((_start_ns(file) + _duration_ns(file) for file in self._files), default=0)

    def lists(self, name: str) -> bool:
        """Return whether a file belongs to the bag."""
        return any(file["path"] == name for file in self._files)

    def add_file(self, name: str) -> None:
        """Start a file, to which the messages from now on belong."""
        start, duration = {"nanoseconds_since_epoch": self.end_ns}, {"nanoseconds": 0}
        entry = {"path": name, "starting_time": start, "duration": duration, "message_count": 0}
        self._files.append(entry)

    def add_topic(self, connection: Connection, offered: list[Qos]) -> Any:
        """Return a topic's QoS as first recorded, since readers match files to topics by it."""
        description = {
            "name": connection.topic,
            "type": connection.msgtype,
            "serialization_format": "cdr",
            "offered_qos_profiles": dump_qos_v9(offered),
            "type_description_hash": connection.digest,
        }
        entry = {"topic_metadata": description, "message_count": 0}
        entry = self._topics.setdefault((connection.topic, connection.msgtype), entry)
        return entry["topic_metadata"]["offered_qos_profiles"]

    def count(self, connection: Connection, received_ns: int) -> None:
        """Count a message."""
        file = self._files[-1]
        if not file["message_count"]:
            file["starting_time"]["nanoseconds_since_epoch"] = received_ns
        file["duration"]["nanoseconds"] = received_ns - _start_ns(file)
        file["message_count"] += 1
        self._topics[connection.topic, connection.msgtype]["message_count"] += 1

    def content(self, *, finished: bool) -> dict[str, Any]:
        """Return the metadata as rosbag2 lays it out."""
        start_ns = min((_start_ns(f) for f in self._files if f["message_count"]), default=0)
        return {
            "version": ROSBAG2_VERSION,
            "storage_identifier": "mcap",
            "duration": {"nanoseconds": self.end_ns - start_ns},
            "starting_time": {"nanoseconds_since_epoch": start_ns},
            "message_count": sum(file["message_count"] for file in self._files),
            "topics_with_message_count": list(self._topics.values()),
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [file["path"] for file in self._files],
            "files": self._files,
            "custom_data": {
                _FORMAT_KEY: str(FORMAT_VERSION),
                _STATE_KEY: "closed" if finished else "open",
            },
            "ros_distro": "rosbags",
        }

    def save(self, folder: Path, *, finished: bool = False) -> None:
        """Replace the file at one stroke. Waiting for the disk here could cost messages."""
        partial = folder / f".{METADATA}.partial"
        try:
            partial.write_text(to_yaml({_ROOT: self.content(finished=finished)}), "utf-8")
            partial.replace(folder / METADATA)
        finally:
            partial.unlink(missing_ok=True)


def _start_ns(file: Any) -> int:
    return int(file["starting_time"]["nanoseconds_since_epoch"])


def _duration_ns(file: Any) -> int:
    return int(file["duration"]["nanoseconds"])
