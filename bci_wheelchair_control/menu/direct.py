"""Direct choice: each command picks a group of options, or one look picks the option itself."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from bci_wheelchair_control.menu.chooser import Chooser, read_out
from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.commands import Command, Intent

MAX_SILENCES = 3
"""Each unanswered screen is another chance for false commands, so there are few."""
MAX_REFUSALS = 6
READING_S = 1.0
"""The rider's gaze stays on the last light for this long, while they read the next screen."""
CLEAR_PROBABILITY = 0.7
CLEAR_STEPS = 4


class DirectChoice(Chooser):
    """Narrows the options down a tree, whose groups keep the list's order.

    A step down the tree moves nothing, so a class that is clearly ahead may take it before the
    decoder would risk a command. Only a command confirms.
    """

    def __init__(
        self,
        options: Sequence[Option],
        settings: MenuSettings,
        now_s: float,
        *,
        commands: Sequence[Command],
        one_look: bool = False,
        favour_first: bool = False,
    ) -> None:
        super().__init__(options, settings)
        self.method = "look" if one_look else "direct"
        self._commands, self._favour_first = commands, favour_first
        self._silences = self._refusals = 0
        self._last: Command | None = None
        self._ahead: deque[Command | None] = deque(maxlen=CLEAR_STEPS)
        self._start(now_s)

    def hear(self, intent: Intent, now_s: float) -> None:
        if intent.command is Command.STOP:
            if self.candidate or len(self.shown) < len(self.options):
                self._refuse(now_s)
            return
        command, target = self._answer(intent, now_s)
        picked = [
            option
            for option in self.shown
            if (command and option.command is command)
            or (target is not None and option.target == target)
        ]
        if not picked:
            return
        self._last = command
        if self.candidate and picked[0].kind == "no":
            self._refuse(now_s)
        elif self.candidate:
            self.chosen = self.candidate
        elif len(picked) > 1:
            self._offer(_split(picked, len(self._commands)), now_s)
        else:
            # Yes is never the last command, so a gaze that lingers or a stuck class cannot say it.
            yes, no, *_ = sorted(self._commands, key=lambda other: other is command)
            self._confirm(replace(picked[0], command=None, target=None), yes, no, now_s)

    def tick(self, now_s: float) -> None:
        if now_s - self._told_s > self._settings.answer_s:
            self._silences += 1
            self.gave_up = self._silences >= MAX_SILENCES
            self._start(now_s)

    def _answer(self, intent: Intent, now_s: float) -> tuple[Command | None, int | None]:
        """Return the command and the target that answer what is shown now."""
        engaged = 1 - (1.0 if intent.rest_probability is None else intent.rest_probability)
        clear = (c for c, p in intent.probabilities.items() if p * engaged >= CLEAR_PROBABILITY)
        ahead = next(clear, None)
        since_s = now_s - intent.window_s - READING_S * (ahead is self._last)
        self._ahead.append(ahead if since_s >= self._shown_s and not self.candidate else None)
        if ahead and self._ahead.count(ahead) == CLEAR_STEPS:
            return ahead, None
        lingers = intent.command is not None and intent.command is self._last
        if self._is_fresh(intent, now_s - READING_S * lingers):
            return intent.command, intent.target
        return None, None

    def _refuse(self, now_s: float) -> None:
        self._refusals += 1
        self.gave_up = self._refusals >= MAX_REFUSALS
        self._start(now_s)

    def _start(self, now_s: float) -> None:
        self.candidate = None
        options, ways = self.options, len(self._commands)
        if self.method == "look":
            lit = [replace(option, target=index) for index, option in enumerate(options)]
            self._show(lit, "Look at its light.", ", ".join(o.label for o in lit), now_s)
        elif self._favour_first:
            self._offer([options[:1], *_split(options[1:], ways - 1)], now_s)
        else:
            self._offer(_split(options, ways), now_s)

    def _offer(self, groups: Sequence[Sequence[Option]], now_s: float) -> None:
        marked = [
            replace(option, command=command)
            for command, group in zip(self._commands, groups, strict=False)
            for option in group
        ]
        hint = "Not here? Wait, and it starts again." if len(marked) < len(self.options) else ""
        self._show(marked, hint, read_out(marked), now_s)


def _split(options: Sequence[Option], ways: int) -> list[Sequence[Option]]:
    """Return at most `ways` groups, as even as can be, the smaller ones first."""
    ways = min(ways, len(options))
    return [options[len(options) * i // ways : len(options) * (i + 1) // ways] for i in range(ways)]
