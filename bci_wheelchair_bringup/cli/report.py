"""`report`: what happened on each drive, and a study's summary."""

import argparse
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_interfaces.eeg import SYNTHETIC_NOTE
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write

MAX_STOP_LINES = 40


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add, page, table = parser.add_argument, options.output(".html", ".htm"), options.output(".csv")
    add("bags", type=Path, nargs="+", metavar="BAG", help="bags, or folders of bags")
    add("-o", "--output", type=page, metavar="R.html", help="write a page that works offline")
    add("--table", type=table, metavar="T.csv", help="write a row for each trip")
    add("--summary", type=table, metavar="S.csv", help="write the means by rider and condition")
    add("--figures", type=Path, metavar="DIR", help="write each figure as PDF and SVG")
    add("--geometry", metavar="FILE", help="the chair's, for old bags that do not hold it")
    options.add_labels(parser, required=False)
    options.add_json(parser)
    options.add_examples(
        parser, "run1 -o run1.html", "study/ -o study.html --table trips.csv --figures figures"
    )


def run(args: argparse.Namespace) -> int:
    """Read each bag in turn, keeping only what is written of it."""
    from bci_wheelchair_bringup.study import figures, page, summary
    from bci_wheelchair_bringup.study.bag import DriveBag, find_bags
    from bci_wheelchair_bringup.study.log import DriveLog
    from bci_wheelchair_bringup.study.measures import DriveReport
    from bci_wheelchair_control.geometry import load_geometry
    from bci_wheelchair_decoding.cued.trials import ordered_classes

    ordered_classes(args.labels.values())
    geometry = load_geometry(args.geometry) if args.geometry else None
    paths, drives, sections, warnings = find_bags(args.bags), [], [], []
    is_drawn = bool(args.output or args.figures)
    with output.progress_bar("reading") as progress:
        for number, path in enumerate(paths, 1):
            try:
                report = DriveReport(DriveLog(DriveBag(path), geometry), args.labels)
            except InputError as error:
                if len(paths) == 1 or not path.exists():
                    raise
                warnings.append(f"Left out: {error}")
                continue
            drives.append(drive := report.as_json())
            name = f"path_{number}_" + re.sub(r"[^\w-]+", "-", drive["bag"])[:60]
            has_path = is_drawn and report.log.track
            files = figures.rendered(figures.path_figure(report)) if has_path else {}
            _save(args.figures, name, files)
            sections += [page.drive_section(report, drive, files, name)] if args.output else []
            progress(number / len(paths))
    if not drives:
        raise InputError(f"none of the bags holds a drive. {warnings[0]}")
    rows = summary.trip_rows(drives)
    means = summary.summarise(rows)
    is_study = len(drives) > 1 and bool(means["conditions"])
    if is_study and not all(drive["rider"] for drive in drives):
        warnings.append("Bags that name no rider are all counted as one person.")
    synthetic = any(drive["synthetic_eeg"] for drive in drives)
    if is_study and is_drawn:
        files = figures.rendered(figures.summary_figure(means, synthetic=synthetic))
        _save(args.figures, "summary", files)
        sections.insert(0, page.summary_section(means, files))
    if args.output:
        page.write_page(
            args.output, sections, [SYNTHETIC_NOTE] * (synthetic and is_study) + warnings
        )
    if args.table:
        summary.write_table(args.table, summary.TRIP_COLUMNS, rows)
    if args.summary:
        every = [*means["conditions"], *means["differences"], *means["riders"]]
        summary.write_table(args.summary, summary.SUMMARY_COLUMNS, every)
    if args.json:
        output.say_json({"drives": drives, "summary": means, "warnings": warnings})
    else:
        _show(drives, [*means["conditions"], *means["differences"]] * is_study)
    for text in [
        *warnings,
        *(f"{t}; it was read up to there" for d in drives for t in d["damage"]),
    ]:
        output.warn(text)
    return 0


def _save(folder: Path | None, name: str, files: Mapping[str, bytes]) -> None:
    for kind, content in files.items() if folder else ():
        assert folder
        options.make_folder(folder)
        with atomic_write(folder / f"{name}.{kind}") as file:
            file.write(content)


def _show(drives: list[dict[str, Any]], means: list[dict[str, Any]]) -> None:
    from bci_wheelchair_bringup.evaluation.tables import aligned
    from bci_wheelchair_bringup.study import tables

    for drive in drives:
        output.say(tables.title(drive))
        stops = tables.stop_rows(drive)
        for rows in (tables.total_rows(drive), tables.trip_rows(drive), stops[:MAX_STOP_LINES]):
            if len(rows) > 1:
                output.say(aligned(rows) + "\n")
        if len(stops) > MAX_STOP_LINES:
            output.say(f"  The page and --json list all {len(stops) - 1} stops.")
        for sentence in [*drive["lacks"], *[SYNTHETIC_NOTE] * drive["synthetic_eeg"]]:
            output.say(f"  {sentence}")
        output.say()
    if means:
        output.say("The mean of the riders' means, its 95% interval, and the number of riders")
        output.say(aligned(tables.summary_rows(means)))
