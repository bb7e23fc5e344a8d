"""`bci-wheelchair evaluate`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_bringup.cli.recording_options import (
    add_recording_options,
    add_settings,
    load_recordings,
)
from bci_wheelchair_interfaces.eeg import SYNTHETIC_NOTE
from bci_wheelchair_interfaces.errors import InputError

if TYPE_CHECKING:
    from bci_wheelchair_bringup.evaluation.evaluation import Evaluation


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add = parser.add_argument
    add("recordings", type=Path, nargs="+", metavar="REC", help="ones that training never saw")
    add(
        "--model",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a trained model; repeat it to score several as they would drive together",
    )
    add(
        "--decoder",
        action="append",
        default=[],
        metavar="NAME",
        help="a decoder that needs no training, such as blink; may be repeated",
    )
    add(
        "--against", type=Path, metavar="FILE", help="a second model, to compare on the same trials"
    )
    options.add_labels(parser, required=False)
    add("--window", type=float, metavar="SECONDS", help="1 to 4, in place of the model's own")
    add_report(parser)
    options.add_json(parser)
    add_settings(parser)
    add_recording_options(parser)
    options.add_examples(
        parser,
        "session2.edf --model rider.model    # with the labels that it was trained with",
        "run3.edf --model rider.model --labels left_hand=left,right_hand=right,rest=rest",
        "day2/*.edf --model rider.model --against other.model",
        "day2/*.edf --model rider.model --decoder blink --report day2.html",
    )


def add_report(parser: argparse.ArgumentParser) -> None:
    """Add `--report`."""
    parser.add_argument(
        "--report",
        type=options.output(".html", ".htm"),
        metavar="FILE.html",
        help="also write a page with plots",
    )


def run(args: argparse.Namespace) -> int:
    """Score the models, and print or write the result."""
    from bci_wheelchair_bringup.evaluation.evaluation import evaluate
    from bci_wheelchair_decoding.model_file import load_model

    if not args.model and not args.decoder:
        raise InputError("there is nothing to evaluate: give --model FILE, or --decoder blink")
    models = [load_model(path) for path in args.model]
    rival = load_model(args.against) if args.against else None
    labels = args.labels or {k: v for model in models for k, v in model.labels.items()}
    if not labels:
        raise InputError("give --labels, to say which command each event stands for")
    recordings = load_recordings(args.recordings, args, cues=labels)
    with output.progress_bar("evaluating") as progress:
        evaluation = evaluate(
            recordings,
            models,
            labels,
            decoders=args.decoder,
            window_s=args.window,
            progress=progress,
        )
        other = rival and evaluate(
            recordings,
            [rival],
            labels,
            decoders=args.decoder,
            window_s=args.window,
            progress=progress,
        )
    if args.report:
        from bci_wheelchair_bringup.evaluation.report import write_evaluation_report

        write_evaluation_report(evaluation, args.report)
        output.note(f"Wrote {args.report}")
    if args.json:
        rest = {"against": {**other.as_json(), "test": evaluation.against(other)}} if other else {}
        output.say_json(evaluation.as_json() | rest)
    else:
        _show(evaluation)
        if other:
            output.say(f"\nAgainst {args.against}\n")
            _show(other)
            if (test := evaluation.against(other))["trials"]:
                output.say(
                    f"\nOn the same {test['trials']} trials, the first one's accuracy differs by "
                    f"{test['difference']:+.2f} (McNemar's exact test, p = {test['p_value']:.2g})."
                )
    for warning in [
        *evaluation.warnings,
        *(f"{args.against}: {w}" for w in (other.warnings if other else ())),
    ]:
        output.warn(warning)
    return 0


def _show(evaluation: "Evaluation") -> None:
    from bci_wheelchair_bringup.evaluation import tables

    for own in evaluation.models:
        title = f"{own.model.paradigm} by {own.model.method}"
        if not own.main:
            output.say(f"{title}: no trial scores\n")
            continue
        output.say(f"{title}, on the last {own.main.window_s:g} s of each trial")
        for rows in (
            tables.trial_rows(own.main),
            tables.confusion_rows(own.main.scores),
            tables.window_rows(own.by_window),
        ):
            output.say(tables.aligned(rows) + "\n")
    output.say("self-paced, as in the chair")
    output.say(tables.aligned(tables.self_paced_rows(evaluation.self_paced)))
    if len(evaluation.replays) > 1:
        output.say("\n" + tables.aligned(tables.recording_rows(evaluation.by_recording())))
    if evaluation.synthetic:
        output.say(SYNTHETIC_NOTE)
