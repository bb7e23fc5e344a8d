"""`bci-wheelchair compare`."""

import argparse
from pathlib import Path

from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_bringup.cli.evaluate import add_report
from bci_wheelchair_bringup.cli.recording_options import (
    add_recording_options,
    add_settings,
    load_recordings,
)
from bci_wheelchair_interfaces.eeg import SYNTHETIC_NOTE

PARADIGMS = options.PARADIGMS


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add = parser.add_argument
    add("paradigm", choices=PARADIGMS, metavar="DECODER", help=", ".join(PARADIGMS))
    add("recordings", type=Path, nargs="+", metavar="REC", help="one rider's recordings")
    add(
        "--methods",
        "--method",
        type=options.names,
        action="extend",
        default=[],
        metavar="A,B,...",
        help="the methods, or .py files of estimators, to rank (default: all)",
    )
    options.add_labels(parser, required=False)
    options.add_channels(parser)
    options.add_frequencies(parser)
    options.add_codes(parser)
    add_settings(parser, "window_s=2")
    add_report(parser)
    options.add_json(parser)
    add_recording_options(parser)
    options.add_examples(
        parser,
        "motor-imagery run*.edf --labels left_hand=left,right_hand=right --report methods.html",
        "ssvep day*.edf --labels 13Hz=left,17Hz=right,rest=rest \\\n"
        "      --frequencies left=13,right=17 --methods cca,wpd-cca-svm --set window_s=4",
    )


def run(args: argparse.Namespace) -> int:
    """Cross-validate each method, and print or write the ranking."""
    from bci_wheelchair_bringup.evaluation import tables
    from bci_wheelchair_bringup.evaluation.comparison import compare
    from bci_wheelchair_decoding.method import TrainingRequest

    recordings = load_recordings(args.recordings, args)
    with output.progress_bar(f"comparing {args.paradigm} methods") as progress:
        request = TrainingRequest(
            args.labels,
            args.channels,
            args.frequencies,
            dict(args.settings),
            progress=progress,
            codebook=options.codebook(args),
        )
        comparison = compare(args.paradigm, recordings, request, args.methods)
    if args.report:
        from bci_wheelchair_bringup.evaluation.report import write_comparison_report

        write_comparison_report(comparison, args.report)
        output.note(f"Wrote {args.report}")
    if args.json:
        output.say_json(comparison.as_json())
    else:
        output.say(tables.aligned(tables.ranking_rows(comparison)))
        output.say(f"\n{comparison.verdict}.\n{tables.comparison_basis(comparison)}")
        if comparison.synthetic:
            output.say(SYNTHETIC_NOTE)
    for name, reason in comparison.skipped.items():
        output.warn(f"{name} was left out: {reason}")
    return 0
