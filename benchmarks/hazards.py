"""Seeded approaches to drops, steps and tables, with the stick held and no zone drawn.

Every approach would end in a fall or a strike for a chair that saw nothing.

python -m benchmarks.hazards [--runs 500] [--first 1000] [--jobs 2] [--gazebo]
"""

import argparse
import contextlib
import functools
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.bases.gazebo import RelayedBase
from bci_wheelchair_control.core.plane import gaps_m, to_local
from bci_wheelchair_simulation.accidents import count_mishaps
from bci_wheelchair_simulation.gazebo import run_gazebo
from bci_wheelchair_simulation.worlds.room import load_room
from benchmarks import report
from support import approaches


class Outcome(NamedTuple):
    """How one approach ended."""

    seed: int
    hazard: str
    motion: str
    is_mishap: bool
    distance_m: float
    gap_m: float
    """The least between the body's outline and a drop, a step or a low thing."""


def approach(seed: int, geometry: str, in_gazebo: bool) -> Outcome:
    """Drive one approach, through the control node's own wiring."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        drawn = approaches.draw(seed, folder, geometry)
        room, chair = load_room(drawn.course), approaches.hand_driven(drawn.course, seed, geometry)
        if in_gazebo:
            settings = stack.enter_context(run_gazebo(geometry, room, folder))
            base = stack.enter_context(contextlib.closing(RelayedBase(settings, chair.geometry)))
            poses = _drive_in_gazebo(chair, base, drawn)
        else:
            poses = approaches.drive_at(chair, drawn)[0]
    body, path = chair.geometry.body, np.array(poses)
    is_mishap = chair.base.simulator.collisions or count_mishaps(body, room, poses)
    sides = room.barriers[len(room.solids) :]
    edges = np.linspace(sides, np.roll(sides, 1, axis=1), 300).ravel()
    gap_m = min(gaps_m(body, to_local(edges, pose)).min() for pose in poses[::2])
    distance_m = np.linalg.norm(np.diff(path[:, :2], axis=0), axis=1).sum()
    return Outcome(seed, drawn.hazard, drawn.motion, bool(is_mishap), distance_m, gap_m)


def _drive_in_gazebo(chair, base, drawn) -> list:  # noqa: ANN001
    """Put Gazebo in the built-in base's place, and step in time with its clock."""
    poses, due_s = [], time.monotonic()

    def exchange(command, _now_s):  # noqa: ANN001, ANN202
        nonlocal due_s
        due_s = max(due_s + approaches.STEP_S, time.monotonic() - approaches.STEP_S)
        time.sleep(max(due_s - time.monotonic(), 0.0))
        reading = base.exchange(command, time.monotonic())
        poses.extend([reading.true_pose] if reading.true_pose else [])
        return reading

    chair.base.exchange = exchange
    while not (poses and chair.state.ready) and chair.now_s < 30:
        approaches.push(chair, lambda _: (0.0, 0.0), 0.2)
    approaches.drive_at(chair, drawn)
    return poses


def main() -> None:
    """Print the mishaps for each hazard and each motion."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, help="500, or in Gazebo 30")
    parser.add_argument("--first", type=int, default=1000, help="lower seeds were used for tuning")
    parser.add_argument("--geometry", default="wheelchair_home")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--gazebo", action="store_true")
    args = parser.parse_args()
    seeds = range(args.first, args.first + (args.runs or (30 if args.gazebo else 500)))
    drive = functools.partial(approach, geometry=args.geometry, in_gazebo=args.gazebo)
    with ProcessPoolExecutor(args.jobs) as pool:
        outcomes = list(pool.map(drive, seeds))
    rows = []
    for name in (*approaches.HAZARDS, *approaches.MOTIONS, "all"):
        own = [each for each in outcomes if name in (each.hazard, each.motion, "all")]
        gaps_cm = [100 * each.gap_m for each in own if each.hazard != "table"]
        mishaps = report.share(sum(each.is_mishap for each in own), len(own))
        gaps = (float(np.mean(gaps_cm)), float(min(gaps_cm))) if gaps_cm else (None, None)
        rows.append([name, mishaps, *gaps, sum(float(each.distance_m) for each in own)])
    report.print_hardware()
    report.print_table(
        ["Approaches", "Falls and strikes", "Mean gap, cm", "Least", "Driven, m"], rows
    )
    print("Seeds that ended badly:", [each.seed for each in outcomes if each.is_mishap] or "none")


if __name__ == "__main__":
    main()
