"""Park: a rest in which stray commands move nothing, and the sequence that ends it."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import Origin
from bci_wheelchair_interfaces.settings import Settings, setting

STEP_WITHIN_S = 7.0
"""The EEG behind each command of a sequence must begin this soon after the command before."""

_WAKING = (Command.LEFT, Command.RIGHT, Command.FORWARD, Command.BACK)


@dataclass(frozen=True, kw_only=True)
class ParkSettings(Settings):
    """When the chair parks."""

    when: str = setting(
        "real",
        doc="Where a standstill parks the chair: real is for a live headset on a real base",
        choices=("real", "always", "never"),
    )
    after_s: float = setting(
        20.0, doc="Time at a standstill after which the chair parks", unit="s", low=5, high=3600
    )


def wake_sequence(commands: Collection[Command]) -> tuple[Command, ...]:
    """Return what wakes the chair, for a decoder that can give these commands.

    A resting brain tends to repeat one false command, so the sequence alternates where it can.
    """
    usable = [command for command in (*_WAKING, Command.STOP) if command in commands]
    if not usable or usable[0] is Command.STOP:
        return ()
    return usable[0], usable[:2][-1], usable[0]


class Park:
    """Parks after a while at a standstill, or on two stops there. Times are monotonic seconds.

    Args:
        settings: When to park.
        real_base: Whether the chair is physical.
    """

    def __init__(self, settings: ParkSettings, *, real_base: bool) -> None:
        self._settings = settings
        self._real_base = real_base
        self._is_in_use = False
        self._active_s: float | None = None
        self._heard_s = self._stop_s = -math.inf
        self._span_s = 0.0
        self.is_parked = False
        self.sequence: tuple[Command, ...] = ()
        """The commands that wake the chair. A decoder that does not list its own has none."""
        self.done = 0
        """How many of them have been given."""

    @property
    def remaining(self) -> tuple[Command, ...]:
        """What is still to be given of the sequence; nothing if the chair is awake."""
        return self.sequence[self.done :] if self.is_parked else ()

    def park(self) -> bool:
        """Park, if the rider has a way to wake the chair again, and return whether they have."""
        self.is_parked, self.done = bool(self.sequence), 0
        return self.is_parked

    def wake(self) -> None:
        """End the rest."""
        self.is_parked, self.done, self._active_s = False, 0, None
        self._stop_s = -math.inf

    def step(self, now_s: float, *, busy: bool) -> None:
        """Let time pass. The chair is `busy` while it moves, or the rider is choosing."""
        if busy or not self._is_in_use or self._active_s is None:
            self._active_s, self._stop_s = now_s, -math.inf
        elif not self.is_parked and now_s - self._active_s >= self._settings.after_s:
            self.park()
        if now_s - self._heard_s > STEP_WITHIN_S + self._span_s:
            self.done = 0

    def hear(self, intent: Intent, now_s: float, *, busy: bool) -> bool:
        """Take a decoder step that can be trusted, and return whether its command may be obeyed."""
        self._adopt(intent)
        command, span_s = intent.command, intent.span_s or 0.0
        if self.is_parked:
            if command:
                self._follow_sequence(command, now_s, span_s)
            return False
        if command is Command.STOP and self._is_in_use and not busy:
            began_s = now_s - span_s
            if now_s - self._stop_s > span_s / 2:  # one effort can be reported twice
                if began_s - self._stop_s <= STEP_WITHIN_S:
                    self.park()
                self._stop_s = now_s
        elif command and command is not Command.STOP:
            self._active_s, self._stop_s = now_s, -math.inf
        return not self.is_parked

    def _adopt(self, intent: Intent) -> None:
        sequence, when = wake_sequence(intent.commands), self._settings.when
        if sequence != self.sequence:
            self.sequence, self.done = sequence, 0
            self.is_parked &= bool(sequence)
        is_real = self._real_base and intent.origin is Origin.LIVE
        self._is_in_use = bool(sequence) and (when == "always" or (when == "real" and is_real))

    def _follow_sequence(self, command: Command, now_s: float, span_s: float) -> None:
        sequence = self.sequence
        if now_s - span_s - self._heard_s > STEP_WITHIN_S:
            self.done = 0
        # A gesture takes longer than a glance, and the sequence must not lapse in the middle.
        self._span_s = max(self._span_s, span_s)
        is_repeat = self.done > 0 and command is sequence[self.done - 1]
        if command is sequence[self.done]:
            if is_repeat and now_s - span_s < self._heard_s:
                return  # windows overlap, so one effort can be reported again
            self.done, self._heard_s = self.done + 1, now_s
            if self.done == len(sequence):
                self.wake()
        elif is_repeat:
            if self.done == 1:  # the rider is still at the first, so the sequence starts from now
                self._heard_s = now_s
        elif command is not Command.STOP:  # natural blinking gives stops
            self.done = 0
