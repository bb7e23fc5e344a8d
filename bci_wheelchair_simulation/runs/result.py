"""What a run measured."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.files import atomic_write
from bci_wheelchair_simulation.worlds.room import Room

TRACE_PERIOD_S = 0.1
BACKWARD_M_S = 0.02


@dataclass(frozen=True, eq=False)
class RunResult:
    """How one run went. A run that did not arrive counts its time and commands up to the limit."""

    reached_goal: bool
    seconds: float
    """Until the chair reached the goal, or came to rest there if it had to."""
    commands: int
    collisions: int
    forced_stops: int
    path_m: float
    room: Room
    """With the boxes and the walkers of this run."""
    trace: Floats
    """Shape (samples, 4): true x, y, yaw and forward speed, every `TRACE_PERIOD_S`."""
    ending: str = ""
    """The chair's state, or its reason for standing, when the run ended."""
    problem: str = ""
    """What the chair said of a trip to a place that it did not make."""
    choosing_s: float | None = None
    """From the start until the chair set off for the right place, in `places` mode."""
    wrong_places: int = 0
    planning_s: Sequence[float] = field(default_factory=tuple)
    """The CPU time of each planning cycle."""
    cpu_s: float = 0.0

    @property
    def path(self) -> list[complex]:
        """Where the chair went."""
        return (self.trace[:, 0] + 1j * self.trace[:, 1]).tolist()

    @property
    def peak_jerk_m_s3(self) -> float:
        """The fastest change of forward acceleration, stops included."""
        return float(np.abs(np.diff(self.trace[:, 3], 2)).max(initial=0)) / TRACE_PERIOD_S**2

    @property
    def reversals(self) -> int:
        """How many times the chair began to move backward."""
        speeds_m_s = self.trace[:, 3]
        backward = speeds_m_s[np.abs(speeds_m_s) > BACKWARD_M_S] < 0
        return int(np.count_nonzero(np.diff(backward.astype(int), prepend=0) > 0))

    def as_json(self) -> dict[str, Any]:
        """Return the figures that the same seed gives again."""
        return {
            "reached_goal": self.reached_goal,
            "seconds": round(self.seconds, 1),
            "commands": self.commands,
            "collisions": self.collisions,
            "forced_stops": self.forced_stops,
            "path_m": round(self.path_m, 1),
            "peak_jerk_m_s3": round(self.peak_jerk_m_s3, 1),
            "reversals": self.reversals,
            "choosing_seconds": self.choosing_s and round(self.choosing_s, 1),
            "wrong_places": self.wrong_places,
            "problem": self.problem,
        }


def write_trace(file: Path, runs: Sequence[RunResult]) -> None:
    """Save every run's true poses as CSV. Runs count from 1, and yaw is within ±π."""
    with atomic_write(file) as stream:
        stream.write(b"run,time_s,x_m,y_m,yaw_rad\n")
        for number, run in enumerate(runs, start=1):
            x_m, y_m, yaw_rad, _ = run.trace.T
            times_s = np.arange(len(x_m)) * TRACE_PERIOD_S
            rows = np.column_stack([times_s, x_m, y_m, np.angle(np.exp(1j * yaw_rad))])
            np.savetxt(stream, rows, f"{number},%.1f,%.4f,%.4f,%.4f")


def summarise(runs: Sequence[RunResult]) -> dict[str, Any]:
    """Return totals and medians over all runs, whether they arrived or not."""
    return {
        "reached_fraction": statistics.fmean(run.reached_goal for run in runs),
        "collisions": sum(run.collisions for run in runs),
        "median_seconds": round(statistics.median(run.seconds for run in runs), 1),
        "median_commands": statistics.median(run.commands for run in runs),
        "median_forced_stops": statistics.median(run.forced_stops for run in runs),
        "median_path_m": round(statistics.median(run.path_m for run in runs), 1),
    }
