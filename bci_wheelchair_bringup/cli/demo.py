"""`demo`: a simulated rider's synthetic EEG picks a place, rides there, steers and parks."""

import argparse
import contextlib
import tempfile
from pathlib import Path

from bci_wheelchair_bringup.cli import graph_options, options, output
from bci_wheelchair_bringup.demo import PARADIGMS

_SYNTHETIC_NOTE = "The rider's EEG is synthetic: this shows the plumbing, not accuracy."


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add = parser.add_argument
    add("--paradigm", choices=PARADIGMS, default=PARADIGMS[0], help="how the rider steers")
    add("--tiring", action="store_true", help="the rider tires, until the chair stops them")
    add("--real", action="store_true", help="ride on a real person's EEG, downloading 4 MB once")
    add("--gazebo", action="store_true", help="ride in Gazebo, which 'make gazebo' installs")
    add(
        "--picture",
        type=Path,
        default=Path("demo_path.png"),
        metavar="FILE",
        help="where to draw the path",
    )
    graph_options.add_config_options(parser)
    graph_options.add_run_options(parser)
    options.add_examples(
        parser, "", "--real", "--paradigm motor-imagery", "--headless --json --bag demo_bag"
    )


def run(args: argparse.Namespace) -> int:
    """Train, drive and draw. The exit status is 1 if the drive did not end as it should."""
    from bci_wheelchair_bringup.starter import require_ros

    require_ros()
    from bci_wheelchair_bringup.demo.real import NOTE
    from bci_wheelchair_bringup.demo.ride import ride_live
    from bci_wheelchair_bringup.demo.setup import set_up_demo
    from bci_wheelchair_bringup.simulators import in_gazebo
    from bci_wheelchair_simulation.gazebo import find_gazebo
    from bci_wheelchair_simulation.runs.picture import check_picture

    check_picture(args.picture)
    config = graph_options.build_config(args)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bci_wheelchair_demo_"))
        if args.gazebo:
            find_gazebo()
            config.update("base", {"base": "sim"})  # whose world Gazebo is given
        with output.progress_bar("Training") as progress:
            set_up_demo(
                config,
                Path(folder),
                paradigm=args.paradigm,
                tiring=args.tiring,
                real=args.real,
                progress=progress,
            )
        if args.gazebo:
            output.note("Starting Gazebo.")
            stack.enter_context(in_gazebo(config, Path(folder), shown=not args.headless))
        output.note(NOTE if args.real else _SYNTHETIC_NOTE)
        title = f"Demo, {args.paradigm}: {'recorded' if args.real else 'synthetic'} EEG"
        summary, outcome, words = ride_live(config, args.picture, title, namespace=args.namespace)
    if args.json:
        output.say_json({**summary, "synthetic_eeg": not args.real})
    else:
        output.say(words)
    expected = "locked_out" if args.tiring else "arrived"
    return (
        0 if outcome == "interrupted" or (outcome == expected and not summary["collisions"]) else 1
    )
