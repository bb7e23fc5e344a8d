"""A NeuroSky MindWave, and the packets that it sends."""

import numpy as np

from support.headset import SerialHeadset, noise

UV_PER_COUNT = 1.8 / 4096 / 2000 * 1e6
RATE_HZ = 512


def packet(payload):
    return b"\xaa\xaa" + bytes([len(payload), *payload, ~sum(payload) & 0xFF])


def raw_packet(count):
    return packet(b"\x80\x02" + count.to_bytes(2, "big", signed=True))


def esense_packet(attention, poor_signal=0):
    return packet(bytes([0x02, poor_signal, 0x83, 24, *bytes(24), 0x04, attention, 0x05, 50]))


class MindWave(SerialHeadset):
    """`eeg` is Fp1 at 512 Hz. Set `attention` and `poor_signal` at any time."""

    def __init__(self, port, eeg=None, *, attention_only=False, dongle=False):
        super().__init__(port, noise(1) if eeg is None else eeg, RATE_HZ)
        self.attention_only, self.dongle = attention_only, dongle
        self.attention, self.poor_signal = 50, 0

    @property
    def parameters(self):
        return {
            "source": "mindwave",
            "mindwave.port": self.port,
            "mindwave.attention_only": self.attention_only,
            "mindwave.dongle": self.dongle,
        }

    def _send(self, first, samples_uv):
        if self.dongle and b"\xc2" not in self.received:
            self._write(packet(b"\xd4\x01\x00"))  # standing by
            return
        counts = np.clip(np.rint(samples_uv[:, 0] / UV_PER_COUNT), -2048, 2047).astype(int)
        packets = []
        for index, count in enumerate(counts.tolist(), first):
            if index % RATE_HZ == 0:
                packets.append(esense_packet(self.attention, self.poor_signal))
            if not self.attention_only:
                packets.append(raw_packet(count))
        self._write(b"".join(packets))


class CapturedMindWave(MindWave):
    """Sends the bytes of a serial capture, at about the pace at which they were captured."""

    def __init__(self, port, capture):
        super().__init__(port)
        self._capture = capture

    def _send(self, first, samples_uv):
        bytes_per_sample = 8 + len(esense_packet(0)) / RATE_HZ
        start, stop = (round(i * bytes_per_sample) for i in (first, first + len(samples_uv)))
        self._write(self._capture[start:stop])
