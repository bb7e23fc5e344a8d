"""The flags of every command that reads recordings."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_acquisition.recordings.options import MAX_EVENT_S, MICROVOLTS_PER, ReadOptions
from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_interfaces.eeg import MAX_RATE_HZ
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording


def add_recording_options(parser: argparse.ArgumentParser) -> None:
    """Add `--rate` and the other flags that say what a file does not."""
    defaults = ReadOptions()
    add = parser.add_argument_group("reading recordings").add_argument
    add(
        "--rate",
        type=_up_to(MAX_RATE_HZ),
        default=0.0,
        metavar="HZ",
        help="for a file that gives no rate",
    )
    add(
        "--unit",
        type=lambda text: text.replace("µ", "u").replace("μ", "u"),
        choices=tuple(MICROVOLTS_PER),
        help="the unit of the stored values, where the file's is blank or wrong",
    )
    add(
        "--channel-names",
        type=options.names,
        default=(),
        metavar="A,B,...",
        help="rename the channels: a name for each in order, or OLD=NEW for some",
    )
    add("--stream", default="", metavar="NAME", help="which XDF stream or bag topic to read")
    add(
        "--events",
        default="",
        metavar="FILE",
        help="take events from an MNE -eve.fif or BIDS events.tsv file",
    )
    add(
        "--label-file",
        default="",
        metavar="FILE",
        help="the true classes of the BCI Competition's unknown cues (783)",
    )
    add(
        "--event-duration",
        type=_up_to(MAX_EVENT_S),
        default=defaults.event_duration_s,
        metavar="SECONDS",
        help="for events that have no duration (default: %(default)g)",
    )


def read_options(args: argparse.Namespace) -> ReadOptions:
    """Return what the flags of `add_recording_options` say."""
    return ReadOptions(
        rate_hz=args.rate,
        unit=args.unit or "auto",
        channel_names=args.channel_names,
        stream=args.stream,
        events_file=args.events,
        label_file=args.label_file,
        event_duration_s=args.event_duration,
    )


def load_recordings(paths: Sequence[Path], args: argparse.Namespace) -> list[Recording]:
    """Read recordings as the flags say, and print the reader's warnings."""
    if args.events and len(paths) > 1:
        raise InputError(
            "--events is for one recording: put each one's events beside it, as NAME_events.tsv"
        )
    return [read_recording(Path(path), read_options(args), warn=output.warn) for path in paths]


def _up_to(highest: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < (value := float(text)) <= highest:
            raise argparse.ArgumentTypeError(f"it must be above 0 and at most {highest:g}")
        return value

    return number
