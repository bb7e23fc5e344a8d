"""When to park, so that stray commands move nothing, and the sequence that wakes the chair."""

import math
from collections.abc import Collection

from bci_wheelchair_control.settings import ParkSettings
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import Origin

STEP_WITHIN_S = 7.0
"""The EEG behind each command of a sequence must begin this soon after the command before."""

_WAKING = (Command.LEFT, Command.RIGHT, Command.FORWARD, Command.BACK)


def wake_sequence(commands: Collection[Command]) -> tuple[Command, ...]:
    """Return what wakes the chair, for a decoder that can give these commands.

    A resting brain tends to repeat one false command, so the sequence alternates where it can.
    """
    usable = [command for command in (*_WAKING, Command.STOP) if command in commands]
    if not usable or usable[0] is Command.STOP:
        return ()
    return usable[0], usable[:2][-1], usable[0]


class Park:
    """Asks for park after a while at a standstill, or on two stops there. Times are monotonic.

    Args:
        settings: When to park.
        real_base: Whether the chair is physical.
    """

    def __init__(self, settings: ParkSettings, *, real_base: bool) -> None:
        self._settings = settings
        self._may_apply = settings.when == "always" or (settings.when == "real" and real_base)
        self.applies = self._may_apply
        """Whether this chair parks by itself. Until its decoder has spoken, it is taken to."""
        self.sequence: tuple[Command, ...] = ()
        """The commands that wake the chair. A decoder that does not list its own has none."""
        self._heard_s, self._span_s = -math.inf, 0.0
        self.restart()

    def restart(self) -> None:
        """Begin again, as on parking or waking."""
        self.done = 0
        """How many commands of the sequence have been given."""
        self._active_s, self._stop_s = math.inf, -math.inf

    def adopt(self, intent: Intent, *, parked: bool) -> None:
        """Note what the decoder says of itself. Saying nothing does not end a rest."""
        sequence = wake_sequence(intent.commands)
        is_meant = intent.origin is Origin.LIVE or self._settings.when == "always"
        self.applies = bool(sequence) and self._may_apply and is_meant
        if parked and not intent.commands:
            sequence = self.sequence or wake_sequence(_WAKING)
        if sequence != self.sequence:
            self.sequence, self.done = sequence, 0

    def is_due(self, now_s: float, *, busy: bool) -> bool:
        """Let time pass. The chair is `busy` while it moves, or the rider is choosing."""
        if now_s - self._heard_s > STEP_WITHIN_S + self._span_s:
            self.done = 0
        if busy or not (self.applies and self.sequence) or self._active_s == math.inf:
            self._active_s, self._stop_s = now_s, -math.inf
        return now_s - self._active_s >= self._settings.after_s

    def is_asked_for(self, command: Command, now_s: float, span_s: float) -> bool:
        """Take a command at a standstill, and return whether it is the second of two stops."""
        if command is not Command.STOP:
            self._active_s, self._stop_s = now_s, -math.inf
        elif self.applies and now_s - self._stop_s > span_s / 2:  # one effort can be heard twice
            before_s, self._stop_s = self._stop_s, now_s
            return now_s - span_s - before_s <= STEP_WITHIN_S
        return False

    def wakes(self, command: Command, now_s: float, span_s: float) -> bool:
        """Take a parked rider's command, and return whether it completes the sequence."""
        sequence = self.sequence
        if now_s - span_s - self._heard_s > STEP_WITHIN_S:
            self.done = 0
        # A gesture takes longer than a glance, and the sequence must not lapse in the middle.
        self._span_s = max(self._span_s, span_s)
        is_repeat = self.done > 0 and command is sequence[self.done - 1]
        if command in sequence[self.done : self.done + 1]:
            # Windows overlap, so one effort can be reported again.
            if not (is_repeat and now_s - span_s < self._heard_s):
                self.done, self._heard_s = self.done + 1, now_s
        elif is_repeat:
            if self.done == 1:  # the rider is still at the first, so the sequence starts from now
                self._heard_s = now_s
        elif command is not Command.STOP:  # natural blinking gives stops
            self.done = 0
        return 0 < self.done == len(sequence)
