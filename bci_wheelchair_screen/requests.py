"""All that a page can ask for. None of it can set a chair moving."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, Protocol

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Edit, PlacesState
from bci_wheelchair_control.messages.state import ChairState, Mode
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.marks import Mark
from bci_wheelchair_interfaces.status import Level
from bci_wheelchair_screen import guide
from bci_wheelchair_screen.board import Board
from bci_wheelchair_screen.floor import Picture
from bci_wheelchair_screen.lights import LED_BASES, Lights
from bci_wheelchair_screen.stopping import NOT_DRIVING, Outcome, StopCheck
from bci_wheelchair_screen.targets import Target, led_frequencies_hz, rider_targets

STOP_GAP_S = 0.1
"""A flood of presses must not become a flood for the control node."""
STEP_FRESH_S = 3.0
LISTEN_ON_S = 5.0
"""How long after the last page or STOP the node goes on listening to the chair."""


class Chair(Protocol):
    """The handler's whole reach into the graph."""

    def listen(self, wanted: bool) -> None:
        """Subscribe to what the page shows, or unsubscribe."""

    def send_stop(self) -> None:
        """Call `emergency_stop`."""

    def send_reset(self) -> None:
        """Call `reset`."""

    def light_leds(self, frequencies_hz: list[float]) -> None:
        """Publish on `led_frequencies`."""

    def send_choice(self, name: str) -> None:
        """Answer a calibration."""

    def send_park(self, parked: bool) -> None:
        """Call `park` or `wake`."""

    def send_edit(self, edit: Edit) -> None:
        """Publish on `map_edit`."""

    def send_mark(self, mark: Mark) -> None:
        """Publish on `marks`."""

    def send_pose(self, pose: Pose) -> None:
        """Publish on `initialpose`."""


