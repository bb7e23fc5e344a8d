"""Whether the rider has a way to stop the chair."""

import math

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_interfaces.commands import Command, Intent

NO_STOP_TRAVEL_M = 1.5
TRAVEL_LIMIT = Reason(
    "travel_limit",
    f"The rider has no stop command, so one command moves the chair {NO_STOP_TRAVEL_M:g} m at most",
    "Add a way to stop, such as blinks.",
)
LIGHTS_TIMEOUT_S = 0.7


class StopCheck:
    """Limits travel for a decoder with no stop, and forbids it while its lights are not shown.

    Args:
        real_base: Whether the chair is physical.
        waits_for_lights: Whether the lights are the page's. They are, once it has shown them.
    """

    def __init__(self, *, real_base: bool, waits_for_lights: bool) -> None:
        self._real_base, self.waits_for_lights = real_base, waits_for_lights
        self._needs_lights = False
        self._lit_until_s = -math.inf
        self.max_travel_m = math.inf
        """How far one command may move the chair."""

    def on_intent(self, intent: Intent) -> None:
        """Note what the decoder says of itself. One that says nothing changes nothing."""
        self._needs_lights = intent.flicker or (self._needs_lights and not intent.commands)
        if intent.commands:
            has_stop = Command.STOP in intent.commands
            self.max_travel_m = math.inf if has_stop or not self._real_base else NO_STOP_TRAVEL_M

    def on_lights(self, now_s: float, *, shown: bool) -> None:
        """Take the screen's word on whether the rider can see the flicker."""
        self.waits_for_lights |= shown
        self._lit_until_s = now_s + LIGHTS_TIMEOUT_S if shown else -math.inf

    def cause(self, now_s: float) -> Reason | None:
        """Return why the rider may not drive, if they may not."""
        is_dark = self.waits_for_lights and now_s > self._lit_until_s
        return reasons.LIGHTS_LOST if self._needs_lights and is_dark else None
