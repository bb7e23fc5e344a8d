"""A report's numbers as rows of text, for the terminal and for the page."""

from collections.abc import Mapping, Sequence
from typing import Any

from bci_wheelchair_bringup.study.summary import MEASURES, Row

Rows = Sequence[Sequence[str]]

_TOTALS = {
    "seconds": "Length (s)",
    "moving_s": "Moving (s)",
    "parked_s": "Parked (s)",
    "distance_m": "Distance (m)",
    "commands_given": "Commands given",
    "commands_taken": "Commands taken",
    "commands_refused": "Commands refused",
    "marked_false_commands": "Commands marked false",
    "forced_stops": "Forced stops",
    "collisions": "Contacts, by the simulator",
    "closest_m": "Closest approach (m)",
    "rms_jerk_m_s3": "RMS jerk (m/s³)",
    "mean_fatigue": "Mean fatigue",
    "mean_qoo": "Mean QoO",
}
_CUES = {
    "command_cues": "Cues for a command",
    "hit": "Share hit",
    "wrong": "Share wrong",
    "rest_s": "Cued rest (s)",
    "false_commands": "False commands in it",
    "itr_bits_per_min": "Information transfer (bits/min)",
}
_TRIP = {
    "choosing_s": "Choose (s)",
    "driving_s": "Drive (s)",
    "distance_m": "Distance (m)",
    "shortest_m": "Shortest (m)",
    "commands_given": "Commands",
    "commands_refused": "Refused",
    "stops": "Stops",
    "closest_m": "Closest (m)",
}


def title(drive: Mapping[str, Any]) -> str:
    """Return what a drive is called."""
    labels = ", ".join(filter(None, (drive["rider"], drive["condition"])))
    return f"{drive['bag']} ({labels})" if labels else str(drive["bag"])


def total_rows(drive: Mapping[str, Any]) -> Rows:
    """Return the measures of a whole drive that are known."""
    named = [(label, drive[key]) for key, label in _TOTALS.items()]
    named += [(label, drive["cues"][key]) for key, label in _CUES.items() if drive["cues"]]
    rows = [(label, _number(value)) for label, value in named if value is not None]
    return [("Start", drive["start"].replace("T", " ")), *rows]


def trip_rows(drive: Mapping[str, Any]) -> Rows:
    """Return a header, and a row for each trip."""
    rows = [
        (
            trip["clock"][11:19],
            trip["place"] or "-",
            f"{trip['status']}: {trip['reason']}" if trip["reason"] else trip["status"],
            *(_number(trip[key]) for key in _TRIP),
        )
        for trip in drive["trips"]
    ]
    return [("Trip at", "To", "Outcome", *_TRIP.values()), *rows]


def stop_rows(drive: Mapping[str, Any]) -> Rows:
    """Return a header, and a row for each stop."""
    rows = [(s["clock"][11:19], "yes" if s["forced"] else "no", s["text"]) for s in drive["stops"]]
    return [("Stop at", "Forced", "Why"), *rows]


def summary_rows(rows: Sequence[Row]) -> Rows:
    """Return a header, and a row for each measure, with a column for each condition."""
    cells = {(row["measure"], row["condition"]): _estimate(row) for row in rows}
    conditions = list(dict.fromkeys(condition for _, condition in cells))
    body = [
        (label, *(cells.get((measure, name), "-") for name in conditions))
        for measure, label in MEASURES.items()
        if any(measure == own for own, _ in cells)
    ]
    return [("Measure", *(name or "no condition" for name in conditions)), *body]


def rider_rows(rows: Sequence[Row]) -> Rows:
    """Return a header, and a row for each rider in each condition."""
    cells = {(row["rider"], row["condition"], row["measure"]): _estimate(row) for row in rows}
    body = [
        (rider or "not named", name or "-", *(cells.get((rider, name, m), "-") for m in MEASURES))
        for rider, name in sorted({key[:2] for key in cells})
    ]
    return [("Rider", "Condition", *MEASURES.values()), *body]


def _estimate(row: Row) -> str:
    span = "" if row["low"] is None else f"{_number(row['low'])} to {_number(row['high'])}; "
    return f"{_number(row['mean'])} ({span}n\u00a0=\u00a0{row['n']})"


def _number(value: float | None) -> str:
    if isinstance(value, float):
        return f"{value:.{2 if abs(value) < 10 else 1}f}"
    return "-" if value is None else str(value)
