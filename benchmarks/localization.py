"""Localization on a real robot's laser log, and from simulated scans in changed buildings."""

import argparse
import itertools
import math
import time
import tracemalloc
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from bci_wheelchair_control.core.plane import compose, relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization.localizer import Localizer
from bci_wheelchair_control.navigation.maps import FREE, UNKNOWN, OccupancyMap, load_map
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room
from benchmarks.changes import changed
from benchmarks.report import data_folder, print_hardware, print_table, share

NO_RETURN_M, WRONG_M = 80.0, 1.0
STARTS, SCANS, SOON = 100, 12, 6
BUILDING_STARTS, STEP_M, RANGE_M = 20, 0.5, 8.0


class Step(NamedTuple):
    """A scan, with what odometry read and where the robot was."""

    beams: Beams
    odometry: Pose
    truth: Pose


def intel_log(hidden: float = 0.0) -> list[Step]:
    """Return the log, with a share of each scan hidden by people."""
    log, random = dict(np.load(data_folder("laser_log") / "log.npz")), np.random.default_rng(0)
    steps = []
    for ranges_m, odometry, truth in zip(
        log["ranges_m"], log["odometry"].tolist(), log["reference"].tolist(), strict=True
    ):
        for person in np.split(ranges_m, 12):
            if random.random() < hidden:
                np.minimum(person, random.uniform(0.6, 1.5), out=person)
        hit = ranges_m < NO_RETURN_M
        beams = Beams(0j, log["angles_rad"], np.where(hit, ranges_m, 0.0), hit)
        steps.append(Step(beams, Pose(*odometry), Pose(*truth)))
    return steps


def replay(localizer: Localizer, steps: Iterable[Step]) -> tuple[np.ndarray, np.ndarray]:
    """Return each scan's error in m, and whether the chair was sure."""
    errors_m, sure = [], []
    for beams, odometry, truth in steps:
        localizer.update(beams, odometry)
        errors_m.append(math.dist((localizer.pose(odometry) or Pose())[:2], truth[:2]))
        sure.append(localizer.is_sure)
    return np.array(errors_m), np.array(sure)


def rebased(steps: list[Step], first: Pose = Pose()) -> list[Step]:  # noqa: B008
    """Return the steps with odometry that begins at this pose."""
    origin = steps[0].odometry
    return [s._replace(odometry=compose(first, relative(s.odometry, origin))) for s in steps]


def tracking(floor: OccupancyMap) -> None:
    """Follow the whole log from its first reference pose."""
    log, rows = intel_log(), []
    for name, steps in {
        "Every scan, 1 m apart": log,
        "Every second": log[::2],
        "Every third": log[::3],
        "Every scan, 30% hidden by people": intel_log(0.3),
        "Odometry reset every 25 scans": [
            step for first in range(0, len(log), 25) for step in rebased(log[first : first + 25])
        ],
    }.items():
        localizer = Localizer(floor)
        localizer.start(log[0].truth)
        began_s = time.process_time()
        errors_m, sure = replay(localizer, steps)
        cost_ms = 1000 * (time.process_time() - began_s) / len(steps)
        wrong = int((errors_m[sure] > WRONG_M).sum())
        lost = f"{(~sure).sum()} of {len(sure)}"
        rows.append([name, *np.percentile(errors_m, [50, 95]), lost, wrong, cost_ms])
    print_table(["Tracking", "Median (m)", "p95", "Lost", "Sure and wrong", "ms a scan"], rows)


def _outcomes(runs: Iterable[tuple[np.ndarray, np.ndarray]]) -> list[object]:
    counts = [
        ((right := sure & (errors_m <= WRONG_M))[0], right[:SOON].any(), (sure & ~right).any())
        for errors_m, sure in runs
    ]
    return [share(int(total), len(counts)) for total in np.sum(counts, axis=0)]


OUTCOMES = ["Sure at once", f"Within {SOON} scans", "Ever sure and over 1 m wrong"]


def finding(floor: OccupancyMap) -> None:
    """Begin at evenly spread points of the log, knowing nothing or something false."""
    log, random = intel_log(), np.random.default_rng(1)
    firsts = np.linspace(0, len(log) - SCANS, STARTS).astype(int).tolist()
    others = sorted(data_folder("buildings").glob("*/map.yaml"))
    strangers = itertools.cycle(load_map(p) for p in others if p.parent.name != "intel")

    def after(prepare: Callable[[Localizer, Step], object]) -> Localizer:
        prepare(localizer := Localizer(floor), log[random.integers(len(log))])
        return localizer

    def carry(localizer: Localizer, step: Step) -> None:
        localizer.start(step.truth)
        localizer.update(step.beams, Pose())

    cases: dict[str, Callable[[], Localizer]] = {
        "No start": lambda: Localizer(floor),
        "A stored pose from elsewhere": lambda: after(lambda it, step: it.hint(step.truth)),
        "Told a start elsewhere": lambda: after(lambda it, step: it.start(step.truth)),
        "Carried elsewhere": lambda: after(carry),
        "Another building's map": lambda: Localizer(next(strangers)),
    }
    rows = (
        [name, *_outcomes(replay(make(), rebased(log[at : at + SCANS])) for at in firsts)]
        for name, make in cases.items()
    )
    print_table(["Finding itself", *OUTCOMES], rows)


