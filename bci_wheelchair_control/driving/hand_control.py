"""Driving by gamepad, for a carer or for a rider who can."""

import math
from collections.abc import Sequence

from bci_wheelchair_control.core.watchdog import MAX_AGE_S, MAX_LEAD_S
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.settings import HandSettings, SafetySettings

TIMEOUT_S = 0.3
OVERRIDE_AFTER_S = 2.0
"""Long enough that a hand which grips both shoulder buttons has not done it by accident."""
OVERRIDE_FRACTION = 0.2
"""Of the top speeds."""


class HandControl:
    """In charge for as long as the dead-man button is held and the gamepad keeps reporting."""

    def __init__(self, settings: HandSettings, limits: SafetySettings) -> None:
        self._settings = settings
        self._limits = limits
        self._held_until_s = -math.inf
        self._override_from_s = math.inf
        self._velocity = Velocity()
        self._must_centre = True  # a stick that was already held when the node started
        self.is_faulty = False
        """Whether the latest message was mistimed or senseless."""

    def on_joy(
        self, axes: Sequence[float], buttons: Sequence[int], now_s: float, age_s: float = 0.0
    ) -> None:
        """Take the gamepad's state."""
        settings = self._settings
        held = _is_pressed(buttons, settings.deadman_button)
        insists = held and _is_pressed(buttons, settings.override_button)
        if not (insists and self.is_held(now_s)):
            self._override_from_s = math.inf
        elif settings.override_button != settings.deadman_button:
            self._override_from_s = min(self._override_from_s, now_s + OVERRIDE_AFTER_S)
        if -math.inf < self._held_until_s < now_s:
            self.interrupt()  # the link dropped with the button held
        self._held_until_s = now_s + TIMEOUT_S if held else -math.inf
        forward, left = (
            self._axis(axes, settings.linear_axis),
            self._axis(axes, settings.angular_axis),
        )
        self.is_faulty = not (-MAX_LEAD_S <= age_s <= MAX_AGE_S and math.isfinite(forward + left))
        if self.is_faulty:
            self.interrupt()
            return
        if not held or forward == left == 0:
            self._must_centre = False
        top_speed_m_s = self._limits.max_speed_m_s * (settings.reverse_factor if forward < 0 else 1)
        asked = Velocity(forward * top_speed_m_s, left * self._limits.max_turn_rad_s)
        self._velocity = Velocity() if self._must_centre else asked

    def is_held(self, now_s: float) -> bool:
        """Whether the hand control overrides the rider."""
        return now_s <= self._held_until_s

    def asks_to_override(self, now_s: float) -> bool:
        """Whether both buttons have been held for long enough to drive without a range sensor."""
        return self.is_held(now_s) and now_s >= self._override_from_s

    @property
    def velocity(self) -> Velocity:
        """What the stick asks for."""
        return self._velocity

    @property
    def crawl(self) -> Velocity:
        """What the stick asks for during an override."""
        top_m_s = OVERRIDE_FRACTION * self._limits.max_speed_m_s
        linear_m_s, angular_rad_s = self._velocity
        return Velocity(max(-top_m_s, min(top_m_s, linear_m_s)), angular_rad_s * OVERRIDE_FRACTION)

    def interrupt(self) -> None:
        """After a forced stop, ignore the stick until it has been centred or let go."""
        self._must_centre, self._velocity = True, Velocity()

    def _axis(self, axes: Sequence[float], index: int) -> float:
        value = float(axes[index]) if index < len(axes) else math.nan
        if not abs(value) <= 1:
            return math.nan
        dead_zone = self._settings.dead_zone
        return math.copysign(max(0.0, abs(value) - dead_zone) / (1 - dead_zone), value)


def _is_pressed(buttons: Sequence[int], index: int) -> bool:
    return index < len(buttons) and bool(buttons[index])
