"""Trips over level, shiny and ramped floors and thresholds, with cameras and without; and docking.

python -m benchmarks.floors [--runs 6] [--first 1000] [--jobs 2] [--only KIND]
"""

import argparse
import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import yaml

from bci_wheelchair_control.core.plane import compose, relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.places import Dock
from bci_wheelchair_interfaces.resources import find_yaml
from benchmarks import report
from support import approaches

GEOMETRY = "wheelchair_home"
WALLS = [
    [[0, 0], [12, 0], [12.6, 5], [0, 4.4], [0, 0]],
    [[3.2, 0], [3.2, 1.75]],
    [[3.2, 2.75], [3.2, 4.55]],
]
FLOORS = {
    "level": {},
    "shiny": {"shiny": [{"area": [0, 0, 13, 5]}]},
    "ramp": {
        "ramps": [{"area": [5, 0, 7.4, 5], "towards": "+x", "to_m": 0.2}],
        "levels": [{"area": [7.4, 0, 13, 5], "height_m": 0.2}],
    },
    "threshold": {
        "levels": [
            {"area": [3.12, 1.7, 3.28, 2.8], "height_m": 0.015},
            {"area": [6, 0, 8, 5], "height_m": 0.015},
        ]
    },
}


def trips(kind: str, seed: int) -> list[list[float | None]]:
    """Return the times there and back, with cameras and without. The first follows a start."""
    random = np.random.default_rng([seed, len(kind)])
    ends = [(random.uniform(*x_m), random.uniform(1.2, 3.2)) for x_m in ((1.2, 1.9), (9.5, 10.8))]
    start, goal = (
        (x_m, y_m, random.uniform(-180, 180)) for x_m, y_m in ends[:: 1 - 2 * (seed % 2)]
    )
    content = yaml.safe_load(
        find_yaml(GEOMETRY, folder="config/geometry", kind="geometry").read_text()
    )
    del content["depth_cameras"]
    times_s = []
    with tempfile.TemporaryDirectory() as folder:
        (blind := Path(folder) / "blind.yaml").write_text(yaml.safe_dump(content))
        course = approaches.write_course(Path(folder), start, walls=WALLS, **FLOORS[kind])
        site = approaches.mapped(course, goal=Pose(*goal[:2], math.radians(goal[2])))
        for geometry in (GEOMETRY, str(blind)):
            chair = approaches.chair_in(course, seed, geometry, site, "start")
            legs_s = [approaches.ride_to(chair, place) for place in ("goal", "start")]
            # With no way there, the way back counts as lost too.
            has_failed = chair.base.simulator.collisions or legs_s[0] is None
            times_s.append([None, None] if has_failed else legs_s)
    return times_s


def dock(seed: int) -> tuple[float, float] | None:
    """Return the gap in cm and the angle in degrees at a table that is not quite where it was."""
    random = np.random.default_rng([seed, 0])
    height_m = float(random.choice([0.6, 0.75, 0.8]))
    table = {"area": [1, -0.7, 1.9, 0.7], "height_m": height_m, "turn_deg": random.uniform(-10, 10)}
    edge = compose(Pose(1.45, 0, math.radians(table["turn_deg"])), Pose(-0.45))
    start = (random.uniform(-2.5, -1.5), random.uniform(-1.5, 1.5), random.uniform(-60, 60))
    with tempfile.TemporaryDirectory() as folder:
        course = approaches.write_course(Path(folder), start, tables=[table])
        site = approaches.mapped(course, table=Dock(random.uniform(0.5, 0.75), 0, 0))
        chair = approaches.chair_in(course, seed, GEOMETRY, site, "start")
    if approaches.ride_to(chair, "table") is None or chair.base.simulator.collisions:
        return None
    body, off = chair.geometry.body, relative(chair.pose, edge)
    front_m = body.front_m - body.footrest_m * (height_m - 0.04 > body.knee_height_m)
    return -100 * (off.x_m + front_m), abs(math.degrees(off.yaw_rad))


def main() -> None:
    """Print a row for each floor, and one for the docks."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=6, help="of each kind")
    parser.add_argument("--first", type=int, default=1000, help="lower seeds were used for tuning")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", choices=[*FLOORS, "dock"])
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.runs)
    report.print_hardware()
    with ProcessPoolExecutor(args.jobs) as pool:
        kinds = [kind for kind in FLOORS if args.only in (None, kind)]
        times_s = {k: np.array([*pool.map(trips, [k] * len(seeds), seeds)], float) for k in kinds}
        docks = list(pool.map(dock, seeds)) if args.only in (None, "dock") else []
    rows = []
    groups = {kind: own.swapaxes(1, 2).reshape(-1, 2) for kind, own in times_s.items()}
    if kinds:
        every = np.vstack([*groups.values()])
        groups |= {"first after a start": every[::2], "later": every[1::2], "all": every}
    for kind, own in groups.items():
        arrived, both = np.isfinite(own).sum(axis=0), own[np.isfinite(own).all(axis=1)]
        slower = 100 * (both[:, 0] / both[:, 1] - 1)
        spread = 1.96 * slower.std() / math.sqrt(len(slower))
        shares = [report.share(int(count), len(own)) for count in arrived]
        rows.append([kind, *shares, f"{slower.mean():.1f} ± {spread:.1f}", float(slower.max())])
    report.print_table(["Floor", "Arrived", "With no camera", "Slower, %", "Worst"], rows)
    if ends := [each for each in docks if each]:
        gaps_cm, angles_deg = np.transpose(ends)
        within = report.share(int((gaps_cm <= 5).sum()), len(docks))
        figures = [float(f(v)) for v in (gaps_cm, angles_deg) for f in (np.mean, np.max)]
        header = ["Docked", "Within 5 cm", "Mean gap, cm", "Worst", "Mean angle, °", "Worst"]
        report.print_table(header, [[report.share(len(ends), len(docks)), within, *figures]])


if __name__ == "__main__":
    main()
