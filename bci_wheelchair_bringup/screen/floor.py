"""What does not change on the map: the chair's shape, its sensors and the simulated room."""

import dataclasses
from typing import Any

from bci_wheelchair_control.geometry import Geometry
from bci_wheelchair_control.simulation.room import Room


def floor_plan(geometry: Geometry | None, room: Room | None) -> dict[str, Any]:
    """Return the map's fixed parts, as values that JSON can hold."""
    plan: dict[str, Any] = {"chair": geometry and dataclasses.asdict(geometry), "room": None}
    if room:
        plan["room"] = {
            "solids": [list(map(_point, corners)) for corners in room.solids.tolist()],
            "goal": _point(room.route[-1]),
            "goal_radius_m": room.goal_radius_m,
        }
    return plan


def _point(place: complex) -> list[float]:
    return [round(place.real, 3), round(place.imag, 3)]
