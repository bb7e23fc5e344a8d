"""Which way of choosing suits a decoder."""

from collections.abc import Sequence
from typing import NamedTuple

from bci_wheelchair_control.menu.chooser import Chooser
from bci_wheelchair_control.menu.direct import DirectChoice
from bci_wheelchair_control.menu.questions import CuedQuestions
from bci_wheelchair_control.menu.scanning import Scanning
from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.commands import Command, Intent

DIRECTIONS = (Command.LEFT, Command.FORWARD, Command.RIGHT, Command.BACK)
"""In the order in which the page shows them."""


class Abilities(NamedTuple):
    """What a decoder says that it can do."""

    commands: tuple[Command, ...]
    classes: tuple[Command, ...]
    """The directions that it gives probabilities for, which cued questions need."""
    fit_to_steer: bool
    targets: int
    is_listed: bool
    """Whether the decoder named its commands."""

    @classmethod
    def of(cls, intent: Intent, before: "Abilities | None") -> "Abilities":
        """Read an intent. A program that does not say has the commands of a joystick."""
        commands = intent.commands or (Command.STOP, *DIRECTIONS[:3])
        fit = intent.fit_for is None or "steering" in intent.fit_for
        classes = tuple(command for command in DIRECTIONS if command in intent.probabilities)
        if not classes and before and before.commands == commands:
            classes = before.classes  # a window that is faulty or not yet full has none
        return cls(commands, classes, fit, intent.targets, bool(intent.commands))

    @property
    def directions(self) -> list[Command]:
        """The commands that can stand for an answer."""
        return [command for command in DIRECTIONS if command in self.commands]

    @property
    def steers(self) -> bool:
        """Whether the rider can steer by commands alone."""
        return self.fit_to_steer and len(self.directions) >= 3

    def needs_cues(self, method: str) -> bool:
        """Return whether this `MenuSettings.method` comes down to cued questions."""
        is_weak = not self.steers or len(self.classes) == 2
        return len(self.classes) >= 2 and (method == "cued" or (method == "auto" and is_weak))


def open_chooser(
    options: Sequence[Option],
    abilities: Abilities,
    settings: MenuSettings,
    now_s: float,
    *,
    favour_first: bool,
) -> Chooser:
    """Return the quickest chooser that the decoder can work, or the one that the settings name."""
    directions, classes, method = abilities.directions, abilities.classes, settings.method
    if abilities.needs_cues(method):
        return CuedQuestions(options, settings, now_s, commands=classes, favour_first=favour_first)
    if method != "scanning" and len(directions) >= 2:
        one_look = abilities.targets >= len(options)
        return DirectChoice(
            options,
            settings,
            now_s,
            commands=directions,
            one_look=one_look,
            favour_first=favour_first,
        )
    yes = Command.FORWARD if Command.FORWARD in directions else directions[0]
    # Attention, which alone has `faster`, says stop whenever it lapses: that is no switch.
    stop_is_switch = Command.STOP in abilities.commands and Command.FASTER not in abilities.commands
    return Scanning(
        options, settings, now_s, switch=Command.STOP if stop_is_switch else yes, yes=yes
    )
