"""One MCAP file that is whole on disk at every moment."""

import contextlib
import io
import os
import struct
import tempfile
from pathlib import Path

from rosbags.interfaces import Connection
from rosbags.rosbag2.enums import CompressionMode
from rosbags.rosbag2.storage_mcap import McapWriter

from bci_wheelchair_acquisition.bags.storage import MCAP_MAGIC

_ENDING = struct.pack("<BQI", 15, 4, 0) + struct.pack("<BQQQI", 2, 20, 0, 0, 0) + MCAP_MAGIC
"""The end of the data, and a footer that points to no index: the least that MCAP asks for."""

_BUFFER_BYTES = 4_000_000
_PUBLISH_TIME_AT = 23


class McapFile(McapWriter):
    """rosbags' writer, with an ending after each chunk that the next chunk overwrites."""

    def __init__(self, path: Path, *, compress: bool = False) -> None:
        # rosbags names the file after its folder. It gets its real name once it is whole.
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as scratch:
            mode = CompressionMode.STORAGE if compress else CompressionMode.NONE
            super().__init__(Path(scratch), mode)
            self._whole_bytes = self.bio.tell()
            try:
                self.bio.flush()
                # A chunk and its ending then leave in one system call.
                self.bio = io.BufferedWriter(self.bio.detach(), _BUFFER_BYTES)
                self._end_file()
                if path.exists():
                    raise FileExistsError(f"{path} exists already")
                self.path = self.path.rename(path)
            except OSError:
                self.bio.raw.close()
                raise

    def write_sent(self, connection: Connection, log_ns: int, sent_ns: int, data: bytes) -> None:
        """Write a message with its time of publishing, for which rosbags repeats the log time."""
        chunk, start = self.chunk, self.chunk.bio.tell()
        self.write(connection, log_ns, data)
        with chunk.bio.getbuffer() as records:
            struct.pack_into("<Q", records, start + _PUBLISH_TIME_AT, sent_ns)

    def close_chunk(self) -> None:
        if self.chunk.msgs:
            super().close_chunk()
            self._end_file()

    def abort(self) -> None:
        """Go back to the last whole state, which takes no new space, and close."""
        file = self.bio.raw
        if not file.closed:
            with contextlib.suppress(OSError):
                os.ftruncate(self.bio.fileno(), self._whole_bytes + len(_ENDING))
                os.pwrite(self.bio.fileno(), _ENDING, self._whole_bytes)
            file.close()  # under the buffer, which must not try again

    def _end_file(self) -> None:
        end = self.bio.tell()
        self.bio.write(_ENDING)
        self.bio.flush()
        self.bio.seek(end)
        self._whole_bytes = end
