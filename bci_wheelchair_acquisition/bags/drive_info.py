"""What a bag says of the drive that made it, so that it needs no other file."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import msgspec

from bci_wheelchair_acquisition.bags.settings import RecorderSettings
from bci_wheelchair_interfaces.codec import Message

MAX_FILES_BYTES = 150_000_000
"""As text they are a third larger, and must still fit one record of a bag."""


@dataclass(frozen=True)
class StoredFile:
    """A file as it was when the recorder started."""

    path: str
    """As the config names it."""
    content: bytes | None
    """None if it could not be read, or was too large."""


@dataclass(frozen=True)
class DriveInfo(Message):
    """The message on `drive_info`, which is the first in each of a bag's files."""

    package_version: str = ""
    rider: str = ""
    condition: str = ""
    utc_offset_s: int = 0
    """Of the clock on the wall, where the chair drove."""
    config: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Every parameter of every node that ran, also those left at their defaults."""
    files: tuple[StoredFile, ...] = ()

    @classmethod
    def gather(cls, settings: RecorderSettings) -> "DriveInfo":
        """Read the files that the recorder was told of."""
        return cls(
            metadata.version("bci_wheelchair"),
            settings.rider,
            settings.condition,
            time.localtime().tm_gmtoff,
            msgspec.json.decode(settings.config_json or "{}"),
            tuple(_read(settings.files)),
        )

    def content_of(self, path: str) -> bytes | None:
        """Return what a file that the config names held."""
        return next((own.content for own in self.files if own.path == path), None)


def _read(entries: tuple[str, ...]) -> Iterator[StoredFile]:
    room = MAX_FILES_BYTES
    for entry in entries:
        try:
            with Path(entry).expanduser().open("rb") as file:
                content = file.read(room + 1)
        except OSError:
            yield StoredFile(entry, None)
            continue
        yield StoredFile(entry, content if len(content) <= room else None)
        room -= len(content) * (len(content) <= room)
