"""What the control node and the navigation node say to each other, as JSON. It is internal."""

import json
import math
from typing import Any, NamedTuple

from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.errors import InputError

HALT, PLACE = "", "place"
YIELD_S = 5.0
"""On the way to a place, waiting this long for a passer-by is not yet a stop."""
WAY_COMMANDS = (Command.FORWARD, Command.LEFT, Command.RIGHT, Command.BACK)


class Order(NamedTuple):
    """What the rider has last asked for. It is repeated, and carried out only when it is new."""

    number: int = 0
    command: str = HALT
    eeg_span_s: float = 0.0
    """How long before the order the EEG behind it began."""
    speed_m_s: float = 0.0
    max_travel_m: float = math.inf
    place: str = ""
    """Where a `PLACE` order leads, unless `goal` says."""
    goal: tuple[float, ...] = ()
    """x, y and yaw on the map."""
    can_turn: bool = True
    """False for a rider who has no `left` or `right`."""

    def to_json(self) -> str:
        """Return the text of a message."""
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> "Order":
        """Read the text of a message."""
        order = cls(**_fields(text, cls._field_defaults))
        is_pose = len(order.goal) == 3 and all(type(part) is float for part in order.goal)
        if order.goal and not (is_pose and all(map(math.isfinite, order.goal))):
            raise InputError("a goal must be x, y and yaw")
        return order


class Progress(NamedTuple):
    """What has come of the orders up to `number`."""

    number: int = -1
    state: str = "stopped"
    """`stopped` once there is nothing left to do; else `cruising` or `turning`."""
    taken: str = ""
    queued: str = ""
    """The command whose way begins at the end of the present one."""
    is_ready: bool = False
    """Whether the navigator has looked round, so that a command can mean something."""
    reason: Reason | None = None
    """Why the last order was refused or cut short."""

    def to_json(self) -> str:
        """Return the text of a message."""
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> "Progress":
        """Read the text of a message."""
        fields = _fields(text, cls._field_defaults)
        reason = fields.pop("reason", None)
        if reason is not None and not (isinstance(reason, list) and len(reason) == 3):
            raise InputError("a reason must be a code, a text and a remedy")
        if fields.get("state", "stopped") not in ("stopped", "cruising", "turning"):
            raise InputError(f"unknown state '{fields['state']}'")
        return cls(**fields, reason=Reason(*map(str, reason)) if reason else None)


def _fields(text: str, defaults: dict[str, Any]) -> dict[str, Any]:
    try:
        given = dict(json.loads(text))
        return {
            name: given[name] if default is None else type(default)(given[name])
            for name, default in defaults.items()
            if name in given
        }
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"a navigation message cannot be read: {error}") from error
