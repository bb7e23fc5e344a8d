"""What bases at the far end of a link share: reconnecting, silence, and never resuming a speed."""

import dataclasses
import math
import time
from abc import abstractmethod
from typing import ClassVar

from bci_wheelchair_control.bases.base import Base, BaseCommand, BaseReading
from bci_wheelchair_control.bases.links import Link, LinkError
from bci_wheelchair_control.geometry import Wheels

SILENCE_S = 0.25
RETRY_S = 0.5
_STOP_WAIT_S = 1.0
_STOP_POLL_S = 0.01


class LinkedBase(Base):
    """Keeps the link up. Subclasses speak the device's protocol over it."""

    reopen_after_s: ClassVar[float] = 3.0
    """How long a link may be silent before it is closed and opened again."""

    def __init__(self, device: str, silence_advice: str) -> None:
        self._device = device
        self._silence = f"No answer from {device}: {silence_advice}"
        self._link: Link | None = None
        self._fault = f"Connecting to {device}"
        self._held = True
        self._now_s = self._heard_s = self._retry_s = -math.inf

    @abstractmethod
    def _connect(self) -> Link:
        """Open the link, and forget all that was known of the device."""

    @abstractmethod
    def _receive(self, data: bytes, now_s: float) -> BaseReading | None:
        """Return what the data tells, or None if it completes no report."""

    @abstractmethod
    def _request(self, command: BaseCommand, now_s: float) -> bytes:
        """Return what to send now."""

    @abstractmethod
    def _at_rest(self) -> bool:
        """Whether the device has confirmed that its wheels are not driven."""

    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:
        overslept, self._now_s = now_s - self._now_s > SILENCE_S, now_s
        reading = None
        try:
            if self._link is None and now_s >= self._retry_s:
                self._link, self._heard_s = self._connect(), now_s
            if self._link is not None:
                reading = self._listen(self._link, now_s)
                if request := self._request(self._interlock(command), now_s):
                    self._link.write(request)
        except LinkError as error:
            self._fault, self._held = f"Cannot reach {self._device}: {error}", True
            self._drop()
        reading = reading or BaseReading()
        if overslept:  # there is no telling how long these lay in the buffer
            reading = dataclasses.replace(
                reading, ranges_m={}, scan=None, scans={}, depth_images={}, cliff_ranges_m={}
            )
        return dataclasses.replace(reading, fault=self._fault)

    def close(self) -> None:
        self._retry_s = -math.inf
        offset_s = max(self._now_s, 0.0) - time.monotonic()
        deadline_s = time.monotonic() + _STOP_WAIT_S
        try:
            while time.monotonic() < deadline_s:
                self.exchange(BaseCommand(), time.monotonic() + offset_s)
                time.sleep(_STOP_POLL_S)
                if self._link is None or self._at_rest():
                    break
        finally:
            self._drop()

    def _longest_travel_s(self, now_s: float) -> float:
        """Return the most time that can lie between the last report and one that arrives now."""
        return now_s - self._heard_s + SILENCE_S

    def _listen(self, link: Link, now_s: float) -> BaseReading | None:
        reading = self._receive(link.read(), now_s)
        if reading is not None:
            self._heard_s, self._fault = now_s, reading.fault
        elif now_s - self._heard_s > self.reopen_after_s:
            raise LinkError("it does not answer; check that it is switched on")
        elif now_s - self._heard_s > SILENCE_S and not self._fault.startswith("Cannot reach"):
            self._fault = self._silence
        return reading

    def _interlock(self, command: BaseCommand) -> BaseCommand:
        """After any fault the wheels stay at zero, until zero is what is asked of them."""
        self._held = bool(self._fault) or (self._held and command.speeds_rad_s != Wheels())
        return dataclasses.replace(command, speeds_rad_s=Wheels()) if self._held else command

    def _drop(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link, self._retry_s = None, self._now_s + RETRY_S
