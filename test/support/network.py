"""A network with nothing in it but loopback."""

import ctypes
import fcntl
import os
import socket
import struct
from contextlib import contextmanager
from pathlib import Path

_CLONE_NEWNET = 0x40000000
_SIOCSIFFLAGS, _UP_AND_RUNNING = 0x8914, 0x41
_libc = ctypes.CDLL(None, use_errno=True)


def leave_the_network():
    """Move this thread, and all that it starts, to a new network namespace, if it may."""
    if _libc.unshare(_CLONE_NEWNET):
        return False
    with socket.socket() as control:
        fcntl.ioctl(control, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _UP_AND_RUNNING))
    return True


@contextmanager
def own_network():
    """Move this thread, and the threads and processes that it starts, to a network namespace.

    Yields whether that was possible: it takes root, or `unshare --user --map-root-user --net`.
    A process must use ROS either always inside such a network or always outside.
    """
    with Path("/proc/thread-self/ns/net").open("rb") as original:
        if _libc.setns(original.fileno(), _CLONE_NEWNET) or not leave_the_network():
            yield False
            return
        try:
            yield True
        finally:
            if _libc.setns(original.fileno(), _CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
