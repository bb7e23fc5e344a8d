"""Places files: named poses in a map's frame, as `NAME: [x, y, heading in degrees]`.

A fourth item, `dock`, makes a place one at which the chair pulls right up to a table.
"""

import math
from collections.abc import Mapping
from pathlib import Path

import yaml

from bci_wheelchair_control.core.plane import compose
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.files import atomic_write, read_yaml

FORMAT_VERSION = 1
MAX_PLACES = 200
MAX_NAME_LENGTH = 80
RUN_UP_M = 0.75
"""The straight run to a dock. From its start, the chair can still turn on the spot."""

_KEYS = ("version", "places")


class Dock(Pose):
    """Where the chair stands once it has pulled up to a table."""

    __slots__ = ()


def route_end(place: Pose) -> Pose:
    """Return where a route to a place ends."""
    return compose(place, Pose(-RUN_UP_M)) if isinstance(place, Dock) else place


def load_places(path: str | Path) -> dict[str, Pose]:
    """Return the places in a file, in its order. Names stay as written: `007`, `no`, `1.10`.

    Raises:
        InputError: The file is missing or malformed, or holds more than `MAX_PLACES`.
    """
    path = Path(path).expanduser()
    content = read_yaml(path, as_text=True)
    try:
        for key in content:
            if key not in _KEYS:
                raise InputError(f"unknown key '{key}': {suggest(key, _KEYS)}")
        if content.get("version", str(FORMAT_VERSION)) != str(FORMAT_VERSION):
            raise InputError(f"only version {FORMAT_VERSION} places files can be read")
        entries = content.get("places") or {}
        if not isinstance(entries, dict):
            raise InputError("list each place under 'places' as NAME: [x, y, heading in degrees]")
        places = {name: _pose(name, values) for name, values in entries.items()}
        _check(places)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return places


def save_places(path: str | Path, places: Mapping[str, Pose]) -> None:
    """Write a places file. The old one stays whole until the new one is on disk.

    Raises:
        InputError: A name or a pose could not be read back, or the file cannot be written.
    """
    _check(places)
    entries = {
        name: [round(float(x_m), 3), round(float(y_m), 3), round(math.degrees(yaw_rad), 1)]
        + ["dock"] * isinstance(places[name], Dock)
        for name, (x_m, y_m, yaw_rad) in places.items()
    }
    text = yaml.safe_dump(
        {"version": FORMAT_VERSION, "places": entries},
        allow_unicode=True,
        default_flow_style=None,
        sort_keys=False,
    )
    with atomic_write(Path(path).expanduser().resolve()) as file:
        file.write(text.encode())


def find_place(places: Mapping[str, Pose], name: str) -> Pose:
    """Return the place of this name, or raise an `InputError` that offers the nearest name."""
    if name not in places:
        advice = suggest(name, places) if places else "the places file lists none"
        raise InputError(f"no place is named '{name}': {advice}")
    return places[name]


def _pose(name: str, values: object) -> Pose:
    listed = values if isinstance(values, list) else []
    is_dock = listed[3:] == ["dock"]
    try:
        x_m, y_m, heading_deg = map(float, listed[:3] if is_dock else listed)
    except (TypeError, ValueError):
        form = "[x, y, heading in degrees], or those and the word dock"
        raise InputError(f"place '{name}' must be {form}") from None
    return (Dock if is_dock else Pose)(x_m, y_m, math.radians(heading_deg))


def _check(places: Mapping[str, Pose]) -> None:
    if len(places) > MAX_PLACES:
        raise InputError(f"there can be at most {MAX_PLACES} places")
    for name, pose in places.items():
        unprintable = any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in name)
        if not name.strip() or len(name) > MAX_NAME_LENGTH or unprintable:
            raise InputError(
                f"a place's name must be one line of 1 to {MAX_NAME_LENGTH} characters, "
                f"not {name[:MAX_NAME_LENGTH]!r}"
            )
        if not all(abs(value) <= 1e7 for value in pose):
            raise InputError(f"place '{name}' must be three finite numbers")
