"""Keep-out zones: outlines that a carer drew, and Nav2's mask files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import yaml
from PIL import Image, ImageDraw
from scipy.spatial import ConvexHull

from bci_wheelchair_control.core.plane import Points, to_local
from bci_wheelchair_control.messages.places import (
    MAX_COORDINATE_M,
    MAX_CORNERS,
    NEEDS_CORNERS,
    Corners,
)
from bci_wheelchair_control.navigation.maps import OCCUPIED, OccupancyMap, load_map
from bci_wheelchair_interfaces.arrays import Booleans
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write, read_yaml

FORMAT_VERSION = 1
MAX_ZONES = 100
_MAX_OFFSET_CELLS = 100_000


def load_zones(path: Path) -> dict[str, Corners]:
    """Return the outlines in a file of `zones: {NAME: [[x, y], ...]}`."""
    content = read_yaml(path, as_text=True)  # or 1.1 and 1.10 would be one name
    zones = {} if content.get("zones") in (None, "", "null", "~", []) else content["zones"]
    if content.get("version", "1") not in ("1", "1.0"):
        raise InputError(f"{path}: only version {FORMAT_VERSION} zones files can be read")
    if content.keys() - {"version", "zones"} or not isinstance(zones, dict):
        raise InputError(f"{path}: list each zone under 'zones' as NAME: [[x, y], [x, y], ...]")
    if len(zones) > MAX_ZONES:
        raise InputError(f"{path}: there can be at most {MAX_ZONES} zones")
    outlines = {}
    for name, corners in zones.items():
        try:
            outlines[name] = _parse(corners)
        except InputError as error:
            raise InputError(f"{path}: zone '{name}': {error}") from error
    return outlines


def save_zones(path: Path, zones: Mapping[str, Corners]) -> None:
    """Write a zones file. The old one stays whole until the new one is on disk."""
    entries = {name: np.round(corners, 3).tolist() for name, corners in zones.items()}
    content = {"version": FORMAT_VERSION, "zones": entries}
    text = yaml.safe_dump(content, allow_unicode=True, default_flow_style=None, sort_keys=False)
    with atomic_write(path.resolve()) as file:
        file.write(text.encode())


def draw_zones(floor: OccupancyMap, zones: Mapping[str, Corners]) -> Booleans:
    """Return which cells of the map the outlines cover. A zone as thin as a line still counts."""
    image = Image.new("1", floor.cells.shape[::-1])
    for name, corners in zones.items():
        cells = to_local(np.array(corners) @ [1, 1j], floor.origin) / floor.resolution_m
        if np.abs(cells).max() > _MAX_OFFSET_CELLS:
            raise InputError(f"the zone '{name}' reaches far outside the map")
        outline = np.floor([cells.real, cells.imag]).T.ravel().tolist()
        own = Image.new("1", image.size)
        ImageDraw.Draw(own).polygon(outline, fill=1, outline=1)
        if not own.getbbox():
            raise InputError(f"the zone '{name}' lies outside the map, and would hold nothing")
        image.paste(1, mask=own)
    return np.array(image)


def untangled(corners: Corners) -> Corners:
    """Return an outline as it is or, if it crosses itself as a Z does, its convex hull."""
    points = np.array(corners) @ [1, 1j]
    starts, sides = points[:, np.newaxis], (np.roll(points, -1) - points)[:, np.newaxis]
    turns = ((points - starts) * sides.conj()).imag
    straddles = turns * np.roll(turns, -1, axis=1) < -1e-12
    if not (straddles & straddles.T).any():
        return corners
    return tuple(corners[index] for index in ConvexHull(corners).vertices)


def distance_m(corners: Corners, places: Points) -> float:
    """Return how near any of these places comes to an outline."""
    points = np.array(corners) @ [1, 1j]
    sides, offsets = np.roll(points, -1) - points + 1e-9, places[:, np.newaxis] - points
    return float(np.abs(offsets - sides * np.clip((offsets / sides).real, 0, 1)).min())


def _parse(corners: object) -> Corners:
    try:
        values = np.array(corners, float)
    except (ValueError, TypeError):
        raise InputError(NEEDS_CORNERS) from None
    is_outline = values.ndim == 2 and values.shape[1] == 2 and 3 <= len(values) <= MAX_CORNERS
    if not (is_outline and (np.abs(values) < MAX_COORDINATE_M).all()):
        raise InputError(NEEDS_CORNERS)
    return untangled(tuple(map(tuple, values.tolist())))


def load_mask(path: str | Path, floor: OccupancyMap) -> Booleans:
    """Return which cells of the map are black in a mask file, whose grid may be another."""
    mask = load_map(path)
    covered = np.zeros(floor.cells.shape, bool)
    # Sampled both ways, so that neither a coarser nor a finer mask leaves holes.
    height, width = floor.cells.shape
    for row in range(height):
        covered[row] = mask.at(floor.centres(np.full(width, row), np.arange(width))) == OCCUPIED
    rows, columns = floor.indices(mask.centres(*np.nonzero(mask.cells == OCCUPIED)))
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    covered[rows[inside], columns[inside]] = True
    if not covered.any():
        raise InputError(f"{path} keeps the chair out of nothing: paint zones black, on the map")
    return covered
