"""The messages in one MCAP, sqlite3 or ROS 1 file, up to wherever it is damaged.

rosbags refuses a file that a crash left without its ending, ignores sqlite's write-ahead log,
and finds no messages under old metadata. So the files are scanned here, front to back.
"""

import contextlib
import io
import sqlite3
import struct
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

import lz4.frame
from rosbags import rosbag1

from bci_wheelchair_acquisition.bags.message_types import TF_TYPE, typestore

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_RECORD_BYTES = 256_000_000
MAX_EXPANSION = 1000
"""How many times its size a compressed file may unpack to."""

MCAP_MAGIC = b"\x89MCAP0\r\n"
_ROS1_MAGIC = b"#ROSBAG "
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 2, 3, 4, 5, 6, 15
_RECORD_HEAD = struct.Struct("<BQ")
_MESSAGE_HEAD = struct.Struct("<HIQQ")
_CHUNK_HEAD = struct.Struct("<QQQI")


class Message(NamedTuple):
    """One message, as it was on the wire."""

    topic: str
    type_name: str
    received_ns: int
    data: bytes
    is_ros1: bool = False
    sent_ns: int = 0
    """0 if the file does not say."""

    def cdr(self) -> bytes:
        """Return the serialised message, which rosbag2 may have compressed by itself."""
        if self.is_ros1:
            try:
                return bytes(typestore().ros1_to_cdr(self.data, self.type_name))
            except (struct.error, AssertionError, KeyError, ValueError, IndexError) as error:
                raise DamageError("a message does not fit its type") from error
        packed = self.data.startswith(_ZSTD_MAGIC)
        return _unpack(self.data, "zstd", MAX_RECORD_BYTES) if packed else self.data


class DamageError(Exception):
    """Nothing more can be read from a file."""


def read_messages(path: Path) -> Iterator[Message]:
    """Yield a file's messages in the order they were written."""
    with path.open("rb") as file:
        magic = file.read(len(MCAP_MAGIC))
        try:
            if magic == MCAP_MAGIC:
                yield from _McapScan().messages(file, path.stat().st_size)
            elif magic == _ROS1_MAGIC:
                yield from _read_ros1(path)
            elif magic.startswith(_ZSTD_MAGIC) and path.suffix == ".zstd":
                yield from _read_compressed_file(path)
            else:
                yield from _read_sqlite(path)
        except (struct.error, sqlite3.Error, UnicodeDecodeError, zstd.ZstdError, EOFError) as error:
            raise DamageError(str(error)) from error


def _read_compressed_file(path: Path) -> Iterator[Message]:
    with zstd.open(path) as packed, tempfile.NamedTemporaryFile() as plain:
        while block := packed.read(1_000_000):
            plain.write(block)
            if plain.tell() > MAX_EXPANSION * path.stat().st_size:
                raise DamageError(f"it unpacks to over {MAX_EXPANSION} times its size")
        plain.flush()
        yield from read_messages(Path(plain.name))


def _read_ros1(path: Path) -> Iterator[Message]:
    try:
        with rosbag1.Reader(path) as reader:
            for connection, received_ns, data in reader.messages():
                # The first tf library's message has the same fields under another name.
                type_name = connection.msgtype.replace("tf/msg/tfMessage", TF_TYPE)
                yield Message(connection.topic, type_name, received_ns, data, is_ros1=True)
    except (rosbag1.ReaderError, AssertionError, KeyError, ValueError, RuntimeError) as error:
        raise DamageError(f"{str(error).rstrip('.')}; rosbag reindex may mend it") from error


def _read_sqlite(path: Path) -> Iterator[Message]:
    # Immutable leaves no files behind and works on read-only media, but would miss a log.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    with contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as db:
        tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        if not {("topics",), ("messages",)} <= set(tables):  # a view could run for ever
            raise DamageError("it has no tables of topics and messages")
        rows = db.execute("SELECT id, name, type FROM topics")
        topics = {key: (str(name), str(type_name)) for key, name, type_name in rows}
        rows = db.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id")
        for key, received_ns, data in rows:
            if key in topics and isinstance(received_ns, int) and isinstance(data, bytes):
                yield Message(*topics[key], received_ns, data)


class _McapScan:
    """Follows the records of an MCAP file, needing none of its indexes."""

    def __init__(self) -> None:
        self._types: dict[int, str] = {}
        self._channels: dict[int, tuple[str, str]] = {}

    def messages(self, file: IO[bytes], end: int, *, in_chunk: bool = False) -> Iterator[Message]:
        while not in_chunk or file.tell() < end:
            head = file.read(_RECORD_HEAD.size)
            kind, size = _RECORD_HEAD.unpack(head) if len(head) == _RECORD_HEAD.size else (0, 0)
            if not kind or size > min(end - file.tell(), MAX_RECORD_BYTES):
                raise DamageError("it is cut short")
            if kind in (_DATA_END, _FOOTER):
                return
            body = file.read(size)
            if kind == _MESSAGE:
                key, _, received_ns, sent_ns = _MESSAGE_HEAD.unpack_from(body)
                if key in self._channels:
                    data = body[_MESSAGE_HEAD.size :]
                    yield Message(*self._channels[key], received_ns, data, sent_ns=sent_ns)
            elif kind == _SCHEMA:
                self._types[struct.unpack_from("<H", body)[0]] = _text(body, 2)
            elif kind == _CHANNEL:
                key, schema = struct.unpack_from("<HH", body)
                self._channels[key] = (_text(body, 4), self._types.get(schema, ""))
            elif kind == _CHUNK and not in_chunk:
                records = _chunk_records(body)
                yield from self.messages(io.BytesIO(records), len(records), in_chunk=True)


def _text(body: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", body, at)
    return body[at + 4 : at + 4 + length].decode()


def _chunk_records(body: bytes) -> bytes:
    _, _, size, checksum = _CHUNK_HEAD.unpack_from(body)
    compression = _text(body, _CHUNK_HEAD.size)
    at = _CHUNK_HEAD.size + 4 + len(compression)
    (packed_size,) = struct.unpack_from("<Q", body, at)
    records = _unpack(body[at + 8 : at + 8 + packed_size], compression, min(size, MAX_RECORD_BYTES))
    if len(records) != size or checksum not in (0, zlib.crc32(records)):
        raise DamageError("a chunk fails its checksum")
    return records


def _unpack(data: bytes, compression: str, max_bytes: int) -> bytes:
    if not compression:
        return data
    unpackers = {"zstd": zstd.ZstdDecompressor, "lz4": lz4.frame.LZ4FrameDecompressor}
    if compression not in unpackers:
        raise DamageError("its compression is unknown")
    try:
        return bytes(unpackers[compression]().decompress(data, max_length=max_bytes))
    except (zstd.ZstdError, RuntimeError) as error:
        raise DamageError("its compressed data are damaged") from error
