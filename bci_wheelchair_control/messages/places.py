"""What the navigation node says on `places`, and the edits that it takes on `map_edit`."""

import enum
import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.errors import InputError, suggest

FORMAT_VERSION = 1
MAX_EDIT_CHARACTERS = 20_000
MAX_CORNERS = 100
MAX_COORDINATE_M = 1e6
ACTIONS = ("add_place", "remove_place", "add_zone", "remove_zone", "start_at")

Corners = tuple[tuple[float, float], ...]


class Trip(str, enum.Enum):
    """How far the trip to a place has got."""

    NONE = "none"
    PREVIEW = "preview"
    DRIVING = "driving"
    YIELDING = "yielding"
    STOPPED = "stopped"
    ARRIVED = "arrived"
    FAILED = "failed"


class Answer(NamedTuple):
    """What became of the edit with this `id`."""

    id: str = ""
    ok: bool = True
    message: str = ""


@dataclass(frozen=True)
class PlacesState:
    """The places, the keep-out zones and the trip. Sentences are for a carer to read."""

    places: dict[str, Pose] = field(default_factory=dict)
    unreachable: dict[str, str] = field(default_factory=dict)
    """Why, for each place that the chair cannot reach."""
    zones: dict[str, Corners] = field(default_factory=dict)
    lost: str = ""
    """Why the chair does not know where it is; empty while it does."""
    goal: str = ""
    trip: Trip = Trip.NONE
    problem: str = ""
    """Why the trip failed."""
    remaining_m: float = 0.0
    answer: Answer = Answer()  # noqa: RUF009

    def to_json(self) -> str:
        """Return the text of a `places` message. A pose is x and y in m, and yaw in rad."""
        answer = self.answer._asdict()
        return json.dumps({"version": FORMAT_VERSION, **asdict(self), "answer": answer})

    @classmethod
    def from_json(cls, text: str) -> "PlacesState":
        """Read a `places` message, or raise `InputError`."""
        content = _load(text)
        try:
            return cls(
                {name: Pose(*_numbers(pose, 3)) for name, pose in content["places"].items()},
                {name: str(why) for name, why in content["unreachable"].items()},
                {name: parse_corners(corners) for name, corners in content["zones"].items()},
                str(content["lost"]),
                str(content["goal"]),
                Trip(content["trip"]),
                str(content["problem"]),
                float(content["remaining_m"]),
                Answer(**content["answer"]),
            )
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError("the message does not describe places") from error


@dataclass(frozen=True)
class Edit:
    """A carer's request, which `PlacesState.answer` answers under the same `id`."""

    action: str
    """One of `ACTIONS`."""
    name: str
    pose: Pose | None = None
    """Where a new place is; None is where the chair stands."""
    corners: Corners = ()
    """The outline of a new zone."""
    id: str = ""

    def to_json(self) -> str:
        """Return the text of a `map_edit` message."""
        return json.dumps({"version": FORMAT_VERSION, **asdict(self)})

    @classmethod
    def from_json(cls, text: str) -> "Edit":
        """Read a `map_edit` message, or raise `InputError`."""
        if len(text) > MAX_EDIT_CHARACTERS:
            raise InputError(f"an edit is limited to {MAX_EDIT_CHARACTERS:,} characters")
        content = _load(text)
        action, name, pose = content.get("action"), content.get("name"), content.get("pose")
        if action not in ACTIONS:
            raise InputError(f"unknown action '{action}': {suggest(str(action), ACTIONS)}")
        if not isinstance(name, str) or not name.strip():
            raise InputError("give a name")
        return cls(
            action,
            # A file would read some kinds of space back as plain ones, and so as another name.
            " ".join(name.split()) if action.startswith("add") else name.strip(),
            None if pose is None else Pose(*_numbers(pose, 3)),
            parse_corners(content.get("corners")) if action == "add_zone" else (),
            str(content.get("id", "")),
        )


def parse_corners(corners: object) -> Corners:
    """Return a zone's outline from a list of [x, y], or raise `InputError`."""
    if not isinstance(corners, list | tuple) or not 3 <= len(corners) <= MAX_CORNERS:
        raise InputError(f"a zone needs 3 to {MAX_CORNERS} corners, each [x, y] in metres")
    return tuple((x_m, y_m) for x_m, y_m in (_numbers(corner, 2) for corner in corners))


def _load(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("the message is not JSON") from error
    if not isinstance(content, dict) or content.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"the message is not a JSON object of version {FORMAT_VERSION}")
    return content


def _numbers(values: object, count: int) -> list[float]:
    if not (
        isinstance(values, list | tuple)
        and len(values) == count
        and all(type(value) in (int, float) for value in values)
        and all(abs(value) < MAX_COORDINATE_M and math.isfinite(value) for value in values)
    ):
        raise InputError(f"expected {count} numbers, not {str(values)[:40]}")
    return [float(value) for value in values]
