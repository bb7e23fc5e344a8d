"""Cued questions, for weak classes: many unsure answers add up to one sure choice.

Each question shares the options out among the classes, with equal belief on every side, and the
decoder's probabilities update that belief by Bayes' rule. One more hypothesis stands beside the
options: that the rider is resting. A choice has to beat that as well.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci_wheelchair_control.menu.chooser import Chooser, read_out
from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.arrays import Integers
from bci_wheelchair_interfaces.commands import Command, Intent

SHORTEST_QUESTION_S = 4.0
"""Imagery and gaze both take this long to show at their clearest."""
REACTION_S = 0.5
PAUSE_S = 1.0
LAPSE = 0.04
"""The share of answers taken to be slips, so that no single one rules an option out."""
REST_PRIOR = 0.5
REST_ODDS = (0.5, 1.3)
"""The most that one answer may say against rest, and for it.

On a new day about half of real efforts look like rest, while little rest looks like an effort.
"""
RESTING = 0.98
CONFIRM_FROM = 0.75
FAVOURED_SHARE = 0.5
REFUSED = 0.05
"""What is left of the belief in an option that the rider answered with `stop`."""
MAX_QUESTIONS = 40


class CuedQuestions(Chooser):
    """The last question is always a confirmation, and counts towards the belief like the rest."""

    method = "cued"

    def __init__(
        self,
        options: Sequence[Option],
        settings: MenuSettings,
        now_s: float,
        *,
        commands: Sequence[Command],
        favour_first: bool = False,
    ) -> None:
        super().__init__(options, settings)
        self._commands = commands
        self._belief = np.ones(len(options))
        """Over the options, if the rider is answering."""
        if favour_first:
            self._belief[0] = (len(options) - 1) * FAVOURED_SHARE / (1 - FAVOURED_SHARE)
        self._belief /= self._belief.sum()
        self._rest_odds = REST_PRIOR / (1 - REST_PRIOR)
        self._uses = np.zeros((len(options), len(commands)))
        self._sides: Integers | None = None
        self._asked = 0
        self._question_s = SHORTEST_QUESTION_S
        self._pause(now_s)

    def hear(self, intent: Intent, now_s: float) -> None:
        self._question_s = max(SHORTEST_QUESTION_S, intent.window_s + REACTION_S)
        if intent.command is Command.STOP and self.candidate:
            self._belief[self._belief.argmax()] *= REFUSED
            self._belief /= self._belief.sum()
            self._pause(now_s)
        answer = np.array([intent.probabilities.get(command, 0.0) for command in self._commands])
        if self._sides is None or now_s - self._told_s < self._question_s or not answer.sum():
            return
        sides, ways = self._sides, len(answer)
        likelihood = ((1 - LAPSE) * ways * answer / answer.sum() + LAPSE)[sides]
        answering = float(self._belief @ likelihood)
        self._belief *= likelihood / answering
        self._rest_odds *= _rest_likelihood(intent.rest_probability) / answering
        best = int(self._belief.argmax())
        sure = self._belief[best] / (1 + self._rest_odds) >= self._settings.certainty
        if sure and self.candidate is self.options[best] and answer.argmax() == sides[best]:
            self.chosen = self.candidate
        self._pause(now_s)

    def tick(self, now_s: float) -> None:
        if self._sides is None and now_s - self._shown_s >= PAUSE_S:
            self._ask(now_s)
        elif now_s - self._told_s > self._question_s + PAUSE_S:  # the EEG was faulty: ask afresh
            self._pause(now_s)

    def _pause(self, now_s: float) -> None:
        resting = self._rest_odds / (1 + self._rest_odds) > RESTING
        self.gave_up = resting or self._asked >= MAX_QUESTIONS
        best = int(self._belief.argmax())
        self.candidate = self.options[best] if self._belief[best] >= CONFIRM_FROM else None
        self._sides = None
        self._show(self._marked([None] * len(self.options)), "Relax.", "", now_s)

    def _ask(self, now_s: float) -> None:
        self._asked += 1
        self._sides = self._share_out()
        self._uses[np.arange(len(self.options)), self._sides] += 1
        marked = self._marked([self._commands[side] for side in self._sides])
        hint = "Do what the sign on your choice shows."
        self._show(marked, hint, read_out(marked), now_s)

    def _share_out(self) -> Integers:
        """Return each option's class, the likeliest first to the side with the least belief.

        The sides then go to the classes that their options have had least, so that a decoder
        which leans one way favours no option.
        """
        ways = len(self._commands)
        sides, held = np.zeros(len(self.options), int), np.zeros(ways)
        for index in np.argsort(-self._belief, kind="stable"):
            sides[index] = held.argmin()
            held[sides[index]] += self._belief[index]
        turns = [(sides + turn) % ways for turn in range(ways)]
        return min(turns, key=lambda own: float(self._belief @ self._uses[range(len(own)), own]))

    def _marked(self, commands: Sequence[Command | None]) -> list[Option]:
        return [
            replace(option, command=command, belief=round(float(belief), 3))
            for option, command, belief in zip(self.options, commands, self._belief, strict=True)
        ]


def _rest_likelihood(rest_probability: float | None) -> float:
    """Return how much better rest explains an answer than the classes do, taken together."""
    if rest_probability is None:
        return 1.0
    odds = rest_probability / max(1 - rest_probability, 1e-9)
    return min(max(odds, REST_ODDS[0]), REST_ODDS[1])
