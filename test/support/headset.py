"""What the emulated headsets share: they stream in real time, and can be unplugged."""

import contextlib
import os
import threading
import time
import tty
from pathlib import Path

import numpy as np

_TICK_S = 0.01


def noise(channels, seed=0):
    """Return an endless supply of 10 µV noise."""
    rng = np.random.default_rng(seed)
    return lambda first, count: rng.normal(0, 10, (count, channels))


class Headset:
    """Streams inside a `with` block.

    `eeg` is a function (first index, count) -> µV shaped (count, channels), or such an array,
    which is looped. Time goes on while the headset is unplugged or silent.
    """

    def __init__(self, eeg, rate_hz):
        self.eeg, self.rate_hz = eeg, rate_hz
        self.silent = False
        """While this is set the headset stays connected, but its samples are lost."""
        self.plugged = False
        self.index = 0
        self._lock = threading.Lock()
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self.plug()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ending.set()
        self._thread.join()
        self.unplug()

    @property
    def parameters(self):
        """The acquisition node's parameters for reading this headset."""
        raise NotImplementedError

    def plug(self):
        with self._lock:
            if not self.plugged:
                self._appear()
            self.plugged = True

    def unplug(self):
        with self._lock:
            if self.plugged:
                self._vanish()
            self.plugged = False

    def _run(self):
        start_s = time.monotonic()
        while not self._ending.wait(_TICK_S):
            first, self.index = self.index, int((time.monotonic() - start_s) * self.rate_hz)
            if callable(self.eeg):
                samples_uv = self.eeg(first, self.index - first) if self.index > first else []
            else:
                samples_uv = self.eeg[np.arange(first, self.index) % len(self.eeg)]
            with self._lock:
                if self.plugged:
                    self._listen()
                    if len(samples_uv) and not self.silent:
                        self._send(first, np.asarray(samples_uv))

    def _listen(self):
        pass


class SerialHeadset(Headset):
    """A headset behind a pty, which is at `port` whenever it is plugged in."""

    def __init__(self, port, eeg, rate_hz):
        super().__init__(eeg, rate_hz)
        self.port = str(port)
        self.received = b""

    def _appear(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        Path(self.port).symlink_to(os.ttyname(self._slave))

    def _vanish(self):
        Path(self.port).unlink()
        os.close(self._master)
        os.close(self._slave)

    def _listen(self):
        with contextlib.suppress(BlockingIOError):
            commands = os.read(self._master, 1024)
            self.received += commands
            self._obey(commands)

    def _obey(self, commands):
        pass

    def _write(self, data):
        with contextlib.suppress(BlockingIOError):  # a full buffer loses bytes, as a real one does
            os.write(self._master, data)
