"""Rooms and the courses through them, read from small YAML files."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_control.navigation.places import Dock
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.files import read_yaml
from bci_wheelchair_interfaces.resources import find_yaml
from bci_wheelchair_simulation.worlds.features import FEATURES, read_relief
from bci_wheelchair_simulation.worlds.relief import Relief, rectangle

__all__ = ["GOAL_RADIUS_M", "Room", "edges", "load_room", "rectangle"]

FORMAT_VERSION = 1
MAX_SHAPES = 500
GOAL_RADIUS_M = 0.8
HEAD_M = 1.5
MAX_COORDINATE_M = 1000.0

_KEYS = (
    "version",
    "wall_thickness_m",
    "walls",
    "boxes",
    "people",
    "places",
    "start",
    "route",
    "goal_radius_m",
    *FEATURES,
)


@dataclass(frozen=True, eq=False)
class Room:
    """What stands on the floor, and the way from the start to the goal."""

    name: str
    solids: Points
    """Shape (solids, 4): the corners of every piece of wall and furniture."""
    walks: tuple[tuple[complex, complex], ...]
    """The two places between which each person walks."""
    start: Pose
    route: tuple[complex, ...]
    """The places that a rider heads for in turn. The last is the goal."""
    goal_radius_m: float
    floor: OccupancyMap | None = None
    """The map, in a room that was read from one. Its `solids` are then what the map lacks."""
    places: dict[str, Pose] = field(default_factory=dict)
    relief: Relief = field(default_factory=Relief)

    @property
    def barriers(self) -> Points:
        """The corners of all that a rider would go round, whatever its height."""
        relief = self.relief
        return np.concatenate([self.solids, relief.outlines(0.0, HEAD_M), relief.ledges])

    def sliced(self, height_m: float) -> "Room":
        """Return the flat room that a level sensor at this height sees."""
        solids = np.concatenate([self.solids, self.relief.outlines(height_m, height_m)])
        return replace(self, solids=solids, relief=Relief())

    def flattened(self, solids: Points) -> "Room":
        """Return a flat room that holds only these."""
        return replace(self, solids=solids, floor=None, relief=Relief())

    def at_goal(self, place: complex) -> bool:
        """Whether this place counts as having arrived."""
        return abs(place - self.route[-1]) <= self.goal_radius_m


def edges(polygons: Points) -> Points:
    """Return the sides of polygons of shape (polygons, corners), as (sides, 2)."""
    return np.stack([polygons, np.roll(polygons, -1, axis=1)], axis=-1).reshape(-1, 2)


def load_room(name_or_path: str) -> Room:
    """Read a room file: the user's own, or one from worlds/ by name."""
    path = find_yaml(name_or_path, folder="worlds", kind="course")
    content = read_yaml(path)
    try:
        return _parse(path.stem, content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _parse(name: str, content: dict[str, Any]) -> Room:
    for key in content:
        if key not in _KEYS:
            raise InputError(f"unknown key '{key}': {suggest(str(key), _KEYS)}")
    if content.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"only version {FORMAT_VERSION} course files can be read")
    thickness_m = _length(content, "wall_thickness_m", 0.1)
    solids = [
        _wall(start, end, thickness_m)
        for wall in _list(content.get("walls"), "walls")
        for start, end in itertools.pairwise(_places(wall, "a wall", at_least=2))
    ]
    solids += [_box(box) for box in _list(content.get("boxes"), "boxes")]
    if not 0 < len(solids) <= MAX_SHAPES:
        raise InputError(f"a course needs 1 to {MAX_SHAPES} pieces of wall and boxes")
    walks = [
        _places(walk, "a person", at_least=2) for walk in _list(content.get("people"), "people")
    ]
    if not isinstance(places := content.get("places") or {}, dict):
        raise InputError("list each place under 'places' as NAME: [x, y, heading in degrees]")
    return Room(
        name,
        np.array(solids),
        tuple((walk[0], walk[-1]) for walk in walks),
        _pose(content.get("start"), "start"),
        tuple(_places(content.get("route"), "route", at_least=1)),
        _length(content, "goal_radius_m", GOAL_RADIUS_M),
        places={str(key): _pose(values, f"place '{key}'") for key, values in places.items()},
        relief=read_relief(content),
    )


def _pose(values: object, what: str) -> Pose:
    is_dock = isinstance(values, list) and values[3:] == ["dock"]
    numbers = values[:3] if isinstance(values, list) and is_dock else values
    x_m, y_m, yaw_deg = _numbers(numbers, what, ("x", "y", "heading in degrees"))
    return (Dock if is_dock else Pose)(x_m, y_m, math.radians(yaw_deg))


def _wall(start: complex, end: complex, thickness_m: float) -> list[complex]:
    side = 0.5j * thickness_m * (end - start) / abs(end - start)
    return [start + side, start - side, end - side, end + side]


def _box(values: object) -> list[complex]:
    turned = isinstance(values, list) and len(values) == 5
    x1, y1, x2, y2, *turn_deg = _numbers(
        values, "a box", ("x1", "y1", "x2", "y2", "turn")[: 4 + turned]
    )
    first, last = complex(x1, y1), complex(x2, y2)
    if turned:
        return rectangle((first + last) / 2, last - first, math.radians(turn_deg[0])).tolist()
    return [first, complex(x2, y1), last, complex(x1, y2)]


def _list(values: object, what: str) -> list[Any]:
    if values is None:
        return []
    if not isinstance(values, list) or len(values) > MAX_SHAPES:
        raise InputError(f"{what} must be a list of at most {MAX_SHAPES} items")
    return values


def _places(values: object, what: str, *, at_least: int) -> list[complex]:
    places = [complex(*_numbers(v, f"a point of {what}", ("x", "y"))) for v in _list(values, what)]
    if len(places) < at_least or any(a == b for a, b in itertools.pairwise(places)):
        raise InputError(f"{what} needs at least {at_least} [x, y] points, none twice in a row")
    return places


def _numbers(values: object, what: str, meanings: tuple[str, ...]) -> list[float]:
    if not (
        isinstance(values, list) and len(values) == len(meanings) and all(map(_is_number, values))
    ):
        limit = f"numbers within ±{MAX_COORDINATE_M:g}"
        raise InputError(f"{what} must be [{', '.join(meanings)}], {limit}")
    return [float(value) for value in values]


def _length(content: dict[str, Any], key: str, default_m: float) -> float:
    value = content.get(key, default_m)
    if not (_is_number(value) and value > 0):
        raise InputError(f"{key} must be a number above 0")
    return float(value)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= MAX_COORDINATE_M
