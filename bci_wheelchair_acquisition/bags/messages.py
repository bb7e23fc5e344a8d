"""Every message of a bag, whichever way it is named and wherever it is damaged."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rosbags.serde import SerdeError

from bci_wheelchair_acquisition.bags import folder, storage
from bci_wheelchair_acquisition.bags.message_types import typestore
from bci_wheelchair_interfaces.errors import InputError


class BagMessages:
    """A bag's folder, its `metadata.yaml` or one of its files. It can be gone through again."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"there is no bag at {path}")
        self.path = path.parent if path.name == folder.METADATA else path
        self.damage: dict[str, None] = {}
        """A sentence for each file that was read only in part."""

    def __iter__(self) -> Iterator[storage.Message]:
        try:
            files = folder.storage_files(self.path) if self.path.is_dir() else [self.path]
            if not files:
                raise InputError(f"{self.path} is no bag: it has no .mcap or .db3 file")
            for file in files:
                try:
                    for message in storage.read_messages(file):
                        is_absolute = message.topic[:1] == "/"
                        yield (
                            message if is_absolute else message._replace(topic=f"/{message.topic}")
                        )
                except storage.DamageError as error:
                    self.damage[f"{file.name} is damaged ({error})"] = None
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from error


def deserialise(message: storage.Message) -> Any:
    """Return a message's fields, or None if it is damaged or of an unknown type."""
    with contextlib.suppress(SerdeError, storage.DamageError, KeyError, UnicodeError):
        return typestore().deserialize_cdr(message.cdr(), message.type_name)
    return None


def stamp_s(content: Any) -> float:
    """Return the stamp in a message's header, or 0 if it has none."""
    header = getattr(content, "header", None)
    return float(header.stamp.sec + header.stamp.nanosec * 1e-9) if header else 0.0
