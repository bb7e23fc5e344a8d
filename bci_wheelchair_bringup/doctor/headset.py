"""Listening to the source as the acquisition node would."""

import time
from collections.abc import Collection, Iterator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_acquisition.health import unit_problem
from bci_wheelchair_acquisition.quality import QualityMonitor
from bci_wheelchair_acquisition.sources import SOURCES, Source
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.doctor.finding import Finding, Verdict, from_message
from bci_wheelchair_interfaces.eeg import EegChunk, Fault, Origin, describe_fault
from bci_wheelchair_interfaces.status import Level, Status

_READ_PERIOD_S = 0.04
_CONNECT_TIMEOUT_S = 20.0
_FAULTY_SHARE = 0.2  # a passing clench is not worth a report
_REMEDIES = {
    Fault.RATE: "have the sender send raw samples at the rate that it declares",
    Fault.LOST: "bring the dongle nearer, on an extension cable, and charge the headset",
    Fault.CONTACT: "seat the sensor on bare skin, and the clip on the earlobe",
    Fault.RAILED: "reseat it with more gel; if all are railed, check the reference and ground",
    Fault.FLAT: "check its lead, or put '-' in the montage if that input is unused",
    Fault.MAINS: "reseat it with more gel, and keep away from chargers and power cables",
    Fault.MUSCLE: "ask the rider to relax the jaw, neck and forehead",
}


class Hearing(NamedTuple):
    """What came from the source."""

    status: Status
    chunks: list[EegChunk]
    amplitude_uv: float | None


def listen(config: Config, listen_s: float) -> Hearing:
    """Read the source for this long from its first sample, or until it reports an error."""
    settings = config.settings("acquisition")
    build: Any = SOURCES[settings.source]
    source: Source = build(config.settings("acquisition", settings.source))
    monitor, chunks = QualityMonitor(settings.quality), list[EegChunk]()
    end_s = time.monotonic() + _CONNECT_TIMEOUT_S
    with closing(source):
        while time.monotonic() < end_s and not source.finished:
            for chunk in source.read(time.monotonic()).chunks:
                if not chunks:
                    end_s = time.monotonic() + listen_s
                chunks.append(chunk if source.checked else monitor.check(chunk))
            status = source.status()
            # A link that is open but silent may yet speak, as a dongle does once it has paired.
            if status.level >= Level.ERROR and "connections" not in status.values:
                break
            time.sleep(_READ_PERIOD_S)
        return Hearing(source.status(), chunks, monitor.amplitude_uv)


def check_headset(hearing: Hearing) -> Finding:
    """Say whether EEG flows as it should."""
    status, chunks, _ = hearing
    if status.level >= Level.ERROR or not chunks:
        return from_message("headset", Verdict.FAIL, status.message, "switch it off and on again")
    if status.level is Level.WARN:
        return from_message("headset", Verdict.WARN, status.message, _REMEDIES[Fault.RATE])
    newest = chunks[-1]
    detail = f"{status.message}: {', '.join(newest.channels)} at {newest.rate_hz:g} Hz"
    if missing := newest.end_index - chunks[0].first_index - sum(map(len, chunks)):
        detail += f", but {missing} samples went missing, which would stop the chair"
        return Finding("headset", Verdict.WARN, detail, _REMEDIES[Fault.LOST])
    if newest.origin is not Origin.LIVE:
        detail += f" ({newest.origin.value}, not a person)"
    return Finding("headset", Verdict.OK, detail)


def check_electrodes(hearing: Hearing, in_use: Collection[str]) -> Iterator[Finding]:
    """Name each faulty electrode. One that no model uses does not stand in the way."""
    channels = hearing.chunks[-1].channels
    same_stream = [chunk for chunk in hearing.chunks if chunk.channels == channels]
    faults = np.concatenate([chunk.faults for chunk in same_stream if chunk.faults is not None])
    faults = faults[len(faults) // 2 :]  # the checks first learn what is usual
    findings = []
    for name, column in zip(channels, faults.T, strict=True):
        lasting = [fault for fault in _REMEDIES if np.mean(column & fault > 0) > _FAULTY_SHARE]
        if lasting:
            verdict = Verdict.FAIL if name in in_use else Verdict.WARN
            detail = describe_fault(name, lasting[0])
            findings.append(Finding("electrodes", verdict, detail, _REMEDIES[lasting[0]]))
    if problem := unit_problem(hearing.amplitude_uv):
        findings.append(from_message("electrodes", Verdict.WARN, problem, ""))
    yield from findings or [
        Finding("electrodes", Verdict.OK, "the signal is good on every channel")
    ]
