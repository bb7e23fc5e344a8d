"""`export`: a bag's EEG, events and path, in the formats of other tools."""

import argparse
from pathlib import Path

from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_interfaces.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a drive's bag")
    add(
        "-o",
        "--output",
        type=options.output(".edf", ".fif", ".csv"),
        action="append",
        default=[],
        metavar="FILE",
        help="a new .edf or .fif for the EEG and events, or .csv for the path; may be repeated",
    )
    add("--bids", type=Path, metavar="DIR", help="add the EEG and events to this BIDS dataset")
    add("--rider", metavar="CODE", help="the BIDS subject, in place of the bag's rider")
    add("--files", type=Path, metavar="DIR", help="unpack the config, geometry, map and models")
    add("--anonymize", action="store_true", help="leave out dates, the map and places' names")
    options.add_json(parser)
    options.add_examples(
        parser, "run1 -o run1.edf -o run1_path.csv", "run1 --bids dataset --anonymize"
    )


def run(args: argparse.Namespace) -> int:
    """Write what was asked for. No file that exists is replaced."""
    from bci_wheelchair_bringup.study.bag import DriveBag
    from bci_wheelchair_bringup.study.export import Export, write_files
    from bci_wheelchair_bringup.study.log import DriveLog
    from bci_wheelchair_bringup.study.measures import DriveReport

    if not (args.output or args.bids or args.files):
        raise InputError("say what to write: -o FILE, --bids DIR or --files DIR")
    if args.files and args.anonymize:
        raise InputError("--files holds the map and its places, so it cannot be anonymized")
    for path in filter(None, [*args.output, args.files]):
        if path.exists() and not (path == args.files and path.is_dir() and not any(path.iterdir())):
            raise InputError(f"{path} exists already, and export never overwrites")
    bag, written = DriveBag(args.bag), []
    if args.files:
        if not bag.info.package_version:
            raise InputError(f"{args.bag} is from an earlier release, and holds no files")
        options.make_folder(args.files)
        write_files(bag.info, args.files)
        written.append(args.files)
    if args.output or args.bids:
        report = DriveReport(DriveLog(bag), {})
        export = Export(args.bag, report, anonymize=args.anonymize, warn=output.warn)
        for path in args.output:
            (export.write_path if path.suffix.lower() == ".csv" else export.write_eeg)(path)
            written.append(path)
        if args.bids:
            options.make_folder(args.bids)
            written.append(export.write_bids(args.bids, args.rider or bag.info.rider))
    if args.json:
        output.say_json({"written": [str(path) for path in written]})
    else:
        output.say("\n".join(f"Wrote {path}" for path in written))
    return 0