class RequestHandler:
    """Lives on the node's thread, to which the server hands each request."""

    def __init__(self, chair: Chair, targets: Sequence[Target], floor: dict[str, Any]) -> None:
        self.board = Board()
        self.stop_check = StopCheck()
        self.lights = Lights()
        self.floor = floor
        self.pictures: dict[str, Picture] = {}
        self.places: PlacesState | None = None
        self.menu_codes: Sequence[str] = ()
        self._chair = chair
        self._targets = targets
        self._added_stop = rider_targets([], ["blink:stop"])
        """The decoder adds this by itself on a real base."""
        self._step: guide.Step | None = None
        self._step_s = self._stopped_s = self._wanted_s = -math.inf

    def on_step(self, step: guide.Step | None, now_s: float) -> None:
        """Take a calibration's step."""
        if step:
            self._step, self._step_s, self._targets = step, now_s, step.targets

    def on_state(self, state: ChairState, now_s: float) -> None:
        """Take `chair_state`."""
        self.board.on_state(state, now_s)
        self.stop_check.on_latch(now_s, engaged=state.mode is Mode.EMERGENCY_STOP)

    def tick(self, now_s: float) -> None:
        """Repeat a STOP until it is heard, and stop listening when nobody watches."""
        if self.stop_check.is_unanswered:
            self._chair.send_stop()
        if now_s - self._wanted_s > LISTEN_ON_S:
            self._chair.listen(False)

    def look(self, request: dict[str, Any], had_rows: int, now_s: float) -> dict[str, Any]:
        """Return all that a page shows now, with the EEG rows that it has not had."""
        self._want(now_s)
        self.lights.on_display(request.get("display"), now_s)
        state = self.board.snapshot(now_s)
        step, base = self._live_step(now_s), self.board.status("base", now_s)
        coded = any(target.code for target in self._targets)  # LEDs cannot show codes
        has_leds = bool(base and base.values.get("base") in LED_BASES)
        offers = ["screen", *["leds"] * (has_leds and not coded)]
        if step:
            offers = [step.stimulus] * bool(step.stimulus)
        targets = self._targets
        if targets and not step and Command.STOP in state.get("commands", ()):
            has_stop = any(target.command == Command.STOP for target in targets)
            targets = targets if has_stop else [*self._added_stop, *targets]
        outcome = self.stop_check.outcome(now_s)
        guided = step.to_builtins() if step else None
        return state | {
            "eeg": self.board.traces.since(had_rows) if request.get("eeg") else None,
            "eeg_rows": self.board.traces.count,
            "stop": outcome and outcome._asdict(),
            "targets": list(map(dataclasses.asdict, targets)),
            "menu_codes": self.menu_codes,
            "lights": {
                "in_use": self.shows_lights(now_s),
                "consent": self.lights.consent,
                "offers": offers if any(target.is_lit for target in self._targets) else [],
                "wanted": step.lit if step else self._step is None,
            },
            "guide": guided,
            "pictures": {layer: picture.placing for layer, picture in self.pictures.items()},
            "places": self.places and self.places.to_builtins(),
            "menu": (guided or state["chair_state"] or {}).get("menu"),
        }

    def shows_lights(self, now_s: float) -> bool:
        """Return whether the rider has lights to look at, as far as this node has lit them."""
        return self.lights.mode == "leds" or self.lights.is_in_view(now_s)

    def stop(self, now_s: float) -> None:
        """Stop the chair. The lights go out too, since the cause may be a seizure."""
        self._want(now_s)
        if now_s - self._stopped_s < STOP_GAP_S:
            return
        self._stopped_s = now_s
        self._chair.send_stop()
        step = self._live_step(now_s)
        if not step or (step.stage == "practice" and not step.menu):
            self.stop_check.ask(now_s)
        self.switch_lights("off")

    def stop_outcome(self, now_s: float) -> Outcome:
        """Return what has come of the last STOP."""
        if outcome := self.stop_check.outcome(now_s):
            return outcome
        return NOT_DRIVING if self._step else Outcome("failed", "STOP has been released again.")

    def reset(self, now_s: float) -> None:
        """Release the latch. The chair then waits for a new command from the rider."""
        chair = self.board.chair(now_s)
        if not (chair and chair.needs_reset) or self.stop_check.is_unanswered:
            raise InputError("there is no emergency stop to release")
        self._stopped_s = -math.inf
        self._chair.send_reset()

    def switch_lights(self, mode: str) -> str:
        """Take consent or its withdrawal, and return the consent's name."""
        self.lights.switch(mode)
        self._chair.light_leds(led_frequencies_hz(self._targets if mode == "leds" else ()))
        self._chair.send_choice(guide.WITHDRAW if mode == "off" else guide.CONSENT)
        return self.lights.consent

    def choose(self, name: str, now_s: float) -> None:
        """Take one of the choices that a calibration offers."""
        step = self._live_step(now_s)
        if not step or name not in step.choices:
            raise InputError("that choice is not on offer")
        self._chair.send_choice(name)

    def park(self, parked: bool) -> None:
        """Park the chair or wake it. A woken chair waits for the rider."""
        self._chair.send_park(parked)

    def edit(self, edit: Edit) -> None:
        """Pass a carer's change to the places on. Its answer comes in `places`."""
        self._require_map()
        self._chair.send_edit(edit)

    def mark(self, mark: Mark, now_s: float) -> None:
        """Pass an experimenter's mark on to the bag."""
        recorder = self.board.status("recorder", now_s)
        if not recorder or recorder.level >= Level.ERROR:
            raise InputError("no bag is being recorded")
        self._chair.send_mark(mark)

    def locate(self, pose: Pose) -> None:
        """Pass on a carer's word of where the chair stands."""
        self._require_map()
        self._chair.send_pose(pose)

    def _require_map(self) -> None:
        if self.places is None:
            raise InputError("the chair has no map: start it with --map and --places")

    def _want(self, now_s: float) -> None:
        self._wanted_s = now_s
        self._chair.listen(True)

    def _live_step(self, now_s: float) -> guide.Step | None:
        return self._step if now_s - self._step_s < STEP_FRESH_S else None
