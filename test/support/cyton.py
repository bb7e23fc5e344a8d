"""An OpenBCI Cyton, with or without its Daisy, as BrainFlow's own driver meets it."""

import numpy as np

from support.headset import SerialHeadset, noise

UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)


class Cyton(SerialHeadset):
    def __init__(self, port, eeg=None, *, daisy=False, montage=()):
        self.daisy, self.montage = daisy, list(montage)
        super().__init__(port, noise(8 + 8 * daisy) if eeg is None else eeg, 125 if daisy else 250)
        self.switched_on = True
        self.loses = lambda packet_number: False
        """Says which radio packets never arrive."""
        self._streaming = False

    @property
    def parameters(self):
        return {
            "source": "brainflow",
            "brainflow.board": "cyton_daisy" if self.daisy else "cyton",
            "brainflow.port": self.port,
            "brainflow.montage": self.montage,
        }

    def _appear(self):
        super()._appear()
        self._streaming = False

    def _obey(self, commands):
        for command in commands.decode("latin-1"):
            if not self.switched_on:
                self._write(b"Failure: Communications timeout - Device failed to poll Host$$$")
            elif command == "v":
                self._streaming = False
                self._write(b"OpenBCI V3 8-16 channel\nFirmware: v3.1.2\n$$$")
            elif command in "bs":
                self._streaming = command == "b"

    def _send(self, first, samples_uv):
        if not (self._streaming and self.switched_on):
            return
        counts = np.zeros((len(samples_uv), 16 if self.daisy else 8))
        counts[:, : samples_uv.shape[1]] = np.rint(samples_uv / UV_PER_COUNT)
        if self.daisy:  # an even packet carries inputs 9 to 16, and the odd one after it 1 to 8
            counts, first = counts.reshape(-1, 2, 8)[:, ::-1].reshape(-1, 8), 2 * first
        rows = enumerate(np.clip(counts, -(2**23), 2**23 - 1).astype(int).tolist(), first)
        self._write(b"".join(_packet(n, row) for n, row in rows if not self.loses(n)))


def _packet(number, counts):
    values = b"".join(count.to_bytes(3, "big", signed=True) for count in counts)
    return bytes([0xA0, number % 256]) + values + bytes(6) + b"\xc0"
