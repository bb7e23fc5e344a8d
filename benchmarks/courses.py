"""Closed-loop runs of the apartment on real EEG, and an hour of random commands.

Run n of a person holds out one of their recordings in turn: the model is trained on the others,
and the simulated rider's EEG is drawn from the one held out.
"""

import argparse
import functools
import statistics
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_simulation.riders.channel import EegChannel
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.runs.joystick import perfect_time_s
from bci_wheelchair_simulation.runs.picture import Ride, draw_paths
from bci_wheelchair_simulation.runs.result import RunResult, summarise
from bci_wheelchair_simulation.runs.run import run_course
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.room import load_room
from benchmarks import report, riders

COURSE = "apartment"
LIMIT_S = 300.0
LIDAR, SONAR = "wheelchair_lidar", "wheelchair"
PEOPLE = {"ssvep": riders.SSVEP_PEOPLE, "motor-imagery": ["S002", "S007", "S042"]}


class Condition(NamedTuple):
    """One row of a table."""

    name: str
    geometry: str = LIDAR
    assist: bool = True
    window: float | str | None = None
    false_per_min: float | None = None


ASSISTED = Condition("assisted, lidar")
UNASSISTED = Condition("unassisted, lidar", assist=False)
EAGER = Condition("assisted, lidar, false_per_min=2", false_per_min=2.0)
SONAR_ONLY = [
    Condition("assisted, sonar only", SONAR),
    Condition("unassisted, sonar only", SONAR, False),
]


def drive(
    paradigm: str, conditions: Sequence[Condition], seeds: range, person: str
) -> list[tuple[list[RunResult], float]]:
    """Return one person's runs under each condition, with the CPU time that they took."""
    results = []
    for condition in conditions:
        control = ControlSettings(
            geometry=condition.geometry, assist=condition.assist, real_base=False
        )
        started_s, runs = time.process_time(), []
        for number in seeds:
            seed = 1000 * PEOPLE[paradigm].index(person) + number
            fold = riders.held_out(person, number, false_per_min=condition.false_per_min)
            channel = EegChannel(*fold, seed, window=condition.window)
            runs.append(
                run_course(
                    control,
                    SimulatorSettings(course=COURSE, seed=seed),
                    channel,
                    limit_s=LIMIT_S,
                )
            )
        results.append((runs, time.process_time() - started_s))
    return results


def random_hour(condition: Condition) -> tuple[str, int, int, float]:
    """Return the collisions, forced stops and distance of an hour of random commands."""
    control = ControlSettings(geometry=condition.geometry, assist=condition.assist, real_base=False)
    chair = SimulatedChair(control, SimulatorSettings(course=COURSE))
    random, commands = np.random.default_rng(0), list(Command)
    while chair.now_s < 3600:
        chair.tick()
        chair.tick()
        # One every three seconds on average, with forward the likeliest so that the chair roams.
        command = (
            commands[random.choice(5, p=[0.05, 0.45, 0.2, 0.2, 0.1])]
            if random.random() < 1 / 30
            else None
        )
        chair.hear(Intent(command, time_s=chair.now_s, span_s=0.0))
    truth = chair.base.simulator
    return condition.name, truth.collisions, chair.supervisor.motion.forced_stops, truth.distance_m


def row(name: str, runs: Sequence[RunResult], joystick_s: float) -> list[object]:
    """Return one line of a table."""
    summary = summarise(runs)
    in_time = statistics.fmean(run.reached_goal and run.seconds <= 1.5 * joystick_s for run in runs)
    arrived = summary["reached_fraction"] > 0.5
    return [
        name,
        summary["reached_fraction"],
        summary["collisions"],
        float(summary["median_commands"]),
        summary["median_seconds"] if arrived else None,
        summary["median_seconds"] / joystick_s if arrived else None,
        in_time,
        float(summary["median_forced_stops"]),
    ]


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["ssvep", "sonar", "windows", "motor-imagery", "random"]
    )
    parser.add_argument("--runs", type=int, default=10, help="of each condition by each person")
    parser.add_argument("--seed", type=int, default=100, help="of each person's first run")
    parser.add_argument("--picture", type=Path, help="where to draw the assisted SSVEP paths")
    args = parser.parse_args()
    report.print_hardware()
    room = load_room(COURSE)
    joystick_s = perfect_time_s(room, ControlSettings(geometry=LIDAR))
    print(f"A perfect joystick takes {joystick_s:.1f} s; a run is given {LIMIT_S:g} s.\n")
    ssvep = {
        "assisted": [ASSISTED],
        "ssvep": [ASSISTED, UNASSISTED],
        "sonar": SONAR_ONLY,
        "windows": [
            Condition(f"assisted, {w} window", window=v)
            for w, v in (("2 s", 2.0), ("4 s", 4.0), ("adaptive", "adaptive"))
        ],
    }
    tables = {
        "ssvep": [condition for part in args.parts for condition in ssvep.get(part, ())],
        "motor-imagery": [EAGER, ASSISTED, UNASSISTED] if "motor-imagery" in args.parts else [],
    }
    header = [
        "Reached",
        "Collisions",
        "Commands",
        "Seconds",
        "× joystick",
        "Within 1.5×",
        "Forced stops",
    ]
    with ProcessPoolExecutor() as pool:
        for paradigm, conditions in tables.items():
            if not conditions:
                continue
            seeds = range(args.seed, args.seed + args.runs)
            people = list(
                pool.map(functools.partial(drive, paradigm, conditions, seeds), PEOPLE[paradigm])
            )
            pooled = [
                [run for person in people for run in person[i][0]] for i in range(len(conditions))
            ]
            rows = [
                row(c.name, runs, joystick_s) for c, runs in zip(conditions, pooled, strict=True)
            ]
            rows += [
                row(f"{name} alone, {conditions[0].name}", person[0][0], joystick_s)
                for name, person in zip(PEOPLE[paradigm], people, strict=True)
            ]
            report.print_table([paradigm, *header], rows)
            pace = sum(run.seconds for run in pooled[0]) / sum(person[0][1] for person in people)
            print(f"The first row ran {pace:.0f} times faster than real time, on one core.\n")
            if args.picture and paradigm == "ssvep":
                draw_paths(
                    args.picture,
                    [Ride(room, run.path, run.reached_goal) for run in pooled[0]],
                    "Seven people's recorded SSVEP",
                )
        if "random" in args.parts:
            rows = [
                list(result)
                for result in pool.map(random_hour, [ASSISTED, UNASSISTED, *SONAR_ONLY])
            ]
            report.print_table(
                ["An hour of random commands", "Collisions", "Forced stops", "Metres"], rows
            )


if __name__ == "__main__":
    main()
