"""ROS map files, read as Nav2's map server reads them: a YAML file that names an image."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

from bci_wheelchair_control.core.plane import Points, to_local, to_world
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write, read_yaml

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
MAX_CELLS = 25_000_000
"""A floor of 250 m by 250 m at 0.05 m a cell."""
RESOLUTIONS_M = (0.001, 1.0)
UNKNOWN_GREY = 205
"""What map savers paint unknown floor. Their `free_thresh: 0.25` would read it back as free."""

_MODES = ("trinary", "scale", "raw")
_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "TIFF", "GIF")  # PPM includes PGM


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """A floor as square cells, laid out as in `nav_msgs/OccupancyGrid`."""

    cells: NDArray[np.int8]
    """Shape (rows, columns), with y along the rows: `FREE`, `OCCUPIED` or `UNKNOWN`."""
    resolution_m: float
    origin: Pose
    """The outer corner of cell (0, 0) in the map's frame, and the direction of row 0."""

    def indices(self, points: Points) -> tuple[Integers, Integers]:
        """Return the row and the column of each point, which may lie outside the map."""
        local = to_local(points, self.origin) / self.resolution_m
        return np.floor(local.imag).astype(int), np.floor(local.real).astype(int)

    def centres(self, rows: Integers, columns: Integers) -> Points:
        """Return the middle of each cell, in the map's frame."""
        return to_world((columns + 0.5 + 1j * (rows + 0.5)) * self.resolution_m, self.origin)

    def at(self, points: Points) -> NDArray[np.int8]:
        """Return the cell under each point; `UNKNOWN` outside the map."""
        rows, columns = self.indices(points)
        height, width = self.cells.shape
        inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        found = self.cells[np.clip(rows, 0, height - 1), np.clip(columns, 0, width - 1)]
        return np.where(inside, found, np.int8(UNKNOWN))


