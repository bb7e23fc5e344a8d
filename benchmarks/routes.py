"""The global planner beside OMPL on the 36 trips, and on a map of ten times the area."""

import cmath
import csv
import math
import time
import tracemalloc
from collections.abc import Callable, Iterator

import numba
import numpy as np
from ompl import base, geometric, util

from bci_wheelchair_control.core.plane import wrap
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.field import DistanceField, Footprint, gap_m
from bci_wheelchair_control.navigation.maps import FREE, OccupancyMap, load_map
from bci_wheelchair_control.navigation.places import load_places
from bci_wheelchair_control.navigation.routing.planner import NoRouteError, RoutePlanner, outline
from benchmarks.report import data_folder, print_hardware, print_table

TUNED_ON = ("home_a", "home_c", "small_house", "freiburg_79", "lab_c")
BODY, MARGIN_M = load_geometry("wheelchair_lidar").body, 0.0375
OMPL_LIMIT_S = 2.0
TURNING_RADIUS_M = 0.2
"""OMPL has no space for a chair that turns on the spot; a tight Reeds-Shepp car is the nearest."""

Plan = Callable[[Pose, Pose], float]
"""Returns a route's length in m, or NaN."""


def ours(floor: OccupancyMap) -> Plan:
    """Return the product's planner."""
    planner = RoutePlanner(floor, np.zeros(floor.cells.shape, bool), BODY, MARGIN_M)

    def plan(start: Pose, goal: Pose) -> float:
        try:
            return float(paths.travel_m(planner.plan(start, goal))[-1])
        except NoRouteError:
            return math.nan

    return plan


def rrt_connect(floor: OccupancyMap, *, slides: bool) -> Plan:
    """Return OMPL's RRTConnect and its path simplifier, with the product's footprint check."""
    cell_m, corner = floor.resolution_m, complex(*floor.origin[:2])
    edges = corner + outline(floor.cells == FREE) * cell_m
    field = DistanceField.around(edges, corner + (0.5 + 0.5j) * cell_m, floor.cells.shape, cell_m)
    footprint = Footprint.of(BODY)
    space = base.SE2StateSpace() if slides else base.ReedsSheppStateSpace(TURNING_RADIUS_M)
    bounds = base.RealVectorBounds(2)
    for axis, cells in enumerate(floor.cells.shape[::-1]):
        bounds.setLow(axis, floor.origin[axis])
        bounds.setHigh(axis, floor.origin[axis] + cells * cell_m)
    space.setBounds(bounds)

    nearest, distances_m, centre, _ = field
    front_m, rear_m, half_width_m, probes = footprint

    # Compiled with its arrays inside, so that OMPL's calls into Python cost as little as they can.
    @numba.njit("boolean(float64, float64, float64)")
    def fits(x_m: float, y_m: float, yaw_rad: float) -> bool:
        grid = DistanceField(nearest, distances_m, centre, cell_m)
        body = Footprint(front_m, rear_m, half_width_m, probes)
        return gap_m(grid, body, complex(x_m, y_m), cmath.rect(1.0, yaw_rad)) >= MARGIN_M

    def is_valid(state: base.State) -> bool:
        return fits(state.getX(), state.getY(), state.getYaw())

    def plan(start: Pose, goal: Pose) -> float:
        setup = geometric.SimpleSetup(space)
        setup.setStateValidityChecker(is_valid)
        information = setup.getSpaceInformation()
        information.setStateValidityCheckingResolution(1.5 * cell_m / space.getMaximumExtent())
        ends = [space.allocState(), space.allocState()]
        for state, pose in zip(ends, (start, goal), strict=True):
            state.setX(pose.x_m)
            state.setY(pose.y_m)
            state.setYaw(wrap(pose.yaw_rad) * (1 - 1e-9))
        setup.setStartAndGoalStates(*ends)
        planner = geometric.RRTConnect(information)
        planner.setRange(1.0)
        setup.setPlanner(planner)
        deadline_s = time.process_time() + OMPL_LIMIT_S
        setup.solve(base.PlannerTerminationCondition(lambda: time.process_time() > deadline_s))
        if not setup.haveExactSolutionPath():
            return math.nan
        setup.simplifySolution()
        path = setup.getSolutionPath()
        path.interpolate()
        places = [complex(state.getX(), state.getY()) for state in path.getStates()]
        return float(np.abs(np.diff(places)).sum())

    return plan


def trips(make: Callable[[OccupancyMap], Plan]) -> Iterator[tuple[bool, float, float]]:
    """Yield for each trip whether its building was tuned on, the CPU time and the length ratio."""
    for path in sorted(data_folder("buildings").glob("*/map.yaml")):
        plan, places = make(load_map(path)), load_places(path.with_name("places.yaml"))
        for trip in csv.DictReader(path.with_name("trips.csv").read_text().splitlines()):
            began_s = time.process_time()
            ratio = plan(places[trip["from"]], places[trip["to"]]) / float(trip["shortest_m"])
            yield path.parent.name in TUNED_ON, time.process_time() - began_s, ratio


def comparison() -> Iterator[list[object]]:
    """Yield two rows for each planner."""
    for name, make in {
        "Ours": ours,
        "OMPL RRTConnect, Reeds-Shepp": lambda floor: rrt_connect(floor, slides=False),
        "OMPL RRTConnect, may slide sideways": lambda floor: rrt_connect(floor, slides=True),
    }.items():
        results = np.array(list(trips(make)))
        for label, tuned in (("tuned on", 1), ("others", 0)):
            _, times_s, ratios = results[results[:, 0] == tuned].T
            found = f"{np.isfinite(ratios).sum()} of {len(ratios)}"
            times_ms = 1000 * np.percentile(times_s, [50, 100])
            yield [name, label, found, *times_ms, np.nanmedian(ratios)]


def scaling(copies: int) -> list[object]:
    """Cross copies of one office floor, joined end to end through its corridor."""
    folder = data_folder("buildings") / "lab_c"
    floor, places = load_map(folder / "map.yaml"), load_places(folder / "places.yaml")
    cells = floor.cells.copy()
    row = int(np.convolve((cells == FREE).sum(axis=1), np.ones(30), "same").argmax())
    cells[row - 15 : row + 15] = FREE
    large = OccupancyMap(np.tile(cells, copies), floor.resolution_m, floor.origin)
    start, *_, goal = sorted(places.values())
    goal = goal._replace(x_m=goal.x_m + (copies - 1) * cells.shape[1] * floor.resolution_m)
    tracemalloc.start()
    began_s = time.process_time()
    plan = ours(large)
    loaded_s = time.process_time()
    length_m = plan(start, goal)
    times_ms = 1000 * np.diff([began_s, loaded_s, time.process_time()])
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return [large.cells.size * floor.resolution_m**2, length_m, *times_ms, peak_mb]


def main() -> None:
    """Print the tables."""
    print_hardware()
    util.setLogLevel(util.LogLevel.LOG_NONE)
    scaling(1)  # compiles
    print_table(["Area (m²)", "Route (m)", "Load (ms)", "Plan (ms)", "MB"], map(scaling, (1, 10)))
    print_table(
        ["Planner", "Buildings", "Found", "Median (ms)", "Worst", "Length / shortest"], comparison()
    )


if __name__ == "__main__":
    main()
