"""Many drives in one table, and by rider and condition. The person is the unit."""

import csv
import dataclasses
import io
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from scipy import stats

from bci_wheelchair_bringup.evaluation.metrics import CONFIDENCE, proportion_interval
from bci_wheelchair_bringup.study.measures import Trip
from bci_wheelchair_interfaces.files import atomic_write

Row = dict[str, Any]

MEASURES = {
    "success": "Share of trips that succeeded",
    "choosing_s": "Time to choose (s)",
    "driving_s": "Time to drive (s)",
    "path_ratio": "Distance over the shortest way",
    "commands_given": "Commands a trip",
    "forced_stops": "Forced stops a trip",
    "closest_m": "Closest approach (m)",
    "rms_jerk_m_s3": "RMS jerk (m/s³)",
}
_OF_THE_DRIVE = ("bag", "rider", "condition", "synthetic_eeg")
TRIP_COLUMNS = (*_OF_THE_DRIVE, "trip", "success", *(f.name for f in dataclasses.fields(Trip)))
SUMMARY_COLUMNS = ("condition", "rider", "measure", "n", "mean", "low", "high")


def trip_rows(drives: Iterable[Mapping[str, Any]]) -> list[Row]:
    """Return a row for each trip of these drives, which are given as `report` prints them."""
    return [
        {**{key: drive[key] for key in _OF_THE_DRIVE}, "trip": n, "success": _success(trip), **trip}
        for drive in drives
        for n, trip in enumerate(drive["trips"], 1)
    ]


def summarise(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Return each rider's means over their trips, and each condition's over its riders' means.

    `differences` pairs each condition with the first, over the riders who drove in both.
    """
    values: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in sorted(rows, key=lambda row: (row["condition"], row["rider"])):
        for measure in MEASURES:
            # A trip that was cut short would flatter the time.
            if row[measure] is not None and (measure != "driving_s" or row["success"]):
                values[row["condition"], measure][row["rider"]].append(row[measure])
    found: dict[str, list[Row]] = {"riders": [], "conditions": [], "differences": []}
    means = {key: {r: statistics.fmean(v) for r, v in own.items()} for key, own in values.items()}
    first = min((condition for condition, _ in values), default="")
    for (condition, measure), by_rider in values.items():
        head = {"condition": condition, "measure": measure}
        for rider, own in by_rider.items():
            found["riders"].append({**head, "rider": rider, **_mean(own)})
            if measure == "success":
                low, high = proportion_interval(int(sum(own)), len(own))
                found["riders"][-1] |= {"low": low, "high": high}
        here, there = means[condition, measure], means.get((first, measure), {})
        bounds = (0.0, 1.0 if measure == "success" else float("inf"))
        found["conditions"].append({**head, "rider": None, **_mean([*here.values()], *bounds)})
        if condition != first and (both := [here[r] - there[r] for r in here if r in there]):
            name = {"condition": f"{condition} minus {first}", "rider": None}
            found["differences"].append({**head, **name, **_mean(both, -float("inf"))})
    return found


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Write a CSV file in which no text can be taken for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_MINIMAL)
    writer.writerow(columns)
    writer.writerows([_cell(row[name]) for name in columns] for row in rows)
    content = text.getvalue()
    with atomic_write(path) as file:  # without the mark, Excel misreads all but ASCII
        file.write(content.encode("utf-8" if content.isascii() else "utf-8-sig", "replace"))


def _success(trip: Mapping[str, Any]) -> int | None:
    """Return None for a trip that the bag ends in. One to the wrong place has failed."""
    if trip["status"] == "unfinished":
        return None
    is_meant = trip["intended_place"].casefold() in ("", trip["place"].casefold())
    return int(trip["status"] == "succeeded" and is_meant)


def _mean(values: Sequence[float], least: float = 0.0, most: float = float("inf")) -> Row:
    """Return the mean with Student's interval, which needs two values."""
    mean, count = statistics.fmean(values), len(values)
    if count < 2:
        return {"n": count, "mean": mean, "low": None, "high": None}
    half = float(stats.t.ppf((1 + CONFIDENCE) / 2, count - 1) * stats.sem(values))
    return {
        "n": count,
        "mean": mean,
        "low": max(mean - half, least),
        "high": min(mean + half, most),
    }


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 4)
    if not isinstance(value, str):
        return value
    # A spreadsheet may also split at a semicolon or a tab, and start a formula there.
    for delimiter in ";\t":
        value = delimiter.join(map(_as_text, value.split(delimiter)))
    return value


def _as_text(text: str) -> str:
    return f"'{text}" if text.lstrip(' "\r\n').startswith(("=", "+", "-", "@")) else text
