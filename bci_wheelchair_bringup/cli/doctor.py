"""`doctor`: check all that a drive needs. Nothing moves, unless the wheels are to be checked."""

import argparse
import sys
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from bci_wheelchair_bringup.cli import graph_options, options, output
from bci_wheelchair_interfaces.errors import InputError

if TYPE_CHECKING:
    from bci_wheelchair_bringup.doctor import Finding

_LISTEN_RANGE_S = (1.0, 600.0)
_LINE_WIDTH, _LABEL_WIDTH = 100, 27


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    graph_options.add_eeg_options(parser)
    graph_options.add_config_options(parser)
    parser.add_argument(
        "--listen",
        type=float,
        default=5.0,
        metavar="SECONDS",
        help="how long to listen to the headset, and to scanners (default 5)",
    )
    moving = parser.add_mutually_exclusive_group()
    moving.add_argument(
        "--wheels-off-floor",
        action="store_true",
        help="also turn each wheel of the lifted, empty chair, and ask what you saw",
    )
    moving.add_argument(
        "--measure-base",
        action="store_true",
        help="also roll the empty chair a little each way, to find its delay and dead band",
    )
    options.add_json(parser)
    options.add_examples(
        parser,
        "--config cyton",
        "--config mindwave --set mindwave.port=/dev/rfcomm1 --decoder blink",
        "--config cyton --config stm32 --geometry my_chair.yaml --model me.model",
        "--config my_chair_config.yaml --wheels-off-floor",
        "--config my_chair_config.yaml --measure-base",
    )


def run(args: argparse.Namespace) -> int:
    """Print the findings. The exit status is 1 if any check failed."""
    from bci_wheelchair_bringup.doctor import Verdict, examine

    if not _LISTEN_RANGE_S[0] <= args.listen <= _LISTEN_RANGE_S[1]:
        raise InputError("--listen must be {:g} to {:g} seconds".format(*_LISTEN_RANGE_S))
    # Models are added apart, so that a bad one does not hide the state of everything else.
    without_models = argparse.Namespace(**{**vars(args), "model": []})
    findings = []
    for finding in examine(
        lambda: graph_options.build_config(without_models),
        args.model,
        args.listen,
        _ask if args.wheels_off_floor or args.measure_base else None,
        is_on_floor=args.measure_base,
    ):
        findings.append(finding)
        if not args.json:
            _show(finding)
    failures = sum(finding.verdict is Verdict.FAIL for finding in findings)
    if args.json:
        output.say_json({"ok": not failures, "checks": [each._asdict() for each in findings]})
    else:
        output.say(
            f"\n{failures} of {len(findings)} checks failed." if failures else "\nNo check failed."
        )
    return 1 if failures else 0


def _ask(question: str, answers: Mapping[str, str]) -> str:
    choices = ", ".join(f"{key} ({words})" if words else key for key, words in answers.items())
    output.note(question)
    while True:
        output.note(f"Type one of: {choices}")
        if not (line := sys.stdin.readline()):
            raise InputError("the check of the wheels needs a person's answers, and got none")
        if (key := line.strip().lower()) in answers:
            return key


def _show(finding: "Finding") -> None:
    label = f"{finding.verdict.value.upper():<5} {finding.check}"
    for start, text in ((label, finding.detail), ("", finding.remedy and f"-> {finding.remedy}")):
        lines = textwrap.wrap(
            text, _LINE_WIDTH - _LABEL_WIDTH, break_long_words=False, break_on_hyphens=False
        )
        for number, line in enumerate(lines):
            output.say(f"{'' if number else start:<{_LABEL_WIDTH - 1}} {line}")
