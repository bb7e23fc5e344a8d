"""Practice with the places menu: the chair's own menu, with made-up places and no chair."""

import math
import random
from collections.abc import Callable

from bci_wheelchair_control.menu.menu import Act, Menu
from bci_wheelchair_control.settings import MenuSettings
from bci_wheelchair_interfaces.commands import REST, Intent
from bci_wheelchair_interfaces.recording import Event
from bci_wheelchair_screen.guide import Step

PLACES = ("kitchen", "bedroom", "bathroom", "desk", "sofa", "front door")
ROUNDS = 3


class MenuPractice:
    """Names a place, lets the rider choose it, and cues each answer as a coach would."""

    def __init__(
        self, announce: Callable[[Event], None], chance: random.Random, limit_s: float
    ) -> None:
        self._announce, self._limit_s = announce, limit_s
        self._wanted = chance.sample(PLACES, ROUNDS)
        self._began_s = math.inf
        self._cue = REST
        self._outcome = ""
        self._menu = _open_menu(0.0)
        self.asked = self.right = 0

    @property
    def score(self) -> str:
        """How it is going, in words."""
        return f"{self.right} of {self.asked} places were chosen rightly."

    def is_over(self, now_s: float) -> bool:
        """Return whether every place has been asked for, or the time is up."""
        return self.asked == ROUNDS or now_s - self._began_s > self._limit_s

    def on_intent(self, intent: Intent, now_s: float) -> None:
        """Take a decoder step."""
        self._began_s = min(self._began_s, now_s)
        act = self._menu.hear(intent, now_s) or self._menu.tick(now_s)
        is_astray = not any(o.kind in ("place", "no", "steer") for o in self._menu.view().options)
        if self.asked < ROUNDS and (act or (is_astray and self._menu.view().phase != "closed")):
            is_right = act == Act("place", self._wanted[self.asked])
            self.asked, self.right = self.asked + 1, self.right + is_right
            self._outcome = "That was right. " if is_right else "That one was missed. "
            self._menu = _open_menu(now_s)

    def step(self, now_s: float) -> Step:
        """Return what to show."""
        wanted, view = self._wanted[min(self.asked, ROUNDS - 1)], self._menu.view()
        option = view.asks("place", wanted)
        cue = str(option.command) if option and option.command else REST
        if cue != self._cue:
            self._cue = cue
            self._announce(Event(now_s, 0.0, cue))
        return Step(
            "practice",
            f"Choose: {wanted}",
            view.prompt if view.phase == "confirming" else view.hint,
            detail=f"{self._outcome}Place {min(self.asked + 1, ROUNDS)} of {ROUNDS}.",
            cue="" if cue == REST else cue,
            menu=view,
        )


def _open_menu(now_s: float) -> Menu:
    menu = Menu(MenuSettings())
    menu.offer(PLACES, now_s)
    return menu
