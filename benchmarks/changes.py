"""A building some months after it was mapped: furniture moved or gone, doors changed, specks."""

import cmath
import dataclasses
import math
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import yaml
from scipy import ndimage

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, UNKNOWN, OccupancyMap, save_map
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.arrays import Booleans, Integers
from bci_wheelchair_interfaces.files import read_yaml
from bci_wheelchair_interfaces.resources import find_yaml
from bci_wheelchair_simulation.settings import REAL_WHEELS, SimulatorSettings
from bci_wheelchair_simulation.worlds.passable import is_passable

MOVED, GONE, MOVE_M = 1 / 3, 1 / 5, (0.3, 1.0)
FURNITURE_M = 2.5
"""The longest island that counts as furniture. The chair's own idea of that plays no part here."""
SPECKS_PER_M2 = 0.3
DOOR_M, DOORS_CHANGED = (0.7, 1.2), 0.1
"""This share of the doorways is shut now, and as many again were shut on the map."""
KEPT_FREE_M = 0.8
"""Round each place, so that the chair still fits there."""
DRAWS = 50
SCAN_RATE_HZ = 7.0

Cells = tuple[Integers, Integers]


def write_changed(trip: SimulatorSettings, body: Body, folder: Path) -> SimulatorSettings:
    """Return a trip in a changed world. Changes are drawn again until they leave a way through."""
    room, random = trip.load(), np.random.default_rng([trip.seed, 3])
    assert room.floor is not None
    for _ in range(DRAWS):
        mapped, world = changed(room.floor, room.places.values(), random)
        if is_passable(world, body, position(room.start), room.route[-1]):
            save_map(folder / "map.yaml", mapped)
            save_map(folder / "world.yaml", world)
            files = {name: str(folder / f"{name}.yaml") for name in ("map", "world")}
            return dataclasses.replace(trip, **files)
    sys.exit(f"no change leaves a way from {trip.start} to {trip.goal} in {room.name}")


def on_real_wheels(
    control: ControlSettings, simulator: SimulatorSettings, folder: Path
) -> tuple[ControlSettings, SimulatorSettings]:
    """Return a chair with delay, a dead band, slip and 7 Hz scanners, declared as measured."""
    geometry = read_yaml(find_yaml(control.geometry, folder="config/geometry", kind="geometry"))
    for lidar in filter(None, [geometry.get("lidar"), *geometry.get("lidars", {}).values()]):
        lidar["rate_hz"] = SCAN_RATE_HZ
    (folder / "chair.yaml").write_text(yaml.safe_dump(geometry))
    delay_s = simulator.motor_lag_s + REAL_WHEELS["command_delay_s"]
    safety = dataclasses.replace(
        control.safety, base_delay_s=delay_s, dead_band_m_s=REAL_WHEELS["dead_band_m_s"]
    )
    return (
        dataclasses.replace(control, geometry=str(folder / "chair.yaml"), safety=safety),
        dataclasses.replace(simulator, **REAL_WHEELS),
    )


def changed(
    floor: OccupancyMap, places: Iterable[Pose], random: np.random.Generator
) -> tuple[OccupancyMap, OccupancyMap]:
    """Return the chair's map and the true floor."""
    mapped, world, cell_m = floor.cells.copy(), floor.cells.copy(), floor.resolution_m
    centres = floor.centres(*np.indices(world.shape))
    reserved = np.zeros(world.shape, bool)
    for place in places:
        reserved |= np.abs(centres - complex(place.x_m, place.y_m)) < KEPT_FREE_M
    labels, _ = ndimage.label(world != FREE, np.ones((3, 3)))
    walls = world != FREE
    for label, cells in ndimage.value_indices(labels, ignore_value=0).items():
        if (
            max(np.ptp(cells[0]), np.ptp(cells[1])) * cell_m <= FURNITURE_M
            and label != labels[0, 0]
        ):
            walls[cells], lot = False, random.random()
            if lot < GONE:
                world[cells] = FREE
            elif lot < GONE + MOVED:
                _move(world, cells, reserved, cell_m, random)
    areas = _areas(mapped, cell_m)
    for door in _doorways(walls, cell_m):
        lot = random.random()
        if lot < DOORS_CHANGED and not reserved[door].any():
            world[door] = OCCUPIED
        elif lot > 1 - DOORS_CHANGED and not reserved[door].any():
            # Floor behind the only door to it would not be on the map at all.
            shut = mapped.copy()
            shut[door] = OCCUPIED
            mapped = shut if _areas(shut, cell_m) <= areas else mapped
    free = np.argwhere(mapped == FREE)
    specks = random.choice(free, round(SPECKS_PER_M2 * len(free) * cell_m**2), replace=False)
    mapped[tuple(specks.T)] = random.choice([OCCUPIED, UNKNOWN], len(specks))
    return dataclasses.replace(floor, cells=mapped), dataclasses.replace(floor, cells=world)


def _move(
    world: np.ndarray, cells: Cells, reserved: Booleans, cell_m: float, random: np.random.Generator
) -> None:
    values, world[cells] = world[cells], FREE
    for _ in range(20):
        shift = cmath.rect(random.uniform(*MOVE_M) / cell_m, random.uniform(0, math.tau))
        rows = np.clip(cells[0] + round(shift.imag), 0, world.shape[0] - 1)
        columns = np.clip(cells[1] + round(shift.real), 0, world.shape[1] - 1)
        if (world[rows, columns] == FREE).all() and not reserved[rows, columns].any():
            cells = rows, columns
            break
    world[cells] = values


def _areas(cells: np.ndarray, cell_m: float) -> int:
    """Return into how many parts the floor falls for something as wide as a door."""
    return int(ndimage.label(ndimage.distance_transform_edt(cells == FREE) * cell_m > 0.4)[1])


def _doorways(walls: Booleans, cell_m: float) -> list[Cells]:
    """Return the cells across each short, narrow passage between walls."""
    clear, nearest = ndimage.distance_transform_edt(~walls, return_indices=True)
    doors: dict[complex, Cells] = {}
    is_narrow = (2 * clear * cell_m >= DOOR_M[0]) & (2 * clear * cell_m <= DOOR_M[1])
    for row, column in sorted(np.argwhere(is_narrow).tolist(), key=lambda at: clear[tuple(at)]):
        middle = complex(column, row)
        jamb = complex(nearest[1, row, column], nearest[0, row, column]) - middle
        if any(abs(middle - other) * cell_m < 1.5 for other in doors):
            continue
        probes = middle + np.array([-jamb, 1.5j * jamb, -1.5j * jamb])
        opposite, *beyond = ndimage.map_coordinates(clear, [probes.imag, probes.real], order=0)
        if opposite <= 1 and min(beyond) > 1.3 * abs(jamb):
            line = middle + jamb * (np.linspace(-1, 1, 80) + np.array([[0], [1j / abs(jamb)]]))
            doors[middle] = np.rint(line.imag).astype(int), np.rint(line.real).astype(int)
    return list(doors.values())
