"""The menu: what it asks in each of the chair's modes, and what the rider has confirmed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from bci_wheelchair_control.menu.chooser import Chooser, question
from bci_wheelchair_control.menu.fitting import Abilities, open_chooser
from bci_wheelchair_control.menu.questions import CuedQuestions
from bci_wheelchair_control.messages.menu import MenuView, Option
from bci_wheelchair_control.messages.state import Mode
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.commands import Command, Intent

STEER = Option("steer", label="Steer")
LOOK = Option("look", label="Turn to look round")
REST = Option("park", label="Rest")
MOVES = (
    Option("move", Command.FORWARD.value, "Go ahead"),
    Option("move", Command.LEFT.value, "Go left"),
    Option("move", Command.RIGHT.value, "Go right"),
    Option("move", Command.BACK.value, "Go back"),
    Option("menu", label="Places"),
    REST,
)
WAKE = Option("wake", label="Wake")
WAKING_CERTAINTY = 0.999
"""Higher than a choice needs, since these questions go on for as long as the rider rests."""
FILLING_S = 1.0
LINGERING_S = 1.5
"""The effort that said yes may go on this long, and is no wish to stop."""
STOP_SETTLES_S = 3.0
"""A stop is often given twice, and the second is not a wish for the menu."""


class Act(NamedTuple):
    """What the supervisor is asked to do."""

    kind: str
    """`place`, `move`, `look`, `steer`, `menu`, `park` or `wake`."""
    name: str = ""
    """The place, or the command of a move."""


class Menu:
    """Turns intents into confirmed choices. It is handed its time, and moves nothing itself.

    Args:
        settings: How to ask.
        mode: Returns the chair's mode. Call `restart` whenever that changes.
    """

    def __init__(
        self, settings: MenuSettings, mode: Callable[[], Mode] = lambda: Mode.MENU
    ) -> None:
        self._settings, self._mode = settings, mode
        self._has_places = False
        self._offered: tuple[Option, ...] = ()
        self._abilities: Abilities | None = None
        self._chooser: Chooser | None = None
        self._lists_moves = self._chose_to_steer = self._goes_on = False
        self._yes: Command | None = None
        """The command that answered last."""
        self._busy_s = self._entered_s = 0.0
        self._screens = 0

    @property
    def exists(self) -> bool:
        """Stop alone starts nothing, and a program that does not list its commands just steers."""
        method, able = self._settings.method, self._abilities
        is_able = not able or (bool(able.directions) and (able.is_listed or method != "auto"))
        return self._has_places and method != "off" and is_able

    @property
    def lets_steer(self) -> bool:
        """Whether commands are the wheels', and not the menu's."""
        return self._mode() is Mode.STEERING and (self._chose_to_steer or not self.exists)

    @property
    def stops_on_any_command(self) -> bool:
        """For a rider with no `stop`, any command ends what was confirmed."""
        is_going = self._mode() in (Mode.TRIP, Mode.STEERING) and not self.lets_steer
        return bool(is_going and self._abilities and Command.STOP not in self._abilities.commands)

    @property
    def serial(self) -> int:
        """Goes up whenever what is asked changes."""
        return self._screens + (self._chooser.screens if self._chooser else 0)

    def is_lingering(self, command: Command | None, eeg_from_s: float) -> bool:
        """Return whether a command is only what is left of the last yes."""
        is_same = self.exists and self._yes in (None, command)
        return is_same and eeg_from_s < self._entered_s + LINGERING_S

    def offer(
        self,
        places: Sequence[str] | None,
        now_s: float,
        *,
        resume: str = "",
        can_move: bool = True,
        can_look: bool = False,
    ) -> None:
        """Take the places within reach, or None if the chair has none at all.

        The place of a trip that was cut short, `resume`, comes first.
        """
        names = sorted(places or (), key=lambda name: name != resume) if can_move else []
        options = (Option("place", n, f"Go on to {n}" if n == resume else n) for n in names)
        offered = (*options, *[LOOK] * can_look, *[STEER] * can_move, REST)
        before = self._has_places, self._offered
        self._has_places, self._offered, self._goes_on = (
            places is not None,
            offered,
            resume in names,
        )
        self._lists_moves &= can_move
        if before != (self._has_places, offered) and self._mode() in (Mode.MENU, Mode.PARKED):
            self.restart(now_s)

    def restart(self, now_s: float) -> None:
        """Ask afresh, so that no choice rests on answers from before now."""
        self._screens, self._chooser, self._entered_s = self.serial + 1, None, now_s
        mode, able = self._mode(), self._abilities
        self._chose_to_steer &= mode is Mode.STEERING
        self._lists_moves &= mode in (Mode.MENU, Mode.STEERING)
        if not (able and self.exists):
            return
        if mode is Mode.PARKED and not able.fit_to_steer and able.needs_cues(self._settings.method):
            # Such a decoder may never give the commands that wake the chair.
            strict = replace(self._settings, certainty=WAKING_CERTAINTY, speak=False)
            self._chooser = CuedQuestions([WAKE], strict, now_s, commands=able.classes)
        elif mode is Mode.MENU:
            options = MOVES if self._lists_moves else self._offered
            goes_on = self._goes_on and not self._lists_moves
            self._chooser = open_chooser(options, able, self._settings, now_s, favour_first=goes_on)

    def hear(self, intent: Intent, now_s: float) -> Act | None:
        """Take a decoder step, and return what the rider has just confirmed, if anything."""
        able = Abilities.of(intent, self._abilities)
        is_plain = able.classes or not intent.window_s or (able.steers and intent.flicker)
        if not (self._abilities or is_plain) and intent.time_s < intent.window_s + FILLING_S:
            return None  # only a full window shows whether there are classes to ask with
        before, self._abilities = self._abilities, able
        if able != before:
            self.restart(now_s)
        if intent.command is Command.STOP and self.opens_on_stop(now_s):
            return Act("menu")
        if self._chooser:
            self._chooser.hear(intent, now_s)
            self._yes = intent.command
        return self._conclude(now_s)

    def opens_on_stop(self, now_s: float) -> bool:
        """Return whether a `stop` would bring the menu back."""
        return self.exists and self.lets_steer and now_s - self._busy_s > STOP_SETTLES_S

    def tick(self, now_s: float, *, busy: bool = False) -> Act | None:
        """Let time pass. The chair is `busy` while it carries out a command."""
        if busy:
            self._busy_s = now_s
        elif self._mode() is Mode.STEERING and self.exists:
            is_over = not self._chose_to_steer or now_s - self._busy_s > self._settings.return_s
            return Act("menu") if is_over else None
        if self._chooser:
            self._chooser.tick(now_s)
        return self._conclude(now_s)

    def view(self, goal: str = "", notice: str = "") -> MenuView:
        """Return what the rider sees, given the place being driven to and what has happened."""
        chooser, mode, speak = self._chooser, self._mode(), self._settings.speak
        if not chooser:
            is_open = self.exists and mode in (Mode.TRIP, Mode.STEERING, Mode.HAND)
            phase = "closed" if not is_open else "steering" if self.lets_steer else "going"
            goal = goal if is_open else ""
            prompt = f"Going to {goal}" if goal else ""
            hint = "Wait, or stop again, for the menu." if phase == "steering" else ""
            return MenuView(phase, "", prompt, hint, "", (), goal, self.serial, prompt, speak)
        if mode is Mode.PARKED:
            hint = "To wake the chair, do what the sign shows each time."
            return MenuView("waking", "cued", "Parked", hint, "", chooser.shown, "", self.serial)
        candidate, opening = chooser.candidate, "Which way?" if self._lists_moves else "Where to?"
        return MenuView(
            "confirming" if candidate else "choosing",
            chooser.method,
            question(candidate) if candidate else opening,
            chooser.hint,
            notice,
            chooser.shown,
            candidate.name if candidate and candidate.kind == "place" else "",
            self.serial,
            chooser.speech,
            speak,
        )

    def _conclude(self, now_s: float) -> Act | None:
        chooser = self._chooser
        chosen = chooser and (chooser.chosen or (REST if chooser.gave_up else None))
        if not chosen:
            return None
        steers = bool(self._abilities and self._abilities.steers)
        is_listing = chosen.kind == "steer" and not steers
        self._lists_moves = is_listing or chosen.kind == "move"
        self.restart(now_s)
        if is_listing or chosen.kind == "menu" or (chosen is REST and self._mode() is Mode.PARKED):
            return None
        self._chose_to_steer, self._busy_s = chosen.kind == "steer", now_s
        return Act(chosen.kind, chosen.name)
