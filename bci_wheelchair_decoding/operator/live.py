"""What scoring needs beyond the monitor when EEG arrives in real time, or fails to."""

import math

from bci_wheelchair_decoding.operator.monitor import HEURISTIC, UNVALIDATED, OperatorMonitor, Update
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.status import Level, Status

_SILENCE_S = 2.0
_NAMES = {"fatigue": "fatigue", "qoo": "QoO"}


class LiveScoring:
    """Knows the operator node's health. `steady_s` is a monotonic clock."""

    def __init__(self, monitor: OperatorMonitor) -> None:
        self._monitor = monitor
        self._latest: Update | None = None
        self._latest_steady_s = -math.inf
        self._refusal = ""

    def push(self, chunk: EegChunk, steady_s: float) -> Update | None:
        """Return the scores to publish, if they are due. Of a backlog only the newest count."""
        try:
            updates = self._monitor.push(chunk)
        except InputError as error:
            self.refuse(str(error))
            return None
        self._refusal = ""
        if not updates:
            return None
        self._latest, self._latest_steady_s = updates[-1], steady_s
        return self._latest

    def refuse(self, reason: str) -> None:
        """Note that the EEG cannot be scored."""
        self._refusal = reason

    def status(self, steady_s: float) -> Status:
        """Return the health, gravest matter first."""
        monitor, latest = self._monitor, self._latest
        silent = steady_s - self._latest_steady_s > _SILENCE_S
        values = {f"{score}_kind": monitor.kind(score) for score in _NAMES}
        for score in _NAMES:
            value = None if silent else getattr(latest, score)
            values[score] = "" if value is None else f"{value:.2f}"
        values["learning_baseline"] = str(monitor.learning).lower()
        if self._refusal:
            return Status(Level.ERROR, f"cannot score the rider: {self._refusal}", values)
        if latest is None:
            return Status(Level.WARN, "waiting for EEG", values)
        if silent:
            return Status(Level.ERROR, "no EEG is arriving", values)
        for score, name in _NAMES.items():
            if fault := monitor.fault(score):
                return Status(Level.ERROR, f"cannot score {name}: {fault}", values)
        if monitor.learning:
            learning = "learning the heuristic's baseline from the first minute: stay alert"
            return Status(Level.WARN, learning, values)
        kinds = {name: monitor.kind(score) for score, name in _NAMES.items()}
        words = (
            f"{name} by a heuristic" if kind == HEURISTIC else f"{name} by a model ({kind})"
            for name, kind in kinds.items()
        )
        level = Level.WARN if UNVALIDATED in kinds.values() else Level.OK
        return Status(level, f"scoring {' and '.join(words)}", values)
