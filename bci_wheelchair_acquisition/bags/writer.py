"""Writes a rosbag2 that is whole after every flush, and that outlives a full disk."""

import contextlib
import copy
import fcntl
import itertools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from rosbags.interfaces import (
    Connection,
    ConnectionExtRosbag2,
    MessageDefinition,
    MessageDefinitionFormat,
    Qos,
)

from bci_wheelchair_acquisition.bags.folder import check_new_bag
from bci_wheelchair_acquisition.bags.mcap_file import McapFile
from bci_wheelchair_acquisition.bags.message_types import typestore
from bci_wheelchair_acquisition.bags.metadata import ROSBAG2_VERSION, Metadata, to_yaml
from bci_wheelchair_interfaces.errors import InputError

FLUSH_PERIOD_S = 0.25
RETRY_PERIOD_S = 5.0


class BagWriter:
    """Never raises for the disk's sake: `problem` says what is wrong, and it tries again.

    With `resume`, a bag whose writer died gains a further file, and its old ones stay as they are.
    """

    def __init__(self, folder: Path, *, resume: bool = False, compress: bool = False) -> None:
        unfinished = Metadata.of_unfinished_bag(folder) if resume else None
        if unfinished is None:
            check_new_bag(folder)
        self.folder, self._compress = folder, compress
        self.problem = ""
        """Why nothing is being written; empty while all is well."""
        self.written = self.dropped = 0
        self._metadata = unfinished or Metadata()
        self._saved = copy.deepcopy(self._metadata)
        self._last_ns = self._metadata.end_ns
        self._lock: int | None = None
        self._file: McapFile | None = None
        self._connections: dict[tuple[str, str], Connection] = {}
        self._pending = 0
        self._retry_at_s: float | None = None
        self._open()

    def write(
        self,
        topic: str,
        type_name: str,
        received_ns: int,
        data: bytes,
        offered: Sequence[Qos] = (),
        *,
        age_ns: int = 0,
    ) -> None:
        """Add a serialised message, and the QoS of its publishers if the topic is new."""
        if self._file is None:
            self.dropped += 1
            return
        self._pending += 1
        self._last_ns = max(self._last_ns, received_ns)  # without an index, readers need order
        connection = self._connections.get((topic, type_name))
        connection = connection or self._connect(self._file, topic, type_name, list(offered))
        with self._surviving_the_disk():
            self._file.write_sent(connection, self._last_ns, max(received_ns - age_ns, 0), data)
            self._metadata.count(connection, self._last_ns)

    def has_topic(self, topic: str) -> bool:
        """Return whether the present file holds this topic, or there is none to write it to."""
        return self._file is None or any(name == topic for name, _ in self._connections)

    def flush(self, now_s: float) -> None:
        """Make all that was written readable; after a failure, try a new file now and then."""
        if self._file is None:
            if self._retry_at_s is None:
                self._retry_at_s = now_s + RETRY_PERIOD_S
            elif now_s >= self._retry_at_s:
                self._retry_at_s = None
                self._open()
        elif self._pending:
            with self._surviving_the_disk():
                self._commit(self._file)

    def close(self) -> None:
        """Write the index, and mark the bag as finished."""
        if self._file is not None:
            with self._surviving_the_disk():
                self._commit(self._file)
                self._file.close(ROSBAG2_VERSION, to_yaml(self._metadata.content(finished=True)))
                self._file = None
        if self._lock is not None:
            with self._surviving_the_disk():
                self._metadata.save(self.folder, finished=True)
            os.close(self._lock)
            self._lock = None

    def _commit(self, file: McapFile) -> None:
        file.close_chunk()
        self.written, self._pending = self.written + self._pending, 0
        self._saved = copy.deepcopy(self._metadata)
        self._metadata.save(self.folder)
        self.problem = ""

    def _open(self) -> None:
        with self._surviving_the_disk():
            self._claim_folder()
            self._metadata.save(self.folder)  # first, so that a restart knows the folder as ours
            stem = self.folder.resolve().name
            paths = (self.folder / f"{stem}_{number}.mcap" for number in itertools.count())
            self._file = McapFile(next(p for p in paths if not p.exists()), compress=self._compress)
            self._connections = {}
            self._metadata.add_file(self._file.path.name)
            self._metadata.save(self.folder)

    def _claim_folder(self) -> None:
        if self._lock is None:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.folder, os.O_RDONLY)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError as error:
                os.close(lock)
                raise InputError(f"another program is writing the bag {self.folder}") from error
            except OSError:  # a file system that has no locks
                pass
            self._lock = lock

    def _connect(
        self, file: McapFile, topic: str, type_name: str, offered: list[Qos]
    ) -> Connection:
        definition = digest = ""  # playing a message back needs only the name of its type
        if type_name in typestore().fielddefs:
            definition = typestore().generate_msgdef(type_name, ros_version=2)[0]
            digest = typestore().hash_rihs01(type_name)
        connection = Connection(
            id=len(self._connections) + 1,
            topic=topic,
            msgtype=type_name,
            msgdef=MessageDefinition(MessageDefinitionFormat.MSG, definition),
            digest=digest,
            msgcount=0,
            ext=ConnectionExtRosbag2("cdr", offered),
            owner=self,
        )
        if all(schema.name != type_name for schema in file.schemas):
            file.add_msgtype(connection)
        profiles = self._metadata.add_topic(connection, offered)
        file.add_connection(connection, to_yaml(profiles) if profiles else "")
        self._connections[topic, type_name] = connection
        return connection

    @contextlib.contextmanager
    def _surviving_the_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.problem = error.strerror or str(error)
            self.dropped, self._pending = self.dropped + self._pending, 0
            if self._file is not None:
                self._file.abort()
                if not self._saved.lists(self._file.path.name):  # or retries would pile up files
                    self._discard(self._file.path)
                self._file = None
            self._metadata = copy.deepcopy(self._saved)

    def _discard(self, path: Path) -> None:
        with contextlib.suppress(OSError):
            path.unlink()
            self._saved.save(self.folder)
