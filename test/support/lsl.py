"""A real LSL outlet. Outlets bind every interface, so make them inside `own_network`."""

import os
import uuid

from bci_wheelchair_acquisition.sources.live.liblsl import load_pylsl
from support.headset import Headset, noise

SESSION_ID = f"test-{os.getpid()}"


def loopback_pylsl():
    """Return pylsl, confined to this machine and to this process's session."""
    os.environ.pop("LSLAPICFG", None)
    return load_pylsl(session_id=SESSION_ID)


class LslHeadset(Headset):
    """`described` maps a field of the channels' description, such as unit, to its values."""

    def __init__(self, eeg=None, *, labels=("O1", "O2"), rate_hz=250, name=None, **described):
        super().__init__(noise(len(labels)) if eeg is None else eeg, rate_hz)
        self.name = name or f"eeg-{uuid.uuid4().hex[:8]}"
        self.declared_rate_hz = rate_hz
        self.stamp_offset_s = 0.0
        self._described = {"label": labels, **described}
        self._pylsl = loopback_pylsl()

    @property
    def parameters(self):
        return {"source": "lsl", "lsl.name": self.name, "lsl.session_id": SESSION_ID}

    def _appear(self):
        count = len(self._described["label"])
        info = self._pylsl.StreamInfo(
            self.name, "EEG", count, self.declared_rate_hz, "float32", "x"
        )
        channels = info.desc().append_child("channels")
        for values in zip(*self._described.values(), strict=True):
            channel = channels.append_child("channel")
            for field, value in zip(self._described, values, strict=True):
                channel.append_child_value(field, value)
        self._outlet = self._pylsl.StreamOutlet(info)

    def _vanish(self):
        del self._outlet

    def _send(self, first, samples_uv):
        stamp_s = self._pylsl.local_clock() + self.stamp_offset_s
        self._outlet.push_chunk(samples_uv.tolist(), stamp_s)
