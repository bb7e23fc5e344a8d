"""A building as the chair knows it: the map, the places and the keep-out zones, and their files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Corners
from bci_wheelchair_control.navigation.maps import OccupancyMap, load_map
from bci_wheelchair_control.navigation.places import (
    MAX_NAME_LENGTH,
    find_place,
    load_places,
    save_places,
)
from bci_wheelchair_control.navigation.routing import zones
from bci_wheelchair_interfaces.arrays import Booleans
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write


class Site:
    """Edits are saved before they take effect, so one that raises `InputError` changes nothing.

    Args:
        floor: The map.
        places: Poses on it, by name.
        mask: Which of its cells to keep out of, besides the drawn zones.
    """

    def __init__(
        self, floor: OccupancyMap, places: Mapping[str, Pose], mask: Booleans | None = None
    ) -> None:
        self.floor = floor
        self.places = dict(places)
        self.zones: dict[str, Corners] = {}
        self._mask = np.zeros(floor.cells.shape, bool) if mask is None else mask
        self.keep_out = self._mask
        """The mask and the zones together. A change makes a new array."""
        self._places_file: Path | None = None
        self._zones_file: Path | None = None

    @classmethod
    def load(cls, map_file: str | Path, places_file: str = "", mask_file: str = "") -> "Site":
        """Read a site. Zones belong to the map: `home.yaml` has them in `home.zones.yaml`.

        Args:
            map_file: The map's YAML file.
            places_file: By default `home.places.yaml`, which need not exist yet.
            mask_file: A Nav2 keep-out mask's YAML file, if there is one.
        """
        floor, path = load_map(map_file), Path(map_file).expanduser()
        places = load_places(places_file) if places_file else {}
        site = cls(floor, places, zones.load_mask(mask_file, floor) if mask_file else None)
        site._places_file = Path(places_file or path.with_suffix(".places.yaml")).expanduser()
        site._zones_file = path.with_suffix(".zones.yaml")
        site.places, site.zones = site._stored_places(), site._stored_zones()
        try:
            site.keep_out = site._mask | zones.draw_zones(floor, site.zones)
        except InputError as error:
            raise InputError(f"{site._zones_file}: {error}") from error
        return site

    def add_place(self, name: str, pose: Pose) -> None:
        """Add a place under a new name."""
        places = self._stored_places()
        _check_new_name(name, places, "place")
        self._store_places({**places, name: pose})

    def remove_place(self, name: str) -> None:
        """Forget a place."""
        places = self._stored_places()
        find_place(places, name)
        self._store_places({key: pose for key, pose in places.items() if key != name})

    def add_zone(self, name: str, corners: Corners) -> None:
        """Add a keep-out zone under a new name."""
        drawn = self._stored_zones()
        _check_new_name(name, drawn, "zone")
        if len(drawn) >= zones.MAX_ZONES:
            raise InputError(f"there can be at most {zones.MAX_ZONES} zones")
        self._store_zones({**drawn, name: zones.untangled(corners)})

    def remove_zone(self, name: str) -> None:
        """Forget a drawn zone."""
        drawn = self._stored_zones()
        if name not in drawn:
            raise InputError(f"no zone is named '{name}'")
        self._store_zones({key: corners for key, corners in drawn.items() if key != name})

    def _stored_places(self) -> dict[str, Pose]:
        """Read the file again, or saving would undo what was typed into it since."""
        path = self._places_file
        return load_places(path) if path and path.exists() else self.places

    def _stored_zones(self) -> dict[str, Corners]:
        path = self._zones_file
        return zones.load_zones(path) if path and path.exists() else self.zones

    def _store_places(self, places: dict[str, Pose]) -> None:
        if self._places_file:
            _back_up(self._places_file)
            save_places(self._places_file, places)
        self.places = places

    def _store_zones(self, drawn: dict[str, Corners]) -> None:
        keep_out = self._mask | zones.draw_zones(self.floor, drawn)
        if self._zones_file:
            _back_up(self._zones_file)
            zones.save_zones(self._zones_file, drawn)
        self.zones, self.keep_out = drawn, keep_out


def _check_new_name(name: str, taken: Mapping[str, object], kind: str) -> None:
    unprintable = any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in name)
    if unprintable or len(name) > MAX_NAME_LENGTH:
        raise InputError(f"a name must be one line of at most {MAX_NAME_LENGTH} characters")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"there is a {kind} named '{name}' already: remove it first")


def _back_up(path: Path) -> None:
    """Keep the old file, with any comments in it, as NAME.bak."""
    if path.exists():
        with atomic_write(path.with_name(path.name + ".bak")) as file:
            file.write(path.read_bytes())
