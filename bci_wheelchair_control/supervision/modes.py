"""The one table that says which event leads from which mode to which."""

import enum

from bci_wheelchair_control.messages.state import Mode


class Event(str, enum.Enum):
    """What can change the mode. Faults and being lost are guards, and are not among these."""

    PARK = "park"
    WAKE = "wake"
    STEER = "steer"
    OPEN_MENU = "open menu"
    GO = "go"
    END_TRIP = "end trip"
    GRIP = "grip"
    LET_GO = "let go"
    EMERGENCY_STOP = "emergency stop"
    RESET = "reset"


RESUME = None
"""Leads to `parked` if the chair was or has been parked meanwhile, and otherwise to `menu`."""
_AWAKE = (Mode.MENU, Mode.STEERING, Mode.TRIP)

TRANSITIONS: dict[Event, tuple[tuple[Mode, ...], Mode | None]] = {
    Event.PARK: (_AWAKE, Mode.PARKED),
    Event.WAKE: ((Mode.PARKED,), Mode.MENU),
    Event.STEER: ((Mode.MENU,), Mode.STEERING),
    Event.OPEN_MENU: ((Mode.STEERING,), Mode.MENU),
    Event.GO: (_AWAKE, Mode.TRIP),
    Event.END_TRIP: ((Mode.TRIP,), Mode.MENU),
    Event.GRIP: ((Mode.PARKED, *_AWAKE), Mode.HAND),
    Event.LET_GO: ((Mode.HAND,), RESUME),
    Event.EMERGENCY_STOP: ((Mode.PARKED, *_AWAKE, Mode.HAND), Mode.EMERGENCY_STOP),
    Event.RESET: ((Mode.EMERGENCY_STOP,), RESUME),
}


class StateMachine:
    """Holds the mode. Nothing else changes it."""

    def __init__(self, *, parked: bool) -> None:
        self.mode = Mode.PARKED if parked else Mode.MENU
        self.is_parked = parked
        """Whether the mode is `parked`, or will be after the hand control or the stop."""

    def fire(self, event: Event) -> bool:
        """Follow the table, and return whether it has a row for this event in this mode."""
        if event in (Event.PARK, Event.WAKE):
            self.is_parked = event is Event.PARK
        sources, target = TRANSITIONS[event]
        if self.mode not in sources:
            return False
        self.mode = target or (Mode.PARKED if self.is_parked else Mode.MENU)
        return True


def diagram() -> str:
    """Return the table as a Mermaid state diagram, as the architecture page prints it."""
    lines = [
        f"    {source.value} --> {end.value}: {event.value}"
        for event, (sources, target) in TRANSITIONS.items()
        for source in sources
        for end in ([target] if target else [Mode.MENU, Mode.PARKED])
    ]
    return "\n".join(["stateDiagram-v2", *lines])
