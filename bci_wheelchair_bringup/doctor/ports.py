"""Serial ports: whether they are there, may be used, and pass data on promptly."""

import os
from collections.abc import Iterator
from pathlib import Path

from serial.tools import list_ports

from bci_wheelchair_acquisition.sources.live.serial_port import latency_timer_file
from bci_wheelchair_bringup.doctor.finding import Finding, Verdict


def check_port(part: str, port: str) -> Iterator[Finding]:
    """Look at the headset's or the base's port, without opening it."""
    check, path = f"{part} port", Path(port)
    if not os.access(path, os.F_OK):
        others = ", ".join(f"{p.device} ({p.description})" for p in list_ports.comports() if p.vid)
        remedy = f"plug the {part} in or pair it, or correct the port; USB ports now: "
        yield Finding(check, Verdict.FAIL, f"{port} does not exist", remedy + (others or "none"))
    elif not path.is_char_device():
        remedy = "give a device such as /dev/ttyUSB0"
        yield Finding(check, Verdict.FAIL, f"{port} is not a serial port", remedy)
    elif not os.access(path, os.R_OK | os.W_OK):
        remedy = f"run 'sudo usermod -aG {_group(path)} $USER' and log in again"
        yield Finding(check, Verdict.FAIL, f"you may not use {port}", remedy)
    else:
        yield Finding(check, Verdict.OK, f"{port} can be read and written")
        yield _check_latency(f"{part} USB latency", port)


def _group(path: Path) -> str:
    try:
        group = path.group()
    except KeyError:
        return "dialout"
    return "dialout" if group == "root" else group


def _check_latency(check: str, port: str) -> Finding:
    timer = latency_timer_file(port)
    try:
        latency_ms = int(timer.read_text())
    except (OSError, ValueError):
        return Finding(check, Verdict.SKIP, "only FTDI adapters have a latency_timer")
    detail = f"latency_timer is {latency_ms} ms"
    if latency_ms > 1:
        remedy = f"echo 1 | sudo tee {timer}"
        return Finding(check, Verdict.WARN, f"{detail}, so data may come in bursts", remedy)
    return Finding(check, Verdict.OK, detail)
