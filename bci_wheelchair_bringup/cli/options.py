"""Flags that several commands share."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from bci_wheelchair_decoding.registry import DECODERS, SCORERS, find_method
from bci_wheelchair_interfaces.codes import (
    DEFAULT_FRAME_RATE_HZ,
    Codebook,
    gold_codebook,
    read_codebook,
)
from bci_wheelchair_interfaces.errors import InputError

PARADIGMS = (*DECODERS, *SCORERS)
"""All that can be trained, those of other installed packages too."""


def pairs(text: str) -> dict[str, str]:
    """Parse 'A=left,B=rest'."""
    parsed: dict[str, str] = {}
    for item in names(text):
        key, _, value = (part.strip() for part in item.rpartition("="))
        if not key or not value:
            raise argparse.ArgumentTypeError(f"'{item}' is not of the form NAME=VALUE")
        if key in parsed:
            raise argparse.ArgumentTypeError(f"'{key}' is given twice")
        parsed[key] = value
    return parsed


def names(text: str) -> tuple[str, ...]:
    """Parse 'O1,Oz,O2'."""
    parsed = tuple(name.strip() for name in text.split(",") if name.strip())
    if not parsed:
        raise argparse.ArgumentTypeError("it is empty")
    return parsed


def frequencies(text: str) -> dict[str, float]:
    """Parse 'left=13,right=17'."""
    try:
        return {command: float(hz) for command, hz in pairs(text).items()}
    except ValueError as error:
        raise argparse.ArgumentTypeError("give each in Hz, as in left=13,right=17") from error


def assignment(text: str) -> tuple[str, Any]:
    """Parse 'name=value', where the value reads as it would in a config file."""
    key, separator, value = text.partition("=")
    if not key or not separator:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    try:
        return key.strip(), yaml.safe_load(value) if value else ""
    except yaml.YAMLError:
        return key.strip(), value


def output(*suffixes: str) -> Callable[[str], Path]:
    """Return a type that refuses, before any long work, a file that might replace another kind."""

    def path_of(text: str) -> Path:
        path = Path(text)
        if path.suffix.lower() not in suffixes:
            raise argparse.ArgumentTypeError(f"{text} does not end in {suffixes[0]}")
        if not os.access(path.parent, os.W_OK | os.X_OK):
            raise argparse.ArgumentTypeError(
                f"there is no folder {path.parent} that can be written to"
            )
        return path

    return path_of


def make_folder(path: Path) -> None:
    """Make a folder for results, if it is not there."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from error


def add_examples(parser: argparse.ArgumentParser, *examples: str) -> None:
    """End the help with example commands."""
    parser.epilog = "examples:\n" + "\n".join(f"  {parser.prog} {example}" for example in examples)


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_labels(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Add `--labels`."""
    parser.add_argument(
        "--labels",
        type=pairs,
        required=required,
        default={},
        metavar="EVENT=COMMAND,...",
        help="what each event name stands for: a command or rest; other events are left out",
    )


def add_channels(parser: argparse.ArgumentParser) -> None:
    """Add `--channels`."""
    parser.add_argument(
        "--channels", type=names, default=(), metavar="A,B,...", help="the electrodes to use"
    )


def add_frequencies(parser: argparse.ArgumentParser) -> None:
    """Add `--frequencies`."""
    parser.add_argument(
        "--frequencies",
        type=frequencies,
        default={},
        metavar="COMMAND=HZ,...",
        help="for SSVEP, the flicker that stands for each command",
    )


def add_codes(parser: argparse.ArgumentParser) -> None:
    """Add `--codes` and `--frame-rate`, which `codebook` reads."""
    parser.add_argument(
        "--codes",
        type=Path,
        metavar="FILE",
        help="for cvep: a CSV file with a column for each event name and a row for each frame "
        "(default: the Gold codes that calibrate shows)",
    )
    parser.add_argument(
        "--frame-rate",
        type=float,
        default=DEFAULT_FRAME_RATE_HZ,
        metavar="HZ",
        help="for cvep: the codes' frames a second (default: %(default)g)",
    )


def codebook(args: argparse.Namespace) -> Codebook | None:
    """Return the codes that the flags ask for; None if they ask for nothing."""
    if not args.codes and args.frame_rate == DEFAULT_FRAME_RATE_HZ:
        return None
    if not find_method(args.paradigm).takes_codes:
        raise InputError(f"--codes and --frame-rate are for coded flicker, not {args.paradigm}")
    if args.codes:
        return read_codebook(args.codes, args.frame_rate)
    return gold_codebook(args.labels.values(), args.frame_rate)


def add_settings(parser: argparse.ArgumentParser, example: str) -> None:
    """Add `--set`; `dict(options.settings)` holds the values."""
    parser.add_argument(
        "--set",
        dest="settings",
        type=assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"change one setting, such as {example}; may be repeated",
    )
