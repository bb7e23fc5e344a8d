"""What the ways of choosing share: a list of options in, and one confirmed option out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.commands import Command, Intent

SPOKEN_CHARACTERS_PER_S = 12.0
"""About 130 words a minute, which is slower than a browser's usual voice."""
NO = Option("no", label="No")


class Chooser(ABC):
    """Asks until one option is confirmed, or the rider seems not to be answering."""

    method: str

    def __init__(self, options: Sequence[Option], settings: MenuSettings) -> None:
        self.options = tuple(options)
        self._settings = settings
        self.shown: tuple[Option, ...] = ()
        self.candidate: Option | None = None
        """The option that is being confirmed."""
        self.hint = self.speech = ""
        self.screens = 0
        """How often what is shown has changed."""
        self._shown_s = self._told_s = 0.0
        self.chosen: Option | None = None
        self.gave_up = False

    @abstractmethod
    def hear(self, intent: Intent, now_s: float) -> None:
        """Take a decoder step."""

    @abstractmethod
    def tick(self, now_s: float) -> None:
        """Let time pass."""

    def _show(self, options: Iterable[Option], hint: str, speech: str, now_s: float) -> None:
        self.shown, self.hint, self.speech = tuple(options), hint, speech
        self.screens += 1
        self._shown_s = now_s
        self._told_s = now_s + self._settings.speak * len(speech) / SPOKEN_CHARACTERS_PER_S

    def _confirm(self, candidate: Option, yes: Command, no: Command | None, now_s: float) -> None:
        self.candidate = candidate
        answers = [replace(candidate, label="Yes", command=yes), replace(NO, command=no)]
        hint = "" if no else "Wait, for no."
        self._show(answers, hint, f"{question(candidate)} {read_out(answers)}", now_s)

    def _is_fresh(self, intent: Intent, now_s: float) -> bool:
        """Return whether all the EEG behind a command came after the rider could see this."""
        return now_s - (intent.span_s or 0.0) >= self._shown_s


def question(candidate: Option) -> str:
    """Return the words that ask for confirmation."""
    return f"Go to {candidate.name}?" if candidate.kind == "place" else f"{candidate.label}?"


def read_out(options: Iterable[Option]) -> str:
    """Return the options as they are spoken, under the command that picks each."""
    groups: dict[Command, list[str]] = {}
    for option in options:
        if option.command:
            groups.setdefault(option.command, []).append(option.label)
    return " ".join(f"{', '.join(labels)}: {command}." for command, labels in groups.items())
