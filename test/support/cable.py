"""A serial cable, as a real pty, between a driver and an emulated device.

A device has `run(data, duration_ms) -> bytes`: it takes what was sent, lets time pass, and answers.
"""

import itertools
import os
import threading
import time
import tty
from contextlib import contextmanager, suppress
from pathlib import Path

from bci_wheelchair_control.bases import BaseCommand
from bci_wheelchair_control.geometry import Wheels


class Wire:
    """Carries bytes each time it is pumped: by the test, or in real time inside `live`."""

    def pump(self, duration_ms):
        raise NotImplementedError

    @contextmanager
    def live(self):
        done = threading.Event()

        def keep_pumping():
            start_s, run_ms = time.monotonic(), 0
            while not done.wait(0.005):
                due_ms = int((time.monotonic() - start_s) * 1000) - run_ms
                self.pump(min(due_ms, 50))  # if this thread is starved, the device waits too
                run_ms += due_ms

        thread = threading.Thread(target=keep_pumping)
        thread.start()
        try:
            yield self
        finally:
            done.set()
            thread.join()


class Cable(Wire):
    """`port` keeps its name when the cable is unplugged and plugged in again."""

    def __init__(self, device, folder):
        self.device = device
        self.port = str(folder / "tty")
        self.to_device = self.to_driver = lambda data: data
        """Replace these to spoil what passes."""
        self._ends = ()
        self.plug()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def plug(self):
        self._ends = master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(master, False)
        Path(self.port).symlink_to(os.ttyname(slave))

    def unplug(self):
        if self._ends:
            Path(self.port).unlink()
        ends, self._ends = self._ends, ()
        for end in ends:
            os.close(end)

    def pump(self, duration_ms):
        data = b""
        if self._ends:
            with suppress(BlockingIOError):
                data = os.read(self._ends[0], 4096)
        answer = self.to_driver(self.device.run(self.to_device(data), duration_ms))
        if self._ends:
            with suppress(BlockingIOError):
                os.write(self._ends[0], answer)


class Bench:
    """Runs a driver and its device in step, on a clock of their own."""

    PERIOD_MS = 40

    def __init__(self, base, wire):
        self.base, self.wire = base, wire
        self.now_s = 0.0
        self.readings = []

    @property
    def fault(self):
        return self.readings[-1].fault

    @property
    def angles(self):
        return [r.wheel_angles_rad for r in self.readings if r.wheel_angles_rad is not None]

    def run(self, duration_s, left=0.0, right=0.0, **others):
        """Keep commanding these wheel speeds, and return the readings of that time."""
        first = len(self.readings)
        for _ in range(round(duration_s * 1000 / self.PERIOD_MS)):
            command = BaseCommand(Wheels(left, right), **others)
            self.readings.append(self.base.exchange(command, self.now_s))
            self.wait(self.PERIOD_MS)
        return self.readings[first:]

    def wait(self, duration_ms):
        self.wire.pump(duration_ms)
        self.now_s += duration_ms / 1000

    def settle(self):
        """Command a stop until the base is ready."""
        for _ in range(200):
            if not any(reading.fault for reading in self.run(0.12)):
                return self
        raise AssertionError(self.fault)

    def largest_step_rad(self):
        pairs = itertools.pairwise(self.angles)
        return max(abs(b - a) for old, new in pairs for a, b in zip(old, new, strict=True))