def load_map(path: str | Path) -> OccupancyMap:
    """Read a map. Shades between the two thresholds are unknown, in every mode.

    Args:
        path: The map's YAML file. Its image is looked for beside it.

    Raises:
        InputError: The file or its image is missing, malformed or larger than `MAX_CELLS`.
    """
    path = Path(path).expanduser()
    if path.suffix.lower() in (".pgm", ".png"):
        raise InputError(f"{path} is a map's image: give the YAML file that names it")
    content = read_yaml(path)
    try:
        return _parse(content, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def image_of(path: str | Path) -> Path:
    """Return the image of a map that loads."""
    path = Path(path).expanduser()
    return _find_image(str(read_yaml(path, as_text=True)["image"]), path.parent)


def require_walls(floor: OccupancyMap) -> None:
    """Raise an `InputError` for a map on which no chair could find itself."""
    if not (floor.cells == OCCUPIED).any():
        raise InputError(
            "the map has no walls, since none of its cells is dark enough: "
            "lower occupied_thresh in its YAML file, or save it again"
        )
    if not (floor.cells == FREE).any():
        raise InputError("the map has no free floor: check free_thresh and negate in its YAML file")


def save_map(path: str | Path, floor: OccupancyMap) -> None:
    """Write a map's YAML file, and its image beside it as a PNG of the same name."""
    path = Path(path).expanduser()
    greys = np.select([floor.cells == FREE, floor.cells == OCCUPIED], [254, 0], UNKNOWN_GREY)
    with atomic_write(path.with_suffix(".png")) as file:
        Image.fromarray(greys[::-1].astype(np.uint8)).save(file, "PNG")
    content = {
        "image": path.with_suffix(".png").name,
        "resolution": float(floor.resolution_m),
        "origin": [float(value) for value in floor.origin],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    with atomic_write(path) as file:
        file.write(yaml.safe_dump(content, default_flow_style=None, sort_keys=False).encode())


def _parse(content: dict[str, Any], folder: Path) -> OccupancyMap:
    for key in ("image", "resolution", "origin"):
        if content.get(key) in (None, ""):
            raise InputError(f"a map file needs '{key}'")
    resolution_m = _number(content["resolution"], "resolution", *RESOLUTIONS_M)
    origin = _origin(content["origin"])
    free = _number(content.get("free_thresh", 0.25), "free_thresh", 0, 1)
    occupied = _number(content.get("occupied_thresh", 0.65), "occupied_thresh", 0, 1)
    if free > occupied:
        raise InputError("free_thresh must not be above occupied_thresh")
    mode = str(content.get("mode", "trinary")).lower()
    if mode not in _MODES:
        raise InputError(f"mode must be one of {', '.join(_MODES)}, not '{mode}'")
    negate = str(content.get("negate", 0)).lower()
    if negate not in ("0", "1", "false", "true"):
        raise InputError(f"negate must be 0 or 1, not '{negate}'")

    greys, opaque = _read_image(_find_image(str(content["image"]), folder))
    verdicts = _verdicts(mode, free, occupied, negate=negate in ("1", "true"))
    cells = np.where(opaque, verdicts[greys], np.int8(UNKNOWN))
    return OccupancyMap(np.ascontiguousarray(cells[::-1]), resolution_m, origin)


def _verdicts(mode: str, free: float, occupied: float, *, negate: bool) -> NDArray[np.int8]:
    """Return what each of the 256 greys stands for."""
    greys = np.arange(256)
    occupancy: Floats = greys / 255 if negate else 1 - greys / 255
    if mode == "raw":
        occupancy = np.where(greys <= OCCUPIED, greys / OCCUPIED, np.nan)
    verdicts = np.full(256, UNKNOWN, np.int8)
    verdicts[(occupancy < free) | (occupancy == 0)] = FREE
    verdicts[(occupancy > occupied) | (occupancy == 1)] = OCCUPIED
    unknown_grey = 255 - UNKNOWN_GREY if negate else UNKNOWN_GREY
    if mode == "trinary" and verdicts[unknown_grey] == FREE:
        verdicts[unknown_grey] = UNKNOWN
    return verdicts


def _find_image(name: str, folder: Path) -> Path:
    # The ROS 1 map saver wrote the full path, which is wrong once the pair has been moved.
    for path in (folder / name, folder / name.replace("\\", "/").rpartition("/")[2]):
        try:
            if path.is_file():
                return path
        except OSError:
            break
    raise InputError(f"its image {folder / name} is missing")


def _read_image(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Return each pixel's grey, and whether it is opaque."""
    too_large = f"{path.name} is larger than the limit of {MAX_CELLS:,} cells"
    try:
        with (
            warnings.catch_warnings(record=True),  # Pillow's own size warning: ours is stricter
            Image.open(path, formats=_FORMATS) as image,
        ):
            if image.width * image.height > MAX_CELLS:
                raise InputError(too_large)
            if image.mode.startswith("I"):  # 16 bits, which converting would clip
                return (np.asarray(image) >> 8).astype(np.uint8), np.array(True)
            if image.mode == "L" and "transparency" not in image.info:
                return np.asarray(image), np.array(True)
            pixels = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError as error:
        raise InputError(too_large) from error
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path.name} is not a whole PGM or PNG image") from error
    greys = (pixels[..., :3].sum(axis=2, dtype=np.uint16) + 1) // 3
    return greys.astype(np.uint8), pixels[..., 3] == 255


def _origin(values: object) -> Pose:
    if not isinstance(values, list) or len(values) != 3:
        raise InputError("origin must be [x, y, yaw in radians]")
    x_m, y_m, yaw_rad = values
    if str(yaw_rad).lstrip("-.").lower() == "nan":  # some savers write this for no rotation
        yaw_rad = 0
    return Pose(*(_number(value, "origin", -1e7, 1e7) for value in (x_m, y_m, yaw_rad)))


def _number(value: object, name: str, low: float, high: float) -> float:
    try:
        number = float(str(value))  # PyYAML leaves 5e-2 as text
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return number
