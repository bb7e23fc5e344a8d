"""What the acquisition node says about its source and its electrodes."""

import numpy as np

from bci_wheelchair_interfaces.eeg import EegChunk, Fault, FaultMask, describe_fault
from bci_wheelchair_interfaces.status import Level, Status

PLAUSIBLE_UV = (0.1, 1000.0)
"""Scalp EEG is some 3 to 50 µV, so a unit that is out by 1,000 falls outside this."""

_MAX_NAMED = 3


class SignalHealth:
    """Gathers faults between two reports, so that a brief one shows too."""

    def __init__(self) -> None:
        self._latest: EegChunk | None = None
        self._faults: FaultMask = np.zeros(0, np.uint8)
        self._reported = True

    def add(self, chunk: EegChunk) -> None:
        """Take note of a checked chunk."""
        if self._reported or len(self._faults) != len(chunk.channels):
            self._faults = np.zeros(len(chunk.channels), np.uint8)
        if chunk.faults is not None:
            self._faults |= np.bitwise_or.reduce(chunk.faults, axis=0)
        self._latest, self._reported = chunk, False

    def report(self, source: Status, amplitude_uv: float | None) -> Status:
        """Return the source's status with each electrode's. Trouble with the source comes first."""
        self._reported = True
        if self._latest is None:
            return source
        faults = dict(zip(self._latest.channels, self._faults.tolist(), strict=True))
        if source.level >= Level.ERROR:
            faults = dict.fromkeys(faults, Fault.LOST.value)
        values = {
            **source.values,
            "rate_hz": f"{self._latest.rate_hz:g}",
            "origin": self._latest.origin.value,
            **{f"channel.{name}": fault_name(bits) for name, bits in faults.items()},
        }
        problems = [describe_fault(name, bits) for name, bits in faults.items() if bits]
        if len(problems) > _MAX_NAMED:
            problems[_MAX_NAMED:] = [f"{len(problems) - _MAX_NAMED} more are faulty"]
        if problem := unit_problem(amplitude_uv):
            problems.append(problem)
        if source.level >= Level.ERROR or not problems:
            return Status(source.level, source.message, values)
        if source.level is Level.WARN:
            problems.insert(0, source.message)
        return Status(Level.WARN, "; ".join(problems), values)


def unit_problem(amplitude_uv: float | None) -> str:
    """Return a warning if a signal of this amplitude cannot be EEG in µV."""
    if amplitude_uv is None or PLAUSIBLE_UV[0] <= amplitude_uv <= PLAUSIBLE_UV[1]:
        return ""
    size = "small" if amplitude_uv < PLAUSIBLE_UV[0] else "large"
    return f"the signal is too {size} for EEG in µV: check its unit, and the reference electrode"


def fault_name(bits: int) -> str:
    """Return 'ok', or the name of the fault that `describe_fault` puts into words."""
    words = describe_fault("", bits)
    return next((str(f.name).lower() for f in Fault if describe_fault("", f) == words), "ok")
