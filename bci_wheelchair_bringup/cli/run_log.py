"""The row that `drive` adds to the table from which `train qoo` learns."""

import argparse
import os
from pathlib import Path

from bci_wheelchair_bringup.cli import output
from bci_wheelchair_interfaces.errors import InputError


def add_run_log_options(parser: argparse.ArgumentParser) -> None:
    """Add `--table` and `--rating`."""
    add = parser.add_argument_group("the table of runs, for train qoo").add_argument
    add("--table", type=Path, metavar="CSV", help="default: ~/.local/share/bci_wheelchair/runs.csv")
    add(
        "--rating",
        type=int,
        choices=range(1, 11),
        metavar="1-10",
        help="the rider's own; else left blank",
    )


def check_run_log(args: argparse.Namespace) -> None:
    """Refuse, before the drive, a table that the user named and that could not take its row."""
    from bci_wheelchair_decoding.operator.run_table import check_run_table

    if args.table:
        check_run_table(args.table)


def log_run(args: argparse.Namespace, seconds: float, collisions: int | None) -> None:
    """Add the run's row."""
    from bci_wheelchair_decoding.operator.run_table import append_run

    path = args.table or _default_table()
    recording = args.bag or args.replay
    append_run(
        path,
        recording=recording and recording.resolve(),
        seconds=seconds,
        collisions=collisions,
        rating=args.rating,
    )
    output.note(f"The run is noted in {path}.")


def _default_table() -> Path:
    folder = (
        Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "bci_wheelchair"
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}") from error
    return folder / "runs.csv"
