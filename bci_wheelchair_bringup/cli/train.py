"""`bci-wheelchair train`."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from bci_wheelchair_bringup.cli import model_view, options, output
from bci_wheelchair_bringup.cli.recording_options import (
    add_recording_options,
    add_settings,
    load_recordings,
)
from bci_wheelchair_interfaces.errors import InputError

PARADIGMS = options.PARADIGMS


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    parser.add_argument("paradigm", choices=PARADIGMS, metavar="DECODER", help=", ".join(PARADIGMS))
    parser.add_argument(
        "recordings", type=Path, nargs="*", metavar="REC", help="one rider's recordings"
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the model file to write"
    )
    options.add_labels(parser, required=False)
    options.add_channels(parser)
    options.add_frequencies(parser)
    options.add_codes(parser)
    parser.add_argument(
        "--method", metavar="NAME", help="another method, or a .py file with your estimator"
    )
    parser.add_argument(
        "--table",
        type=Path,
        metavar="FILE",
        help="for qoo and fatigue: a spreadsheet with a row per recording",
    )
    add_settings(parser, "false_per_min=0.1")
    options.add_json(parser)
    add_recording_options(parser)
    options.add_examples(
        parser,
        "ssvep session1.edf --labels 13Hz=left,17Hz=right,21Hz=forward,rest=rest \\\n"
        "      --frequencies left=13,right=17,forward=21 -o rider.model",
        "ssvep --method cca --channels O1,Oz,O2 --frequencies left=13,right=17 -o anyone.model",
        "cvep block*.edf --labels c1=left,c2=right,c3=rest --codes codes.csv -o rider.model",
        "motor-imagery run*.edf --labels left_hand=left,right_hand=right,rest=rest -o rider.model",
        "fatigue alert_minute.edf -o fatigue.model",
        "qoo run1 run2 run3 --table runs.csv -o qoo.model",
    )


def run(args: argparse.Namespace) -> int:
    """Train, write the model, and report its validation."""
    from bci_wheelchair_bringup.offline import train_model
    from bci_wheelchair_decoding.method import TrainingRequest
    from bci_wheelchair_decoding.model_file import save_model
    from bci_wheelchair_decoding.training import method_to_train
    from bci_wheelchair_interfaces.settings import load_settings

    method = method_to_train(args.paradigm, args.method)
    load_settings(method.settings_type, dict(args.settings))
    codebook = options.codebook(args)
    side_files = [
        Path(name) for name in (args.table, args.codes, args.events, args.label_file) if name
    ]
    check_output(args.output, [*args.recordings, *side_files])
    _refuse_repeats(args.recordings)
    recordings = load_recordings(args.recordings, args)
    with output.progress_bar(f"training {args.paradigm}") as progress:
        request = TrainingRequest(
            args.labels,
            args.channels,
            args.frequencies,
            dict(args.settings),
            args.table,
            progress,
            codebook,
        )
        model = train_model(args.paradigm, recordings, request, method)
    save_model(model, args.output)
    if args.json:
        output.say_json(model_view.as_json(model, args.output))
    else:
        model_view.show(model, f"Wrote {args.output}")
    for note in model.validation.scores.get("left_out", ()):
        output.warn(note)
    if model_view.has_failed(model):
        output.warn(f"the model failed validation, and is marked so: {model.validation.summary}")
    if model.warning:
        output.warn(model.warning)
    return 0


def check_output(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse, before any long work, a model file that cannot be written or would destroy data."""
    from bci_wheelchair_decoding.model_file import looks_like_model

    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if not os.access(path.parent, os.W_OK | os.X_OK):
            raise InputError(f"cannot write {path}: permission denied")
        if not path.exists():
            return
        if any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path} is also an input: choose another name for the model")
        # With `-o run*.edf`, or a recording's companion file, the input list does not show it.
        if not path.is_file() or (path.stat().st_size and not looks_like_model(path)):
            raise InputError(f"{path} exists and is not a model: choose another name, or delete it")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _refuse_repeats(paths: Sequence[Path]) -> None:
    seen = set()
    for path in paths:
        if (real := os.path.realpath(path)) in seen:
            raise InputError(f"{path} is given twice, which would inflate the scores")
        seen.add(real)
