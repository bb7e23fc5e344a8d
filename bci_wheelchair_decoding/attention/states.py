"""The three speed states, as commands. This is Algorithm 1 of Ahmad et al., with a cap."""

from enum import Enum, auto

from bci_wheelchair_decoding.attention.settings import AttentionSettings
from bci_wheelchair_interfaces.commands import Command

TWO_BLINK_DROP = 23
THREE_BLINK_DROP = 29


class State(Enum):
    """What the decoder last asked of the chair, which may have stopped by itself since."""

    STILL = "A"
    CRUISING = "B"
    ACCELERATING = "C"


class Wish(Enum):
    """What the rider has signalled by blinking."""

    START = auto()
    ACCELERATE = auto()
    HOLD = auto()
    STOP = auto()


class SpeedStates:
    """Never repeats `forward` unasked, since that would restart a chair that control stopped."""

    def __init__(self, settings: AttentionSettings, *, start_on_focus: bool) -> None:
        self._settings = settings
        self._start_on_focus = start_on_focus
        self._was_focused = False
        self._next_step_s = 0.0
        self.state = State.STILL
        self.steps = 0
        """How many `faster` commands have followed the last start."""

    def wish_from_drop(self, drop: float) -> Wish | None:
        """Read a fall in attention as blinks, as published."""
        if drop >= THREE_BLINK_DROP:
            return Wish.STOP
        if drop >= TWO_BLINK_DROP:
            return Wish.HOLD if self.state is State.ACCELERATING else Wish.ACCELERATE
        return None

    def update(self, now_s: float, wish: Wish | None, *, focused: bool) -> Command | None:
        """Return the command that is due, if any."""
        was_focused, self._was_focused = self._was_focused, focused
        # Stops are sent in any state, as another decoder may have started the chair.
        if wish is Wish.STOP or (was_focused and not focused):
            self.state, self.steps = State.STILL, 0
            return Command.STOP
        if focused and (wish is Wish.START or (self._start_on_focus and not was_focused)):
            self.state, self.steps = State.CRUISING, 0
            return Command.FORWARD
        if self.state is State.CRUISING and wish is Wish.ACCELERATE:
            self.state, self._next_step_s = State.ACCELERATING, now_s
        if self.state is not State.ACCELERATING:
            return None
        if wish is Wish.HOLD or self.steps >= self._settings.max_steps:
            self.state = State.CRUISING
        elif now_s >= self._next_step_s:
            self.steps += 1
            self._next_step_s = now_s + self._settings.faster_every_s
            return Command.FASTER
        return None
