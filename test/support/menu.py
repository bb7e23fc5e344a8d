"""A rider who reads the menu and answers it, through whatever stands for their EEG."""

from typing import NamedTuple

from bci_wheelchair_control.menu.menu import Act, Menu
from bci_wheelchair_control.messages.state import Mode
from bci_wheelchair_control.settings import MenuSettings

NAMES = ("kitchen", "bedroom", "bathroom", "desk", "front door", "sofa")
STEP_S = 0.1
REACTION_S = {"direct": 1.0, "look": 1.0, "scanning": 0.5, "cued": 0.2, "": 0.0}
"""On top of the reaction in a recorded trial. A cue appears where the rider is already looking."""


class Outcome(NamedTuple):
    act: Act | None
    seconds: float


def open_menu(places=NAMES, mode=Mode.MENU, **settings):
    menu = Menu(MenuSettings(**settings), lambda: mode)
    menu.offer(places, 0.0)
    return menu


def answer(menu, wanted, decode, start_s=0.0, limit_s=300.0):
    """Work the menu until it acts. `decode(option, now_s)` gives intents; `wanted` None rests."""
    serial, read_s, option = None, 0.0, None
    for step in range(1, round(limit_s / STEP_S)):
        now_s = start_s + step * STEP_S
        view = menu.view()
        if view.serial != serial:
            serial, read_s = view.serial, now_s + REACTION_S[view.method]
        if wanted and now_s >= read_s:
            option = view.asks(*wanted)
        acts = [menu.hear(intent, now_s) for intent in decode(option, now_s)]
        if act := next(filter(None, acts), None) or menu.tick(now_s):
            return Outcome(act, now_s - start_s)
    return Outcome(None, now_s - start_s)
