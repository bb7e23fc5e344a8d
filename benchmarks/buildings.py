"""Trips through maps of real homes and offices, in closed loop on held-out EEG.

Every person drives every trip, with 120 s plus four times the joystick time for each. To arrive is
to stand still at the goal. Buildings that the chair was tuned on are reported apart from the rest.
"""

import argparse
import csv
import functools
import statistics
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_simulation.riders.channel import Channel, EegChannel, FaultlessChannel
from bci_wheelchair_simulation.runs.joystick import perfect_time_s
from bci_wheelchair_simulation.runs.picture import Ride, draw_sheet
from bci_wheelchair_simulation.runs.places import run_to_place
from bci_wheelchair_simulation.runs.result import RunResult, write_trace
from bci_wheelchair_simulation.runs.run import run_course
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.room import load_room
from benchmarks import report, riders
from benchmarks.changes import on_real_wheels, write_changed

TUNING = ("home_a", "home_c", "small_house", "freiburg_79", "lab_c")
HELD_OUT = ("home_b", "home_d", "home_e", "intel", "lab_d")
APARTMENT = "apartment_narrow"
RAW = (
    *("camel_cartographer", "chair_lab", "delft_hallway", "delft_tellegen"),
    *("ecn_batS", "jupiter_flat", "olin_mac", "perceptor_home"),
)
"""Maps as SLAM saved them. `srfg_cartographer` has no walls, and is refused."""
GROUPS = {"all": (*TUNING, *HELD_OUT), "tuning": TUNING, "held-out": HELD_OUT, "raw": RAW}
FAULTLESS = "faultless"
JOYSTICK_M_S = 0.4


class Trip(NamedTuple):
    """From one place to another, or the whole of a course."""

    building: str
    start: str
    goal: str
    joystick_s: float

    def __str__(self) -> str:
        return f"{self.building} {self.start}-{self.goal}" if self.start else self.building


class Run(NamedTuple):
    """One person on one trip."""

    trip: Trip
    person: str
    seed: int
    result: RunResult

    @property
    def ratio(self) -> float:
        """Driving time against the joystick's. A run that did not arrive counts as endless."""
        driving_s = self.result.seconds - (self.result.choosing_s or 0)
        return driving_s / self.trip.joystick_s if self.result.reached_goal else np.inf


def _folder(building: str) -> Path:
    return report.data_folder(f"{'raw_maps' if building in RAW else 'buildings'}/{building}")


def find_trips(names: Sequence[str]) -> Iterator[Trip]:
    """Yield the trips of these groups, buildings, or single trips such as `home_a:B-D`."""
    for name in (member for group in names for member in GROUPS.get(group, [group])):
        building, _, only = name.partition(":")
        if building == APARTMENT:
            control = ControlSettings(geometry="wheelchair_lidar")
            yield Trip(building, "", "", perfect_time_s(load_room(building), control))
            continue
        with (_folder(building) / "trips.csv").open() as file:
            for row in csv.DictReader(file):
                if only in ("", f"{row['from']}-{row['to']}"):
                    joystick_s = float(row["shortest_m"]) / JOYSTICK_M_S
                    yield Trip(building, row["from"], row["to"], joystick_s)


def drive(args: argparse.Namespace, job: tuple[Trip, str, int]) -> Run:
    """Drive one trip. Its seed depends only on what is driven, so a run can be repeated alone."""
    trip, person, repeat = job
    seed = zlib.crc32(f"{trip} {person}".encode()) % 100_000 + args.seed + repeat
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        world = {"course": trip.building}
        if trip.start:
            files = {
                name: str(_folder(trip.building) / f"{name}.yaml") for name in ("map", "places")
            }
            world = {**files, "start": trip.start, "goal": trip.goal}
        world |= {"unknown_start": args.unknown_start, "seed": seed}
        simulator = SimulatorSettings(**world, boxes=args.boxes, walkers=args.walkers)
        control = ControlSettings(geometry=args.chair, real_base=False)
        if args.case != "tidy" and trip.start:
            simulator = write_changed(simulator, load_geometry(args.chair).body, Path(scratch))
        if args.case == "realistic":
            control, simulator = on_real_wheels(control, simulator, Path(scratch))
        limit_s = 120 + 4 * trip.joystick_s
        channel = _channel(args, person, seed)
        if args.mode == "places":
            result = run_to_place(control, simulator, channel, limit_s=limit_s)
        else:
            result = run_course(control, simulator, channel, limit_s=limit_s, must_stop=True)
    ending = "arrived" if result.reached_goal else f"FAILED ({result.problem or result.ending})"
    contacts = f", {result.collisions} CONTACTS" * bool(result.collisions)
    print(f"{trip}, {person}: {ending} in {result.seconds:.0f} s{contacts}", file=sys.stderr)
    return Run(trip, person, seed, result)


def _channel(args: argparse.Namespace, person: str, seed: int) -> Channel:
    if person == FAULTLESS:
        return FaultlessChannel()
    if person == riders.BLINKS:
        return riders.RealBlinks(seed)
    fold = riders.held_out(person, 0 if args.quick else seed, args.cache)
    return EegChannel(*fold, seed, steers=args.mode == "steer")


def _median(values: Sequence[float]) -> float | None:
    median = float(statistics.median(values))
    return median if np.isfinite(median) else None


def _planning_ms(runs: Sequence[Run]) -> float | None:
    cycles_s = [cycle_s for run in runs for cycle_s in run.result.planning_s]
    return 1000 * float(np.percentile(cycles_s, 99)) if cycles_s else None


