"""Whether the rider has a way to stop the chair."""

import math

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_interfaces.commands import Command, Intent

NO_STOP_TRAVEL_M = 1.5
NO_STOP = (
    f"The rider has no stop command, so one command moves the chair {NO_STOP_TRAVEL_M:g} m at most"
)
LIGHTS_TIMEOUT_S = 0.7


class StopCheck:
    """Limits travel for a decoder with no stop, and forbids it while its lights are lost."""

    def __init__(self, *, real_base: bool) -> None:
        self._real_base = real_base
        self._needs_lights = False
        self._lit_until_s = math.inf  # a rider may have lights that no screen knows of
        self.max_travel_m = math.inf
        """How far one command may move the chair."""

    @property
    def leash(self) -> str:
        """Why travel is limited; empty if it is not."""
        return NO_STOP if self.max_travel_m < math.inf else ""

    def on_intent(self, intent: Intent) -> None:
        """Note what the decoder says of itself. One that says nothing changes nothing."""
        if intent.commands:
            has_stop = Command.STOP in intent.commands
            self.max_travel_m = math.inf if has_stop or not self._real_base else NO_STOP_TRAVEL_M
            self._needs_lights = intent.flicker

    def on_lights(self, now_s: float, *, shown: bool) -> None:
        """Take the screen's word on whether the rider can see the flicker."""
        if shown:
            self._lit_until_s = now_s + LIGHTS_TIMEOUT_S
        elif self._lit_until_s < math.inf:
            self._lit_until_s = -math.inf

    def cause(self, now_s: float) -> Reason | None:
        """Return why the rider may not drive, if they may not."""
        return reasons.LIGHTS_LOST if self._needs_lights and now_s > self._lit_until_s else None
