"""Stores where the chair last was, as a hint for the next time that it is switched on."""

import math
from concurrent.futures import Executor

from bci_wheelchair_control.core import store
from bci_wheelchair_control.core.plane import relative
from bci_wheelchair_control.geometry import Pose

SAVE_PERIOD_S = 2.0
MOVED = 0.2
"""In metres and radians. A chair that stands still does not wear its disk."""


class LastPose:
    """Writes on the worker, if there is one, since a disk can be slow."""

    def __init__(self, kept: store.Store, worker: Executor | None) -> None:
        self._kept, self._worker = kept, worker
        values = kept.get(store.LAST_POSE)
        is_whole = isinstance(values, list) and len(values) == 3
        is_whole = is_whole and all(type(v) in (int, float) and abs(v) < 1e7 for v in values)
        self.pose = Pose(*map(float, values)) if is_whole else None

    def save(self, pose: Pose | None) -> None:
        """Keep a trusted pose, if it is news."""
        if pose and not (self.pose and math.hypot(*relative(pose, self.pose)) < MOVED):
            self.pose, values = pose, [round(float(value), 3) for value in pose]
            if self._worker:
                self._worker.submit(self._kept.set, store.LAST_POSE, values)
            else:
                self._kept.set(store.LAST_POSE, values)
