"""The demo's home, in which the rider picks a place, steers up to a table and parks."""

from pathlib import Path

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.navigation.maps import save_map
from bci_wheelchair_control.navigation.places import save_places
from bci_wheelchair_simulation.worlds.raster import rasterise
from bci_wheelchair_simulation.worlds.room import load_room

COURSE, FLAT_COURSE, START, PLACE = "home", "home_flat", "bedroom", "kitchen"
GEOMETRY = "wheelchair_home"
SCAN_HEIGHT_M = 0.3
CELL_M = 0.05
FREQUENCIES_HZ = (0.0, 21.0, 13.0, 17.0)
"""With a light for forward too, the menu has three commands to ask with."""
WIDTHS_M = (0.4, 0.75)
"""The chairs that the home suits."""


def is_world_open(config: Config) -> bool:
    """Whether the user has chosen no course and no map."""
    has_world = {"sim.course", "sim.map"} & config["base"].keys() or config["navigation"].get("map")
    return not has_world


def suits_home(config: Config) -> bool:
    """Whether the user has left the world open, and the chair can drive to places in this one."""
    control = config.settings("control")
    geometry = load_geometry(control.geometry)
    return (
        config["base"]["base"] == "sim"
        and is_world_open(config)
        and control.assist
        and bool(geometry.lidars)
        and WIDTHS_M[0] <= geometry.body.width_m <= WIDTHS_M[1]
    )


def move_into_home(config: Config, folder: Path) -> None:
    """Write the home's map and places into `folder`, and give them to the chair.

    The map is what a lidar makes of it, so it shows neither the stairs nor the table's top.
    """
    has_camera = load_geometry(config.settings("control").geometry).depth_cameras
    course = COURSE if has_camera else FLAT_COURSE
    home = load_room(course)
    files = {"map": folder / "home.yaml", "places": folder / "places.yaml"}
    save_map(files["map"], rasterise(home.sliced(SCAN_HEIGHT_M), CELL_M))
    save_places(files["places"], home.places)
    config.update("navigation", {"start": START, **{key: str(path) for key, path in files.items()}})
    config.update("base", {"sim.course": course})
    config.default("acquisition", {"synthetic.frequencies_hz": FREQUENCIES_HZ})
    config.default("rider", {"place": PLACE})
