"""What the navigation node says on `places`, and the edits that it takes on `map_edit`."""

import enum
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from msgspec import Meta

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.codec import Message
from bci_wheelchair_interfaces.errors import InputError

MAX_EDIT_CHARACTERS = 20_000
MAX_CORNERS = 100
MAX_COORDINATE_M = 1e6
NEEDS_CORNERS = f"a zone needs 3 to {MAX_CORNERS} corners, each [x, y] in metres"

Coordinate = Annotated[float, Meta(gt=-MAX_COORDINATE_M, lt=MAX_COORDINATE_M)]
Corners = tuple[tuple[Coordinate, Coordinate], ...]
MapPose = tuple[Coordinate, Coordinate, Coordinate]
"""x and y in m, and yaw in rad."""


class Trip(str, enum.Enum):
    """How far the trip to a place has got."""

    NONE = "none"
    PREVIEW = "preview"
    DRIVING = "driving"
    YIELDING = "yielding"
    STOPPED = "stopped"
    ARRIVED = "arrived"
    FAILED = "failed"


@dataclass(frozen=True)
class Answer:
    """What became of the edit with this `id`."""

    id: str = ""
    ok: bool = True
    message: str = ""


@dataclass(frozen=True)
class PlacesState(Message):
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
    answer: Answer = Answer()
    docks: tuple[str, ...] = ()
    """The places at which the chair pulls right up to a table."""
    drops: tuple[Corners, ...] = ()
    """An outline round each drop that the chair has found, which is offered as a zone."""


@dataclass(frozen=True)
class Edit(Message):
    """A carer's request, which `PlacesState.answer` answers under the same `id`."""

    action: Literal["add_place", "remove_place", "add_zone", "remove_zone", "start_at"]
    name: str
    pose: MapPose | None = None
    """Where a new place is; None is where the chair stands."""
    corners: Corners | None = ()
    """The outline of a new zone."""
    id: str | int = ""
    dock: bool = False
    """Whether a new place is a dock."""

    @classmethod
    def from_json(cls, text: str) -> "Edit":
        if len(text) > MAX_EDIT_CHARACTERS:
            raise InputError(f"an edit is limited to {MAX_EDIT_CHARACTERS:,} characters")
        edit = super().from_json(text)
        # A file would read some kinds of space back as plain ones, and so as another name.
        name = " ".join(edit.name.split()) if edit.action.startswith("add") else edit.name.strip()
        if not name:
            raise InputError("give a name")
        if edit.action == "add_zone" and not 3 <= len(edit.corners or ()) <= MAX_CORNERS:
            raise InputError(NEEDS_CORNERS)
        return replace(edit, name=name)
