"""Attention and blinks to commands, live."""

import math

from bci_wheelchair_decoding.attention.curves import focus
from bci_wheelchair_decoding.attention.meter import AttentionMeter, Reading
from bci_wheelchair_decoding.attention.settings import AttentionSettings
from bci_wheelchair_decoding.attention.states import SpeedStates, Wish
from bci_wheelchair_decoding.blink.eyes import EyeWatcher
from bci_wheelchair_decoding.blink.gestures import GestureReader, Pattern
from bci_wheelchair_decoding.method import Decision, Decoder
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command

BLINK_DIP_S = 5.0
"""Deliberate blinking depresses the headset's attention value for up to this long."""
RECOVERY_S = 2.0
NO_VALUE_FAULT = "the headset gives no attention value"

_WISHES = {
    Pattern.RUN: Wish.STOP,
    Pattern.CLOSURE: Wish.STOP,
    Pattern.ONE_PAIR: Wish.HOLD,
    Pattern.TWO_PAIRS: Wish.ACCELERATE,
    Pattern.THREE_PAIRS: Wish.START,
}


class AttentionDecoder(Decoder):
    """Takes attention in the first column, and the raw signal after it if there are `eyes`."""

    def __init__(
        self, curve: Floats, rate_hz: float, settings: AttentionSettings, eyes: EyeWatcher | None
    ) -> None:
        self._curve, self._rate_hz, self._settings, self._eyes = curve, rate_hz, settings, eyes
        self._meter = AttentionMeter(settings.filter)
        self._reader = GestureReader(settings)
        self._states = SpeedStates(settings, start_on_focus=settings.start == "level")
        self._samples = 0
        self._output = 0.0
        self._focused = False
        self._focused_s = self._started_s = -math.inf

    def step(self, block_uv: Floats) -> Decision:
        self._samples += len(block_uv)
        now_s, value = self._samples / self._rate_hz, float(block_uv[-1, 0])
        valid = 1 <= value <= 100
        reading = self._meter.read(value, len(block_uv) / self._rate_hz) if valid else None
        if reading:
            self._output = focus(self._curve, reading.level)
        elif not valid:
            self._meter.forget()
            self._output, self._focused = 0.0, False
        wish, span_s = self._wish(block_uv, reading)
        self._judge_focus(now_s, starting=wish is Wish.START)
        command = self._states.update(now_s, wish, focused=self._focused)
        evidence = self._evidence() | ({command: 1.0} if command else {})
        return Decision(command, evidence, span_s, "" if valid else NO_VALUE_FAULT)

    def _wish(self, block_uv: Floats, reading: Reading | None) -> tuple[Wish | None, float]:
        """Return what the rider's blinks ask for, and how far back the evidence reaches."""
        span_s = min(self._meter.memory_s, self._samples / self._rate_hz)
        if self._eyes is None:
            return self._states.wish_from_drop(reading.drop) if reading else None, span_s
        seen = self._eyes.watch(block_uv[:, 1:])
        pattern = self._reader.read(seen.peaks_s, seen.now_s, shut=seen.shut)
        if pattern in (Pattern.TWO_PAIRS, Pattern.THREE_PAIRS):
            span_s = seen.span_s(self._reader.began_s)
        return _WISHES[pattern] if pattern else None, span_s

    def _judge_focus(self, now_s: float, *, starting: bool) -> None:
        """Take the classifier's word, but for a short dip that the rider's own pairs explain."""
        if starting:
            self._started_s = now_s
        if self._output >= self._settings.threshold:
            self._focused, self._focused_s = True, now_s
        blinking = self._reader.evidence()[Command.FORWARD] or now_s - self._started_s < RECOVERY_S
        self._focused &= now_s - self._focused_s <= (BLINK_DIP_S if blinking else 0.0)

    def _evidence(self) -> dict[Command, float]:
        evidence = self._reader.evidence()
        nearness = min(1.0, self._output / self._settings.threshold)
        if self._settings.start == "level":
            return evidence | {Command.FORWARD: nearness}
        return evidence | {Command.FORWARD: nearness * evidence[Command.FORWARD]}
