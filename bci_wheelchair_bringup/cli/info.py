"""`bci-wheelchair info`: what a recording holds."""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from bci_wheelchair_bringup.cli import options, output, recording_options


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    parser.add_argument("recording", type=Path, metavar="REC", help="a file or a bag")
    options.add_json(parser)
    recording_options.add_recording_options(parser)
    options.add_examples(parser, "session.edf", "samples.csv --rate 250 --json")


def run(args: argparse.Namespace) -> int:
    """Print the summary."""
    (recording,) = recording_options.load_recordings([args.recording], args)
    summary = {
        "channels": recording.channels,
        "rate_hz": recording.rate_hz,
        "samples": len(recording.samples_uv),
        "events": Counter(event.name for event in recording.events),
        "median_uv": np.nanmedian(recording.samples_uv, axis=0),
    }
    if args.json:
        output.say_json(summary)
    else:
        for name, value in summary.items():
            output.say(f"{name}: {value}")
    return 0
