"""`bci-wheelchair info`: what a recording, a bag or a model holds."""

import argparse
import contextlib
import math
import os
import statistics
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from bci_wheelchair_bringup.cli import model_view, options, output, recording_options
from bci_wheelchair_interfaces.channels import match_channels
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

_MAX_EVENT_LINES = 40
_MAX_NAME_WIDTH = 40


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    parser.add_argument("recording", type=Path, metavar="REC", help="a recording, a bag or a model")
    options.add_channels(parser)
    options.add_json(parser)
    recording_options.add_recording_options(parser)
    options.add_examples(
        parser, "session.edf", "my_bag --json", "samples.csv --rate 250 --channel-names O1,Oz,O2"
    )


def run(args: argparse.Namespace) -> int:
    """Print the summary."""
    from bci_wheelchair_decoding.model_file import load_model, looks_like_model

    if (
        os.access(args.recording, os.R_OK)
        and args.recording.is_file()
        and looks_like_model(args.recording)
    ):
        model = load_model(args.recording)
        if args.json:
            output.say_json(model_view.as_json(model, args.recording))
        else:
            model_view.show(model, str(args.recording))
        return 0
    (recording,) = recording_options.load_recordings([args.recording], args)
    summary = _summarise(recording, match_channels(args.channels, recording.channels))
    drive = _drive(args.recording)
    if args.json:
        output.say_json(summary | ({"drive": drive} if drive else {}))
        return 0
    _show(recording.name, summary)
    if drive:
        output.say()
        for name, value in drive.items():
            output.say(f"{name}: {', '.join(value) if isinstance(value, list) else value or '-'}")
        output.say("'bci-wheelchair report' gives its trips and stops.")
    return 0


def _drive(path: Path) -> dict[str, Any]:
    """Return what made a bag, if it says."""
    if path.is_dir() or path.suffix == ".mcap":
        from bci_wheelchair_bringup.study.bag import DriveBag

        with contextlib.suppress(InputError):
            if (info := DriveBag(path).info).package_version:
                labels = {"rider": info.rider, "condition": info.condition}
                files = [own.path for own in info.files if own.content is not None]
                return {**labels, "version": info.package_version, "files": files}
    return {}


def _summarise(recording: Recording, picks: list[int]) -> dict[str, Any]:
    picks = picks or list(range(len(recording.channels)))
    medians_uv, deviations_uv, missing = [], [], 0
    for pick in picks:  # one at a time, so that a long recording is not copied whole
        values = np.array(recording.samples_uv[:, pick], float)
        values = values[np.isfinite(values)]
        missing = max(missing, len(recording.samples_uv) - len(values))
        medians_uv.append(float(np.median(values)) if len(values) else math.nan)
        deviations_uv.append(float(np.std(values)) if len(values) else math.nan)
    durations_s = defaultdict(list)
    for event in recording.events:
        durations_s[event.name].append(event.duration_s)
    names = sorted(durations_s)
    return {
        "channels": [recording.channels[pick] for pick in picks],
        "rate_hz": recording.rate_hz,
        "samples": len(recording.samples_uv),
        "duration_s": recording.duration_s,
        "missing_samples": missing,
        "synthetic": recording.synthetic,
        "events": {name: len(durations_s[name]) for name in names},
        "event_duration_s": {name: statistics.median(durations_s[name]) for name in names},
        "median_uv": medians_uv,
        "std_uv": deviations_uv,
    }


def _show(name: str, summary: dict[str, Any]) -> None:
    count = len(summary["channels"])
    output.say(
        f"{name}: {count} channel{'s' * (count != 1)} at {summary['rate_hz']:g} Hz, "
        f"{summary['samples']:,} samples ({summary['duration_s']:.1f} s)"
    )
    if summary["synthetic"]:
        output.say("This EEG is synthetic.")
    if summary["missing_samples"]:
        output.say(f"{summary['missing_samples']:,} of the samples are gaps.")
    rows = zip(summary["channels"], summary["median_uv"], summary["std_uv"], strict=True)
    _table(
        ("channel", "median µV", "std µV"),
        [
            (f"{label} (0-100)" if label == ATTENTION_CHANNEL else label, f"{m:.2f}", f"{s:.2f}")
            for label, m, s in rows
        ],
    )
    events = [
        (event, str(count), f"{summary['event_duration_s'][event]:.4g}")
        for event, count in summary["events"].items()
    ]
    if not events:
        output.say("\nNo events.")
        return
    _table(("event", "count", "lasts s"), events[:_MAX_EVENT_LINES])
    if len(events) > _MAX_EVENT_LINES:
        output.say(f"and {len(events) - _MAX_EVENT_LINES} more names, which --json lists")


def _table(header: tuple[str, str, str], rows: list[tuple[str, str, str]]) -> None:
    width = min(_MAX_NAME_WIDTH, max(len(row[0]) for row in (header, *rows)))
    output.say()
    for name, first, second in (header, *rows):
        output.say(f"{name.replace(chr(10), ' '):<{width}}  {first:>12}  {second:>10}")
