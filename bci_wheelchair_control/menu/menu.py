"""The menu's course: choose, confirm, go, and choose again."""

from dataclasses import replace
from typing import NamedTuple

from bci_wheelchair_control.menu.chooser import Chooser, question
from bci_wheelchair_control.menu.fitting import Abilities, open_chooser
from bci_wheelchair_control.menu.questions import CuedQuestions
from bci_wheelchair_control.menu.settings import MenuSettings
from bci_wheelchair_control.messages.menu import MenuView, Option
from bci_wheelchair_control.messages.places import PlacesState, Trip
from bci_wheelchair_interfaces.commands import Command, Intent

STEER = Option("steer", label="Steer")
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
    """What the chair is to do."""

    kind: str
    """`place`, `move`, `park` or `wake`."""
    name: str = ""
    """The place, or the command of a move."""


class Menu:
    """Turns intents into confirmed choices. It is handed its time, and moves nothing itself."""

    def __init__(self, settings: MenuSettings) -> None:
        self._settings = settings
        self._places: PlacesState | None = None
        self._abilities: Abilities | None = None
        self._chooser: Chooser | None = None
        self._phase = "choosing"
        self._lists_moves = False
        self._goal = ""
        """The place of the last trip, until it is reached."""
        self._is_bound_there = False
        self._yes: Command | None = None
        """The command that answered last."""
        self._busy_s = self._entered_s = 0.0
        self._screens = 0

    @property
    def takes_commands(self) -> bool:
        """Whether commands are the menu's, and so must not steer."""
        return self._exists and self._phase in ("choosing", "going")

    @property
    def is_asking(self) -> bool:
        """Whether the rider is being asked to choose."""
        return self._phase == "choosing" and self._chooser is not None

    def is_answer(self, command: Command | None, eeg_from_s: float) -> bool:
        """Return whether a command is the menu's, or only what is left of the yes to Steer."""
        until_s = self._entered_s + LINGERING_S * (command is self._yes)
        return self.takes_commands or (self._phase == "steering" and eeg_from_s < until_s)

    def means_stop(self, intent: Intent, now_s: float) -> bool:
        """Return whether an intent stops a trip. For a rider with no `stop`, any command does."""
        is_new = now_s - (intent.span_s or 0.0) > self._entered_s + LINGERING_S
        has_stop = not self._abilities or Command.STOP in self._abilities.commands
        # A program's trip counts too, but where there is no menu, commands steer a moving chair.
        is_on_a_trip = bool(self._places and self._places.trip in (Trip.DRIVING, Trip.YIELDING))
        is_going = is_on_a_trip or (self._exists and self._phase == "going")
        return bool(intent.command) and is_going and is_new and not has_stop

    def on_places(self, places: PlacesState, now_s: float) -> None:
        """Take the navigator's word on the places and the trip. There is no menu before that."""
        self._places = places
        if self._phase != "going":
            self._forget_goal_if_reached()
        elif places.trip is Trip.DRIVING:
            self._goal, self._is_bound_there = places.goal, True  # it may be a program's
        offered = self._chooser.options if self._chooser else ()
        if self._phase == "choosing" and (offered != self._options() or not self._exists):
            self._enter(self._phase, now_s)

    def forget_answers(self, now_s: float) -> None:
        """Start the choice again, so that none rests on answers from before an emergency stop."""
        self._enter(self._phase, now_s)

    def hear(self, intent: Intent, now_s: float) -> Act | None:
        """Take a decoder step, and return what the rider has just confirmed, if anything."""
        able = Abilities.of(intent, self._abilities)
        is_plain = able.classes or not intent.window_s or (able.steers and intent.flicker)
        if not (self._abilities or is_plain) and intent.time_s < intent.window_s + FILLING_S:
            return None  # only a full window shows whether there are classes to ask with
        before, self._abilities = self._abilities, able
        if able != before:
            self._enter(self._phase, now_s)
        is_settled = now_s - self._busy_s > STOP_SETTLES_S
        if self._phase == "steering" and intent.command is Command.STOP and is_settled:
            self._open(now_s)
        elif self._chooser:
            self._chooser.hear(intent, now_s)
            self._yes = intent.command
        return self._conclude(now_s)

    def tick(self, now_s: float, *, busy: bool, parked: bool = False) -> Act | None:
        """Let time pass, and return `park` if the menu has given up.

        Args:
            now_s: Monotonic time.
            busy: Whether the chair is carrying out a command or a trip.
            parked: Whether it is parked. The menu opens when it wakes.
        """
        if parked != (self._phase == "closed"):
            self._lists_moves = False
            self._enter("closed" if parked else "choosing", now_s)
        if busy:
            self._busy_s = now_s
            if self._phase == "choosing":  # a carer or a program has set it going
                self._is_bound_there = False
                self._enter("going", now_s)
        elif self._phase == "going":
            self._forget_goal_if_reached()
            self._enter("choosing", now_s)
        elif self._phase == "steering" and now_s - self._busy_s > self._settings.return_s:
            self._open(now_s)
        if self._chooser:
            self._chooser.tick(now_s)
        return self._conclude(now_s)

    def view(self) -> MenuView:
        """Return what the rider sees now."""
        chooser, speak = self._chooser, self._settings.speak
        if not chooser:
            phase = self._phase if self._exists and self._phase != "choosing" else "closed"
            goal = self._goal if phase == "going" and self._is_bound_there else ""
            prompt = f"Going to {goal}" if goal else ""
            hint = "Wait, or stop again, for the menu." if phase == "steering" else ""
            return MenuView(
                phase,
                "",
                prompt,
                hint,
                place=goal,
                serial=self._screens,
                speech=prompt,
                speak=speak,
            )
        serial, candidate = self._screens + chooser.screens, chooser.candidate
        if self._phase == "closed":
            hint = "To wake the chair, do what the sign shows each time."
            return MenuView("waking", "cued", "Parked", hint, options=chooser.shown, serial=serial)
        opening = "Which way?" if self._lists_moves else "Where to?"
        return MenuView(
            "confirming" if candidate else "choosing",
            chooser.method,
            question(candidate) if candidate else opening,
            chooser.hint,
            self._notice(),
            chooser.shown,
            candidate.name if candidate and candidate.kind == "place" else "",
            serial,
            chooser.speech,
            speak,
        )

    @property
    def _exists(self) -> bool:
        """Stop alone starts nothing, and a program that does not list its commands just steers."""
        method, able = self._settings.method, self._abilities
        is_able = not able or (bool(able.directions) and (able.is_listed or method != "auto"))
        return bool(self._places and self._places.places) and method != "off" and is_able

    def _open(self, now_s: float) -> None:
        self._lists_moves = False
        self._enter("choosing", now_s)

    def _forget_goal_if_reached(self) -> None:
        if self._places and (self._places.trip, self._places.goal) == (Trip.ARRIVED, self._goal):
            self._goal = ""

    def _enter(self, phase: str, now_s: float) -> None:
        if phase != self._phase or self._chooser:
            self._screens += 1 + (self._chooser.screens if self._chooser else 0)
        self._phase, self._chooser, self._entered_s = phase, None, now_s
        able = self._abilities
        if not (able and self._exists):
            return
        if phase == "closed" and not able.fit_to_steer and able.needs_cues(self._settings.method):
            # Such a decoder may never give the commands that wake the chair.
            strict = replace(self._settings, certainty=WAKING_CERTAINTY, speak=False)
            self._chooser = CuedQuestions([WAKE], strict, now_s, commands=able.classes)
        elif phase == "choosing":
            options = self._options()
            goes_on = options[0].kind == "place" and options[0].name == self._goal
            self._chooser = open_chooser(options, able, self._settings, now_s, favour_first=goes_on)

    def _options(self) -> tuple[Option, ...]:
        if self._lists_moves:
            return MOVES
        state = self._places or PlacesState()
        names = [name for name in state.places if name not in state.unreachable and not state.lost]
        names.sort(key=lambda name: name != self._goal)
        labels = {name: f"Go on to {name}" if name == self._goal else name for name in names}
        return (*(Option("place", name, label) for name, label in labels.items()), STEER, REST)

    def _notice(self) -> str:
        state = self._places or PlacesState()
        if state.lost:
            return state.lost
        if state.trip is Trip.ARRIVED:
            return f"Arrived at {state.goal}."
        return state.problem if state.trip is Trip.FAILED else ""

    def _conclude(self, now_s: float) -> Act | None:
        chooser = self._chooser
        chosen = chooser and (chooser.chosen or (REST if chooser.gave_up else None))
        if not chosen:
            return None
        if chosen.kind in ("park", "wake"):
            was_parked = self._phase == "closed"
            self._enter("closed", now_s)
            return None if was_parked and chosen is REST else Act(chosen.kind)
        if chosen.kind in ("place", "move"):
            self._goal, self._is_bound_there = chosen.name if chosen.kind == "place" else "", True
            self._enter("going", now_s)
            return Act(chosen.kind, chosen.name)
        if chosen.kind == "steer" and self._abilities and self._abilities.steers:
            self._busy_s = now_s
            self._enter("steering", now_s)
        else:
            self._lists_moves = chosen.kind == "steer"
            self._enter("choosing", now_s)
        return None
