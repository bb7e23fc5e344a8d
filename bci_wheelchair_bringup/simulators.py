"""Putting a config into Webots or Gazebo, for launch files and the demo. It needs no ROS."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from scipy import ndimage

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo.setup import set_up_demo
from bci_wheelchair_bringup.site_plan import simulate_site
from bci_wheelchair_control.navigation.maps import FREE, load_map
from bci_wheelchair_control.navigation.places import load_places
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.gazebo import run_gazebo

WORLD = {
    "course": ("", "The course to build the world from"),
    "map": ("", "A ROS map's YAML file to build the world from"),
    "places": ("", "The map's places file; with it, the chair is given the map too"),
    "start": ("", "Where on the map to start: a place, or X,Y,DEGREES"),
    "goal": ("", "Where on the map the demo's rider wants to go"),
    "paradigm": ("ssvep", "The demo rider's paradigm: ssvep, motor-imagery or attention"),
}

_TURNING_ROOM_M = 0.7
_TRIP_M = 6.0


def without_world(arguments: Mapping[str, str]) -> dict[str, str]:
    """Return the arguments for the chair, which is not shown a map that is only its world."""
    return {name: "" if name in WORLD else value for name, value in arguments.items()}


def set_up_simulator(config: Config, base: str, arguments: Mapping[str, str], folder: Path) -> None:
    """Choose the base and its world. With no EEG and no decoder, seat the demo's rider."""
    # The world and the demo are those of the built-in simulator, whatever base a config names.
    config.update("base", {"base": "sim"})
    names = ("course", "map", "places", "start", "goal")
    config.update("base", {f"sim.{name}": arguments[name] for name in names if arguments[name]})
    world = config.settings("base", "sim")
    if world.map and not (world.start and world.goal):
        start, goal = _some_trip(world.map, world.places, world.start)
        config.update("base", {"sim.start": start, "sim.goal": world.goal or goal})
    world = config.settings("base", "sim")
    places = world.load().places if world.places else {}
    if places:
        start = world.start if world.start in places else ""
        config.default("navigation", {"map": world.map, "places": world.places, "start": start})
    decoder = config["decoder"]
    if not ("source" in config["acquisition"] or decoder.get("models") or decoder.get("decoders")):
        if {world.start, world.goal} <= places.keys():
            config.default("rider", {"place": world.goal})
        set_up_demo(config, folder, paradigm=arguments["paradigm"])
    simulate_site(config)
    config.update("base", {"base": base})


@contextlib.contextmanager
def in_gazebo(config: Config, folder: Path, *, shown: bool = False) -> Iterator[None]:
    """Run the built-in simulator's world in Gazebo, and make that the config's base."""
    simulate_site(config)
    geometry, room = config["control"]["geometry"], config.settings("base", "sim").load()
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    with run_gazebo(geometry, room, folder, shown=shown and has_display) as own:
        config.update(
            "base", {"base": "gazebo", "gazebo.python": own.python, "gazebo.model": own.model}
        )
        yield


def _some_trip(map_path: str, places_path: str, start: str) -> tuple[str, str]:
    """Return a start and a goal: the first two places, or else two roomy spots on the map."""
    if places_path and (names := list(load_places(places_path))):
        start = start or names[0]
        return start, next((name for name in names if name != start), start)
    floor = load_map(map_path)
    free = np.pad(floor.cells == FREE, 1)
    room_m = ndimage.distance_transform_edt(free)[1:-1, 1:-1] * floor.resolution_m
    if not room_m.any():
        raise InputError(f"{map_path} has no free floor")
    areas, _ = ndimage.label(room_m >= min(_TURNING_ROOM_M, room_m.max()))
    rows, columns = np.nonzero(areas == areas.flat[room_m.argmax()])
    spots = floor.centres(rows, columns)
    first = spots[room_m[rows, columns].argmax()]
    last = spots[np.abs(np.abs(spots - first) - _TRIP_M).argmin()]
    heading_deg = np.angle(last - first, deg=True)
    return start or f"{first.real:.2f},{first.imag:.2f},{heading_deg:.0f}", (
        f"{last.real:.2f},{last.imag:.2f},0"
    )
