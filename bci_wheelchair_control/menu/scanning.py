"""Scanning, for one switch: the options light up in turn, and a press picks the one that is lit."""

from collections.abc import Sequence
from dataclasses import replace

from bci_wheelchair_control.menu.chooser import NO, Chooser, question
from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.commands import Command, Intent

QUICK_DWELL_S = 3.0
"""For a `stop`, which is made to be quick: time to read, and three blinks."""
SLOW_DWELL_S = 6.0
ROUNDS = 3
MAX_REFUSALS = 4
CONFIRM_S = 8.0
"""Added to the wait for a confirming gesture, so that one that was missed can be made again."""


class Scanning(Chooser):
    """`switch` picks and `yes` confirms.

    If they are one command, the confirmation is scanned too, with No first: a switch that is
    stuck or that chatters then says no.
    """

    method = "scanning"

    def __init__(
        self,
        options: Sequence[Option],
        settings: MenuSettings,
        now_s: float,
        *,
        switch: Command,
        yes: Command,
    ) -> None:
        super().__init__(options, settings)
        self._switch, self._yes = switch, yes
        usual_s = QUICK_DWELL_S if switch is Command.STOP else SLOW_DWELL_S
        self._dwell_s = settings.dwell_s or usual_s
        self._steps = self._refusals = 0
        self._scan(self.options, now_s)

    def hear(self, intent: Intent, now_s: float) -> None:
        if self.candidate and self._yes is not self._switch:
            if intent.command is self._yes and self._is_fresh(intent, now_s):
                self.chosen = self.candidate
            elif intent.command is self._switch and self._is_fresh(intent, now_s):
                self._refuse(now_s)
        elif intent.command is self._switch:
            # A press takes time, so it counts for what was lit halfway through it.
            pressed_s = now_s - (intent.span_s or 0.0) / 2
            lit = [option for lit_s, option in self._lit if lit_s <= pressed_s]
            if lit:
                self._pick(lit[-1], now_s)

    def tick(self, now_s: float) -> None:
        waited_s = now_s - self._told_s
        if self.candidate and self._yes is not self._switch:
            if waited_s > self._settings.answer_s + CONFIRM_S:
                self._refuse(now_s)
        elif waited_s < self._dwell_s:
            return
        elif not self.candidate:
            self._steps += 1
            self.gave_up = self._steps >= ROUNDS * len(self.options)
            self._light(now_s)
        elif len(self._lit) < len(self._scanned):
            self._light(now_s)
        elif waited_s > 1.5 * self._dwell_s:  # a press begun late is still to be heard
            self._refuse(now_s)

    def _pick(self, option: Option, now_s: float) -> None:
        if option is NO:
            self._refuse(now_s)
        elif self.candidate:
            self.chosen = self.candidate
        elif self._yes is not self._switch:
            self._confirm(option, self._yes, self._switch, now_s)
        else:
            self.candidate = option
            self._scan([NO, replace(option, label="Yes")], now_s)

    def _refuse(self, now_s: float) -> None:
        self._refusals += 1
        self.gave_up = self._refusals >= MAX_REFUSALS
        self.candidate = None
        self._scan(self.options, now_s)

    def _scan(self, options: Sequence[Option], now_s: float) -> None:
        self._scanned = options
        self._lit: list[tuple[float, Option]] = []
        self._light(now_s)

    def _light(self, now_s: float) -> None:
        lit = self._scanned[len(self._lit) % len(self._scanned)]
        self._lit.append((now_s, lit))
        shown = [replace(o, command=self._switch) if o is lit else o for o in self._scanned]
        speech = f"{question(self.candidate)} No." if self.candidate and lit is NO else lit.label
        self._show(shown, "Wait until your choice lights up.", speech, now_s)
