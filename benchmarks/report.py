"""What the benchmarks share: their data, their timer, and tables as the docs show them."""

import os
import platform
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from support import data


def data_folder(name: str) -> Path:
    """Return a folder of public recordings, or exit saying where they should be."""
    folder = data.FOLDER / name
    if not folder.is_dir():
        sys.exit(data.lacking(folder))
    return folder


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, with floats to three significant figures."""
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(_cell(value) for value in row) + " |", flush=True)
    print()


def share(count: int, total: int) -> str:
    """Return a count with Wilson's 95% interval."""
    low, high = binomtest(count, max(total, 1)).proportion_ci(method="wilson")
    return f"{count} of {total} ({100 * low:.0f} to {100 * high:.0f}%)"


def print_hardware() -> None:
    """Print what the figures were measured on."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    print(
        f"{os.cpu_count()} cores of {next(models, platform.machine())}, "
        f"Python {platform.python_version()}, NumPy {np.__version__}\n"
    )


def least_cpu_s(work: Callable[[], object]) -> float:
    """Return the least CPU time of three runs."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=3, number=1))


def run_benchmarks(*names: str) -> None:
    """Run other benchmarks in turn, each in a fresh process."""
    for name in names:
        print(f"## {name}\n", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "-" if value is None else str(value)
