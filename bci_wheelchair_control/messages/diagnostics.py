"""The chair's state in a sentence, with the values that `/diagnostics` carries."""

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_interfaces.status import Level, Status

_DOING = {"cruising": "Driving", "turning": "Turning", "hand": "Driving by the hand control"}
_ORDINARY = (
    "waiting",
    "parked",
    "rider_stop",
    "hand_released",
    "released",
    "shut_down",
    "canceled",
)
_STANDING = ("travel_limit", "not_fit_to_steer", "slow_base")
"""Warnings that hold for a whole drive, and so are no news."""


def status_of(state: ChairState) -> Status:
    """Return the control node's status."""
    reason, texts = state.reason, {own.code: own.text for own in state.warnings}
    warning = next((own for own in state.warnings if own.code not in _STANDING), None)
    shown = warning if warning and reason == reasons.WAITING else reason or warning
    if reason and reason.code not in _ORDINARY:
        level = Level.WARN if state.ready else Level.ERROR
    else:
        level = Level.WARN if warning else Level.OK
    message = reason.text if reason else _DOING[state.motion]
    if state.next_turn:
        message += f", then taking the way on the {state.next_turn}"
    if reason == reasons.PARKED and state.wake:
        message += f". To wake it: {', then '.join(state.wake)}"
    if state.needs_command:
        message += ". Give a command to keep going"
    if warning and warning != reason:
        message += f". {warning.text}"
    values = {
        "state": state.motion,
        "reason": reason.code if reason else "",
        "warning": warning.code if warning else "",
        "remedy": shown.remedy if shown else "",
        "ready": str(state.ready).lower(),
        "alarm": str(state.alarm).lower(),
        "needs_command": str(state.needs_command).lower(),
        "next_turn": str(state.next_turn or ""),
        "taken": str(state.taken or ""),
        "parked": str(state.is_parked).lower(),
        "wake": ",".join(state.wake),
        "wake_done": str(state.wake_done),
        "leash": texts.get("travel_limit", ""),
        "override": texts.get(reasons.OVERRIDE.code, ""),
        "forced_stops": str(state.forced_stops),
    }
    return Status(level, message, values)
