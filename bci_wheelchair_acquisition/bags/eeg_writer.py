"""Records EEG and cues without ROS, in the same form as the recorder node."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from bci_wheelchair_acquisition.bags.message_types import CUE_TYPE, EEG_TYPE, typestore
from bci_wheelchair_acquisition.bags.writer import FLUSH_PERIOD_S, BagWriter
from bci_wheelchair_interfaces import eeg_table, topics
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Event


class EegBagWriter:
    """A new bag that stays readable through a crash. A disk that fails raises `InputError`."""

    def __init__(self, folder: Path) -> None:
        self._bag = BagWriter(Path(folder))
        self._flushed_s = time.monotonic()
        self._last_stamp_s = 0.0
        if self._bag.problem:
            self.close()

    def __enter__(self) -> "EegBagWriter":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def write_eeg(self, chunk: EegChunk, stamp_s: float) -> None:
        """Add a chunk whose last sample was taken at `stamp_s`. Its faults count as complete."""
        if len(chunk):
            self._last_stamp_s = stamp_s
            self._write(topics.EEG, EEG_TYPE, stamp_s, _point_cloud(chunk, stamp_s))

    def write_cue(self, cue: Event) -> None:
        """Add a cue whose onset is on the clock of the stamps."""
        text = typestore().types[CUE_TYPE](cue.to_json())
        self._write(topics.CUES, CUE_TYPE, self._last_stamp_s or cue.onset_s, text)

    def close(self) -> None:
        """Finish the bag."""
        self._bag.close()
        self._check()

    def _write(self, topic: str, type_name: str, time_s: float, message: Any) -> None:
        data = bytes(typestore().serialize_cdr(message, type_name))
        self._bag.write(f"/{topic}", type_name, round(time_s * 1e9), data)
        now_s = time.monotonic()
        if topic == topics.CUES or now_s - self._flushed_s >= FLUSH_PERIOD_S:
            self._flushed_s = now_s
            self._bag.flush(now_s)
        self._check()

    def _check(self) -> None:
        if self._bag.problem:
            raise InputError(f"cannot write the bag {self._bag.folder}: {self._bag.problem}")


def _point_cloud(chunk: EegChunk, stamp_s: float) -> Any:
    types: Any = typestore().types
    layout = eeg_table.layout_for(chunk.channels)
    stamp = types["builtin_interfaces/msg/Time"](*divmod(max(0, round(stamp_s * 1e9)), 10**9))
    return types[EEG_TYPE](
        header=types["std_msgs/msg/Header"](stamp, chunk.origin.value),
        height=1,
        width=len(chunk),
        fields=[types["sensor_msgs/msg/PointField"](*column) for column in layout.columns],
        is_bigendian=False,
        point_step=layout.row.itemsize,
        row_step=layout.row.itemsize * len(chunk),
        data=np.frombuffer(eeg_table.pack(chunk), np.uint8),
        is_dense=False,
    )
