"""Small maps, each drawn round one way in which a trip can go wrong."""

import math
from typing import Any

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_simulation.riders.channel import FaultlessChannel
from bci_wheelchair_simulation.runs.places import run_to_place
from bci_wheelchair_simulation.settings import SimulatorSettings
from benchmarks.report import data_folder, print_table

CASES: list[tuple[str, dict[str, Any]]] = [
    ("grey_rim/map", {}),
    ("one_speck/black", {}),
    ("one_speck/grey", {}),
    ("long_corridor/map", {}),
    ("long_corridor/map", {"slip": 0.1}),
    ("glass_drawn/map", {}),
    ("twin_rooms/map", {}),
    ("twin_rooms/map", {"unknown_start": True}),
    ("twin_rooms/map", {"told": Pose(4.0, 5.0, 0.0)}),
    ("keep_out/across", {}),
    ("keep_out/nose_in", {}),
    ("keep_out/inside", {}),
]


def drive(name: str, told: Pose | None = None, **settings: Any) -> list[object]:
    """Return how the trip from `a` to `b` ended."""
    path = data_folder("hard_maps") / f"{name}.yaml"
    world, places = (path.with_name(f"{stem}.yaml") for stem in ("world", "places"))
    files = {"map": str(path), "world": str(world) * world.exists(), "places": str(places)}
    simulator = SimulatorSettings(**files, start="a", goal="b", **settings)
    control = ControlSettings(geometry="wheelchair_lidar", real_base=False)
    limit_s = 60 if name.startswith("keep_out") else 300
    result = run_to_place(control, simulator, FaultlessChannel(), limit_s=limit_s, told=told)
    ending = f"Arrived in {math.ceil(result.seconds)} s" if result.reached_goal else result.problem
    return [ending or result.ending, result.collisions]


def main() -> None:
    """Print the table."""
    rows = ([name, options or "", *drive(name, **options)] for name, options in CASES)
    print_table(["Map", "With", "Ending", "Contacts"], rows)


if __name__ == "__main__":
    main()
