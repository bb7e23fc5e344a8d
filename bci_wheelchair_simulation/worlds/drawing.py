"""A simulated world as the screen draws it."""

from typing import Any

from bci_wheelchair_simulation.worlds.room import load_room


def draw_course(name_or_path: str) -> dict[str, Any]:
    """Return a course's walls, furniture and goal, as values that JSON can hold."""
    room = load_room(name_or_path)
    return {
        "solids": [list(map(_point, corners)) for corners in room.barriers.tolist()],
        "goal": _point(room.route[-1]),
        "goal_radius_m": room.goal_radius_m,
    }


def _point(place: complex) -> list[float]:
    return [round(place.real, 3), round(place.imag, 3)]
