"""Opening a headset's serial port, or saying what is in the way."""

import contextlib
import errno
import termios
from pathlib import Path

import serial

from bci_wheelchair_acquisition.sources.live.reconnector import LinkError

_WRITE_TIMEOUT_S = 0.5
_BUSY = "another program has it open: close that program"
_REMEDIES = {
    errno.ENOENT: "it does not exist: plug the headset in or pair it, and check the port's name",
    errno.EACCES: "permission denied: run 'sudo usermod -aG dialout $USER' and log in again",
    errno.EAGAIN: _BUSY,
    errno.EBUSY: _BUSY,
}


def open_port(path: str, baud: int) -> serial.Serial:
    """Return the port, locked against a second reader. Reading it never waits."""
    try:
        port = serial.Serial(path, baud, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True)
    except (OSError, termios.error, ValueError) as error:
        fallback = "check that it is the headset's serial port, and that the headset is on"
        remedy = _REMEDIES.get(getattr(error, "errno", 0), fallback)
        raise LinkError(f"cannot open {path}: {remedy}") from error
    with contextlib.suppress(ValueError, NotImplementedError, AttributeError):
        port.set_low_latency_mode(True)  # an FTDI's latency_timer; other ports have no such mode
    return port


def latency_timer_file(path: str) -> Path:
    """Return where Linux keeps a USB adapter's latency in ms. Only FTDI adapters have the file."""
    return Path("/sys/bus/usb-serial/devices", Path(path).resolve().name, "latency_timer")
