"""Picks the subcommand, and loads nothing else so that `--help` answers at once."""

import argparse
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import NoReturn

from bci_wheelchair_interfaces import environment
from bci_wheelchair_interfaces.errors import InputError

COMMANDS = {
    "demo": "watch a simulated rider drive a simulated chair by synthetic EEG",
    "doctor": "check the install, headset, ports, base and model",
    "calibrate": "record cued trials from a rider and train their model",
    "drive": "drive a base from a headset or a recording",
    "fetch": "download public EEG recordings and a map, to try and to benchmark on",
    "info": "show what a recording, a bag or a model holds",
    "train": "fit and validate a model",
    "decode": "print the commands that a model issues for a recording",
    "evaluate": "score a model against a recording's cues",
    "compare": "rank methods on your recordings",
    "select-channels": "search for the fewest electrodes that work",
    "simulate": "try a model on a course, in closed loop on recorded EEG",
    "report": "give the trips, stops and measures of drives, from their bags",
    "replay": "decode a bag again, and see what another model or setting would change",
    "export": "write a bag's EEG as EDF+, FIF or BIDS, and its path as CSV",
    "locate": "follow the chair on a map, from the scans and odometry in a bag",
}

_EXAMPLES = """examples:
  bci-wheelchair demo
  bci-wheelchair info session.edf
  bci-wheelchair train --help

Research software, not a medical device. A real chair needs a hardware stop and an attendant."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="bci-wheelchair",
        description="Drive a wheelchair by EEG.",
        epilog=_EXAMPLES,
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=metadata.version("bci_wheelchair"))
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, formatter_class=layout, allow_abbrev=False
        )
        if name in arguments[:1]:
            module = importlib.import_module(f"{__package__}.{name.replace('-', '_')}")
            module.configure(subparser)
            subparser.set_defaults(run=module.run)
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 2 for bad input."""
    environment.apply_defaults()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an ASCII terminal has no µ
    try:
        options = _parse(sys.argv[1:] if arguments is None else arguments)
        if not getattr(options, "nodes", None):  # the other nodes may be on another computer
            environment.keep_to_loopback()
        status = int(options.run(options))
        sys.stdout.flush()
    except InputError as error:
        sys.stderr.write(f"bci-wheelchair: {' '.join(str(error).split())}\n")
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # The reader has gone, as with `| head`; Python must not flush to it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    return status