COLUMNS: dict[str, Callable[[Sequence[Run]], object]] = {
    "Arrived": lambda runs: report.share(sum(r.result.reached_goal for r in runs), len(runs)),
    "Contacts": lambda runs: sum(r.result.collisions for r in runs),
    "× joystick": lambda runs: _median([r.ratio for r in runs]),
    "Commands": lambda runs: _median([r.result.commands for r in runs]),
    "Forced stops": lambda runs: _median([r.result.forced_stops for r in runs]),
    "Reversals": lambda runs: _median([r.result.reversals for r in runs]),
    "Peak jerk, m/s³": lambda runs: _median([r.result.peak_jerk_m_s3 for r in runs]),
    "Planning p99, ms": _planning_ms,
    "× real time": lambda runs: (
        sum(r.result.seconds for r in runs) / sum(r.result.cpu_s for r in runs)
    ),
}
"""Contacts are totals; the other counts, the jerk and the time are medians over all runs."""
PLACES_COLUMNS: dict[str, Callable[[Sequence[Run]], object]] = {
    "Choosing, s": lambda runs: _median([r.result.choosing_s or np.inf for r in runs]),
    "Set off wrongly": lambda runs: sum(r.result.wrong_places > 0 for r in runs),
    "Boxes": lambda runs: statistics.fmean(len(r.result.room.solids) for r in runs),
}


def _group(runs: Sequence[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def _kind(run: Run) -> str:
    building = run.trip.building
    return (
        "Held-out buildings"
        if building in HELD_OUT
        else "Tuning buildings"
        if building in TUNING
        else building
    )


def print_tables(runs: Sequence[Run], title: str, mode: str) -> None:
    """Print the figures by trip, by building, by person and in all."""
    columns = COLUMNS | (PLACES_COLUMNS if mode == "places" else {})
    tables = [
        _group(runs, lambda run: str(run.trip)),
        _group(runs, lambda run: run.trip.building),
        _group(runs, lambda run: run.person),
        _group(runs, _kind) | {"All": list(runs)},
    ]
    for groups in filter(lambda groups: len(groups) > 1, tables):
        rows = [[name, *(cell(own) for cell in columns.values())] for name, own in groups.items()]
        report.print_table([title, *columns], rows)


def draw(file: Path, runs: Sequence[Run], title: str) -> None:
    """Draw every trip, with the arrivals, the time and what the chair last said in each failure."""
    panels = []
    for name, own in _group(runs, lambda run: str(run.trip)).items():
        ratio, contacts = COLUMNS["× joystick"](own), COLUMNS["Contacts"](own)
        notes = [
            f"{name}: {sum(r.result.reached_goal for r in own)} of {len(own)}"
            + (f", {ratio:.1f}×" if ratio else "")
        ]
        endings = {run.result.ending for run in own if not run.result.reached_goal}
        notes.append(", ".join(sorted(endings) + [f"{contacts} CONTACTS"] * bool(contacts)))
        rides = [Ride(r.result.room, r.result.path, r.result.reached_goal) for r in own]
        panels.append(("\n".join(notes).strip(), rides))
    draw_sheet(file, panels, title)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--mode", choices=("steer", "places"), default="steer")
    add(
        "--case",
        choices=("tidy", "changed", "realistic"),
        default="realistic",
        help="the map is the world; the world has changed since; or that, on real wheels (default)",
    )
    add("--unknown-start", action="store_true", help="the chair must first find itself")
    add("--chair", default="wheelchair_lidar", help="a geometry's name or file")
    add(
        "--buildings",
        nargs="+",
        default=["all"],
        help=f"{', '.join(GROUPS)}, {APARTMENT}, a building, or one trip such as home_a:B-D",
    )
    add(
        "--people",
        nargs="+",
        default=["ssvep"],
        help="ssvep, imagery, weak-imagery, blinks, one person such as subject03, "
        f"or {FAULTLESS}: a modelled 2.75 s decoder",
    )
    add("--rotate", action="store_true", help="each trip is driven by one person, in turn")
    add("--quick", action="store_true", help="every fourth trip, with --rotate")
    add("--runs", type=int, default=1, help="of each trip by each person")
    add("--seed", type=int, default=0, help="added to every run's seed")
    add("--boxes", type=int, help="unmapped boxes on each route (default: 2 for places, or 0)")
    add("--walkers", type=int, help="people who cross each route (default: 1 for places, or 0)")
    add("--processes", type=int, default=1)
    add("--cache", type=Path, help="a folder in which trained models are kept and looked for")
    add("--sheet", type=Path, default=Path("buildings_paths.png"), help="where to draw the paths")
    add("--trace", type=Path, help="a CSV file for the true poses")
    if parser.parse_args().mode == "places":
        parser.set_defaults(boxes=2, walkers=1)
    else:
        parser.set_defaults(boxes=0, walkers=0)
    return parser.parse_args()


def main() -> None:
    """Print the tables and draw the sheet."""
    args = _arguments()
    report.print_hardware()
    trips = list(find_trips(args.buildings))[:: 4 if args.quick else 1]
    people = [person for name in args.people for person in riders.group(name, args.cache)]
    jobs = [
        (trip, person, repeat)
        for number, trip in enumerate(trips)
        for repeat in range(args.runs)
        for person in (
            [people[(number + repeat) % len(people)]] if args.rotate or args.quick else people
        )
    ]
    if not jobs:
        sys.exit("there is no such trip")
    if args.processes > 1:
        with ProcessPoolExecutor(args.processes) as pool:
            runs = list(pool.map(functools.partial(drive, args), jobs))
    else:
        runs = [drive(args, job) for job in jobs]
    print_tables(runs, args.chair, args.mode)
    draw(args.sheet, runs, f"{args.chair}, driven by {', '.join(args.people)}")
    if args.trace:
        write_trace(args.trace, [run.result for run in runs])


if __name__ == "__main__":
    main()
