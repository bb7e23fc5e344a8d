"""`replay`: a drive again, and what another model or setting would have changed."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bci_wheelchair_bringup.cli import options, output

if TYPE_CHECKING:
    from bci_wheelchair_bringup.study.replay import Replayed

CAVEAT = (
    "After the first difference the rider would have acted otherwise, and the chair would have "
    "been elsewhere. What follows it is not what would have happened."
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add, several = parser.add_argument, dict[str, Any](action="append", default=[])
    add("bag", type=Path, metavar="BAG", help="a drive's bag")
    add("--model", type=Path, metavar="M", help="in place of the bag's; may be repeated", **several)
    add("--decoder", metavar="NAME", help="one that needs no model, such as blink", **several)
    options.add_settings(parser, "model.threshold_scale=1.5")
    options.add_json(parser)
    options.add_examples(
        parser,
        "run1",
        "run1 --model other.model",
        "run1 --set model.threshold_scale=1.5 --set safety.max_unprompted_s=10",
    )


def run(args: argparse.Namespace) -> int:
    """Replay, and print the first difference."""
    from bci_wheelchair_bringup.study.bag import DriveBag
    from bci_wheelchair_bringup.study.replay import replay
    from bci_wheelchair_decoding.model_file import load_model

    bag, models = DriveBag(args.bag), [load_model(path) for path in args.model]
    with output.progress_bar("replaying") as progress:
        result = _as_json(replay(bag, models, args.decoder, dict(args.settings), progress))
    if args.json:
        output.say_json(result)
        return 0
    for kind in ("commands", "decisions"):
        if (is_same := result[f"same_{kind}"]) is not None:
            counts = f"{len(result[kind])}, and {len(result[f'live_{kind}'])} live"
            output.say(f"The {kind} {'are the same' if is_same else 'differ'}: {counts}.")
    if first := result["first_difference"]:
        where = "live, but not now" if first["only"] == "live" else "now, but not live"
        output.say(
            f"The first difference is at {first['time_s']:.1f} s: '{first['what']}' {where}."
        )
    for note in result["notes"]:
        output.say(note)
    return 0


def _as_json(found: "Replayed") -> dict[str, Any]:
    from bci_wheelchair_bringup.study.replay import SAME_TIME_S, Happening, first_difference

    def plain(kind: str, own: Happening) -> dict[str, Any]:
        said = {"time": round(own.stream_s, 6), "command": own.what}
        return {
            "time_s": own.time_s - found.start_s,
            **(said if kind == "commands" else {"what": own.what}),
        }

    result: dict[str, Any] = {"seconds": found.seconds}
    differences = []
    for kind, within_s in (("commands", 0.0), ("decisions", SAME_TIME_S)):
        live, again = getattr(found, kind)
        pair = None if again is None else first_difference(live, again, within_s)
        result[f"same_{kind}"] = None if again is None else pair is None
        result[kind] = again and [plain(kind, own) for own in again]
        result[f"live_{kind}"] = [plain(kind, own) for own in live]
        if pair and (own := pair[0] or pair[1]):
            only = "live" if pair[0] else "replay"
            differences.append(
                {"time_s": own.time_s - found.start_s, "what": own.what, "only": only}
            )
    first = min(differences, key=lambda own: own["time_s"], default=None)  # type: ignore[arg-type,return-value]
    return {**result, "first_difference": first, "notes": [CAVEAT] * bool(first) + found.notes}
