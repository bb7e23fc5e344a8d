"""A ROS map as the world, with a trip between two of its places."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import FREE, load_map
from bci_wheelchair_control.navigation.places import find_place, load_places
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.worlds.room import GOAL_RADIUS_M, Room


def load_building(map_path: str, places_path: str = "", start: str = "", goal: str = "") -> Room:
    """Read a map as a room.

    Args:
        map_path: A ROS map's YAML file.
        places_path: A places file, if `start` or `goal` is a name.
        start: A place's name, or `X,Y,DEGREES`. The first place if empty.
        goal: The same. The start if empty.

    Raises:
        InputError: A file is faulty, or a place is unknown or not on free floor.
    """
    floor, places = load_map(map_path), load_places(places_path) if places_path else {}
    if not (start or places):
        raise InputError("say where on the map the chair starts: a place's name, or X,Y,DEGREES")
    start = start or next(iter(places))
    poses = [_pose(name, places) for name in (start, goal or start)]
    for name, pose in zip((start, goal), poses, strict=True):
        if floor.at(np.array([position(pose)]))[0] != FREE:
            raise InputError(f"'{name}' is in a wall or off the known floor of {map_path}")
    path = Path(map_path).resolve()
    name = path.parent.name if path.stem == "map" else path.stem
    no_solids = np.empty((0, 4), complex)
    return Room(name, no_solids, (), poses[0], (position(poses[1]),), GOAL_RADIUS_M, floor, places)


def _pose(text: str, places: Mapping[str, Pose]) -> Pose:
    try:
        x_m, y_m, heading_deg = map(float, text.split(","))
    except ValueError:
        return find_place(places, text)
    if text in places or not abs(x_m) + abs(y_m) + abs(heading_deg) < 1e8:
        return find_place(places, text)
    return Pose(x_m, y_m, math.radians(heading_deg))