def wander(world: OccupancyMap, arc_deg: int, random: np.random.Generator) -> list[Step]:
    """Return a short random walk's scans, with odometry that errs by a tenth."""
    obstacles = Obstacles(Room("", np.empty((0, 4), complex), (), Pose(), (0j,), 1.0, world))
    roomy = ndimage.distance_transform_edt(world.cells == FREE) * world.resolution_m > 0.45
    place = complex(world.centres(*random.choice(np.argwhere(roomy))))
    truth, odometry = Pose(place.real, place.imag, random.uniform(-3, 3)), Pose()
    angles_rad, steps = np.radians(np.arange(arc_deg) - arc_deg / 2), []
    for _ in range(SCANS):
        rays = np.exp(1j * angles_rad)
        ranges_m = obstacles.cast(truth, 0 * rays, rays, RANGE_M) * random.normal(1, 0.005, arc_deg)
        hit = np.isfinite(ranges_m)
        steps.append(Step(Beams(0j, angles_rad, np.where(hit, ranges_m, 0), hit), odometry, truth))
        for turn_rad in np.linspace(0.2, 3, 40) * random.normal(size=40).clip(-1, 1):
            move = Pose(STEP_M * math.cos(turn_rad), STEP_M * math.sin(turn_rad), turn_rad)
            if roomy[world.indices(np.array(complex(*compose(truth, move)[:2])))]:
                truth = compose(truth, move)
                odometry = compose(odometry, Pose(*(move * random.normal(1, 0.1, 3))))
                break
    return steps


def buildings(names: Iterable[str]) -> None:
    """Find the chair in each changed building, by an all-round and a front scanner in turn."""
    rows = []
    for name in names:
        floor, random = (
            load_map(data_folder("buildings") / name / "map.yaml"),
            np.random.default_rng(2),
        )
        mapped, world = changed(floor, [], random)
        walks = [wander(world, (360, 180)[n % 2], random) for n in range(BUILDING_STARTS)]
        rows.append((name, [replay(Localizer(mapped), walk) for walk in walks]))
    rows.append(("All", [run for _, runs in rows for run in runs]))
    print_table(["Changed building", *OUTCOMES], ([name, *_outcomes(runs)] for name, runs in rows))


def cost() -> None:
    """Time whole-map searches, and weigh a map that is padded to 22 million cells."""
    home, office = (
        load_map(data_folder("buildings") / n / "map.yaml") for n in ("home_a", "intel")
    )
    tripled = np.hstack([office.cells, office.cells[::-1], office.cells[:, ::-1]])
    padded = np.pad(office.cells, 2000, constant_values=UNKNOWN)
    rows, random = [], np.random.default_rng(3)
    for cells in (home.cells, tripled, padded):
        floor, times_s = OccupancyMap(cells, office.resolution_m, Pose()), []
        tracemalloc.start()
        Localizer(floor)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        for arc_deg in (360, 180) * (1 if cells is padded else 5):
            localizer, steps = Localizer(floor), wander(floor, arc_deg, random)
            began_s = time.process_time()
            replay(localizer, steps[:1])
            times_s.append(time.process_time() - began_s)
        area_m2 = float((cells == FREE).sum() * floor.resolution_m**2)
        rows.append([area_m2, cells.size / 1e6, float(np.median(times_s)), max(times_s), peak_mb])
    print_table(["Free floor, m²", "Million cells", "Median search, s", "Worst", "Peak MB"], rows)


def main() -> None:
    """Print the tables."""
    floor = load_map(data_folder("laser_log") / "map.yaml")
    names = sorted(path.parent.name for path in data_folder("buildings").glob("*/map.yaml"))
    parts = {
        "tracking": lambda: tracking(floor),
        "finding": lambda: finding(floor),
        "buildings": lambda: buildings(args.buildings),
        "cost": cost,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--buildings", nargs="+", choices=names, default=names)
    args = parser.parse_args()
    print_hardware()
    replay(Localizer(floor), intel_log()[:3])  # compiles
    for part in args.parts:
        parts[part]()


if __name__ == "__main__":
    main()
