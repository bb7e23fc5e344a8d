"""Byte streams to a device. None of them ever waits, and any trouble is a `LinkError`."""

import errno
import os
import select
import socket
import termios
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

MAX_READ_BYTES = 1 << 16
MAX_SOCKET_BYTES = 1 << 20
"""A simulator's depth images come this way."""

_REMEDIES = {
    errno.ENOENT: "it is not there; check the cable and the port's name",
    errno.EACCES: "no permission; add yourself to the dialout group",
    errno.EAGAIN: "another program is using it",
    errno.EBUSY: "another program is using it",
}
_BLOCKED = "it has stopped taking data"


class LinkError(Exception):
    """The link cannot be used. The message says why, as the end of a sentence."""


class Link(ABC):
    """An open stream."""

    @abstractmethod
    def read(self) -> bytes:
        """Return whatever has arrived."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send all of the data at once."""

    @abstractmethod
    def close(self) -> None:
        """Close the stream, dropping what is still unsent."""


def open_serial(port: str, baud: int, wait_s: float = 0.0) -> serial.Serial:
    """Open a serial port exclusively. Reads and writes give up after `wait_s`."""
    try:
        return serial.Serial(port, baud, timeout=wait_s, write_timeout=wait_s, exclusive=True)
    except (OSError, termios.error, ValueError) as error:
        code = getattr(error, "errno", None) or 0
        raise LinkError(_REMEDIES.get(code, "it does not work as a serial port")) from error


class SerialLink(Link):
    """A serial port."""

    def __init__(self, port: str, baud: int) -> None:
        self._port = open_serial(port, baud)

    def read(self) -> bytes:
        try:
            return self._port.read(MAX_READ_BYTES)
        except OSError as error:
            raise LinkError("it was unplugged, or another program is reading it") from error

    def write(self, data: bytes) -> None:
        try:
            # pyserial spins on a full buffer, so look first.
            writable = select.select([], [self._port], [], 0)[1]
            if not writable or self._port.write(data) != len(data):
                raise LinkError(_BLOCKED)
        except OSError as error:
            raise LinkError("it was unplugged") from error

    def close(self) -> None:
        with suppress(OSError, termios.error):
            self._port.reset_output_buffer()  # or closing waits for a blocked port to drain
        with suppress(OSError):
            self._port.close()


class SocketLink(Link):
    """A stream socket, which may still be connecting."""

    def __init__(self, stream: socket.socket) -> None:
        stream.setblocking(False)
        self._socket = stream
        self._connected = False
        self._early = b""

    def read(self) -> bytes:
        self.write(b"")
        if not self._connected:
            return b""
        with _socket_errors(), suppress(BlockingIOError):
            if data := self._socket.recv(MAX_SOCKET_BYTES):
                return data
            raise LinkError("it closed the connection")
        return b""

    def write(self, data: bytes) -> None:
        with _socket_errors():
            if not self._connected:
                self._early = data or self._early  # only the newest is worth sending
                if not select.select([], [self._socket], [], 0)[1]:
                    return
                if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                    raise OSError(code, os.strerror(code))
                self._connected, data = True, self._early
            if data and self._socket.send(data) != len(data):
                raise LinkError(_BLOCKED)

    def close(self) -> None:
        self._socket.close()


def tcp_link(address: str, port: int) -> SocketLink:
    """Start connecting to a numeric IPv4 address."""
    stream = socket.socket()
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    link = SocketLink(stream)
    code = stream.connect_ex((address, port))
    if code not in (0, errno.EINPROGRESS):
        link.close()
        raise LinkError(os.strerror(code).lower())
    return link


@contextmanager
def _socket_errors() -> Iterator[None]:
    try:
        yield
    except BlockingIOError as error:
        raise LinkError(_BLOCKED) from error
    except OSError as error:
        raise LinkError((error.strerror or "it failed").lower()) from error
