"""The report as one HTML file, which loads nothing from anywhere."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from bci_wheelchair_bringup.study import tables
from bci_wheelchair_bringup.study.measures import DriveReport
from bci_wheelchair_bringup.study.playback import data_uri, playback
from bci_wheelchair_bringup.study.summary import Row
from bci_wheelchair_bringup.study.tables import Rows
from bci_wheelchair_interfaces.eeg import SYNTHETIC_NOTE
from bci_wheelchair_interfaces.files import atomic_write

Files = Mapping[str, bytes]
_KINDS = {"svg": "image/svg+xml", "pdf": "application/pdf"}


def drive_section(report: DriveReport, drive: Mapping[str, Any], figure: Files, name: str) -> str:
    """Return a drive's part of the page. Its figure is saved under `name`."""
    warnings = [SYNTHETIC_NOTE] * drive["synthetic_eeg"]
    warnings += [f"{text}, and was read up to there." for text in drive["damage"]]
    data = json.dumps(playback(report), allow_nan=False).replace("<", "\\u003c")
    parts = [
        f'<details class="drive"><summary><h2>{escape(tables.title(drive))}</h2></summary>',
        *(_text("p", text, "warning") for text in warnings),
        f'<script type="application/json">{data}</script>',
        _static("player.html"),
        _text("h3", "Stops"),
        _table(tables.stop_rows(drive), [stop["time_s"] for stop in drive["stops"]]),
        _text("h3", "Trips"),
        _table(tables.trip_rows(drive), [trip["start_s"] for trip in drive["trips"]]),
        _text("h3", "The whole drive"),
        _table([("Measure", "Value"), *tables.total_rows(drive)]),
        _downloads(figure, name, "the path") if figure else "",
        _text("h3", "What this bag lacks") * bool(drive["lacks"]),
        *(_text("p", sentence) for sentence in drive["lacks"]),
        "</details>",
    ]
    return "\n".join(parts)


def summary_section(summary: Mapping[str, Sequence[Row]], figure: Files) -> str:
    """Return the part that covers all drives."""
    caption = "A grey line for each rider. Blue is the mean of the riders, with its 95% interval."
    image = f'<img src="{data_uri(_KINDS["svg"], figure["svg"])}" alt="Plot. {caption}">'
    parts = [
        _text("h2", "By condition"),
        _text("p", "The mean of the riders' means, its 95% interval, and the number of riders."),
        _table(tables.summary_rows([*summary["conditions"], *summary["differences"]])),
        f"<figure>{image}{_text('figcaption', caption)}</figure>",
        _downloads(figure, "summary", "this figure"),
        _text("h2", "By rider"),
        _text("p", "The mean of a rider's trips, its 95% interval, and the number of trips."),
        _table(tables.rider_rows(summary["riders"])),
    ]
    return "\n".join(parts)


def write_page(path: Path, sections: Iterable[str], warnings: Iterable[str]) -> None:
    """Write the whole page. Only its own script may run, whatever the names in it hold."""
    script = _static("report.js")
    parts = {
        "style": _static("report.css"),
        "script": script,
        "digest": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "version": escape(metadata.version("bci_wheelchair")),
        "body": "\n".join([*(_text("p", text, "warning") for text in warnings), *sections]),
    }
    with atomic_write(path) as file:
        file.write(_static("report.html").format(**parts).encode(errors="replace"))


def _static(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text("utf-8")


def _text(tag: str, text: str, kind: str = "") -> str:
    return (
        f'<{tag} class="{kind}">{escape(text)}</{tag}>'
        if kind
        else f"<{tag}>{escape(text)}</{tag}>"
    )


def _table(rows: Rows, times_s: Sequence[float] = ()) -> str:
    """With `times_s`, the first cell of each row moves the slider there."""
    if len(rows) < 2:
        return _text("p", "None.")
    lines = ["".join(f'<th scope="col">{escape(cell)}</th>' for cell in rows[0])]
    for number, (name, *cells) in enumerate(rows[1:]):
        head = escape(name)
        if times_s:
            head = f'<button type="button" data-time="{times_s[number]:.3f}">{head}</button>'
        lines.append(f'<th scope="row">{head}</th>' + "".join(_text("td", cell) for cell in cells))
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="wide" tabindex="0"><table>{table}</table></div>'


def _downloads(figure: Files, name: str, what: str) -> str:
    links = [
        f'<a download="{escape(name)}.{kind}" href="{data_uri(_KINDS[kind], content)}">'
        f"{kind.upper()}</a>"
        for kind, content in figure.items()
    ]
    return f"<p>Save {what} as {' or '.join(links)}.</p>"
