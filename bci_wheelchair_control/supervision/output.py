"""What one control step gives."""

from typing import NamedTuple

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.status import Level, Status

_DOING = {"cruising": "Driving", "turning": "Turning", "hand": "Driving by the hand control"}
_ORDINARY = (
    reasons.WAITING,
    reasons.PARKED,
    reasons.RIDER_STOP,
    reasons.HAND_RELEASED,
    reasons.SHUT_DOWN,
)


class Output(NamedTuple):
    """What the wheels should do, and what to tell people about it."""

    velocity: Velocity
    state: str
    """`stopped`, `cruising`, `turning` or `hand`."""
    reason: Reason | None = None
    """Why the chair stands still."""
    ready: bool = True
    """False for as long as something forbids driving."""
    warning: Reason | None = None
    alarm: bool = False
    next_turn: Command | None = None
    """The turn that will be taken at the end of the present way."""
    needs_command: bool = False
    """Whether the chair will soon stop by itself unless a new command comes."""
    taken: str = ""
    """The command whose way the chair has last taken, while it is on it."""
    wake: tuple[Command, ...] = ()
    """While the chair is parked, the commands still needed to wake it."""
    wake_done: int = 0
    leash: str = ""
    """Why one command moves the chair only a little way, if it does."""

    def status(self, other_warning: Reason | None = None) -> Status:
        """Return this as `/diagnostics` shows it."""
        warning = self.warning if self.state == "hand" and self.warning else None
        warning = warning or other_warning or self.warning
        shown = self.reason or warning
        if self.reason not in (None, *_ORDINARY):
            level = Level.WARN if self.ready else Level.ERROR
        else:
            level = Level.WARN if warning else Level.OK
        message = self.reason.text if self.reason else _DOING[self.state]
        if self.next_turn:
            message += f", then taking the way on the {self.next_turn}"
        if self.reason == reasons.PARKED:
            message += f". To wake it: {', then '.join(self.wake)}"
        if self.needs_command:
            message += ". Give a command to keep going"
        if warning and warning != self.reason:
            message += f". {warning.text}"
        values = {
            "state": self.state,
            "reason": self.reason.code if self.reason else "",
            "warning": warning.code if warning else "",
            "remedy": shown.remedy if shown else "",
            "ready": str(self.ready).lower(),
            "alarm": str(self.alarm).lower(),
            "needs_command": str(self.needs_command).lower(),
            "next_turn": str(self.next_turn or ""),
            "taken": self.taken,
            "parked": str(bool(self.wake)).lower(),
            "wake": ",".join(self.wake),
            "wake_done": str(self.wake_done),
            "leash": self.leash,
            "override": warning.text if warning and warning == reasons.OVERRIDE else "",
        }
        return Status(level, message, values)
