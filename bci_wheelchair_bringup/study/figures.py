"""The figures of a report, which a paper can take as they are."""

import io
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from bci_wheelchair_bringup.study.log import DriveLog
from bci_wheelchair_bringup.study.measures import DriveReport
from bci_wheelchair_bringup.study.summary import MEASURES, Row
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED

FORMATS = ("svg", "pdf")
MAX_MAP_PIXELS = 1500
MAX_LABEL_CHARACTERS = 24

_INK, _FORCED, _GREY = "#0072b2", "#d55e00", "#777777"
_SYNTHETIC = "Synthetic EEG"


def map_colours(log: DriveLog) -> tuple[NDArray[np.uint8], float] | None:
    """Return the map with its zones as RGB, lowest row first, and the size of a pixel in metres."""
    if not (log.floor and log.track.is_on_map):
        return None
    shades = np.select([log.floor.cells == OCCUPIED, log.floor.cells == FREE], [3, 1], 0).astype(
        "u1"
    )
    if log.keep_out and log.keep_out.cells.shape == shades.shape:
        shades[(log.keep_out.cells == OCCUPIED) & (shades < 3)] = 2
    step = -(-max(shades.shape) // MAX_MAP_PIXELS)
    for axis, size in enumerate(shades.shape):  # by the maximum, so that thin walls stay
        shades = np.maximum.reduceat(shades, np.arange(0, size, step), axis)
    palette = np.array([[232, 234, 237], [255, 255, 255], [250, 215, 195], [60, 64, 72]], np.uint8)
    return palette[shades], step * log.floor.resolution_m


def path_figure(report: DriveReport) -> Figure:
    """Draw where the chair went, and where it stopped."""
    log, figure = report.log, Figure((6.5, 5.0), layout="constrained")
    axes = figure.subplots()
    if log.floor and (picture := map_colours(log)):
        colours, pixel_m = picture
        x_m, y_m, yaw_rad = log.floor.origin
        extent = 0, colours.shape[1] * pixel_m, 0, colours.shape[0] * pixel_m
        placed = Affine2D().rotate(yaw_rad).translate(x_m, y_m)
        style = {"origin": "lower", "interpolation": "none", "transform": placed + axes.transData}
        axes.imshow(colours, extent=extent, **style)  # type: ignore[arg-type]
        corners = placed.transform([(x, y) for x in extent[:2] for y in extent[2:]])
        axes.set(
            xlim=np.percentile(corners[:, 0], [0, 100]), ylim=np.percentile(corners[:, 1], [0, 100])
        )
        for name, pose in log.places.items():
            axes.annotate(
                _short(name),
                pose[:2],
                (0, 7),
                textcoords="offset points",
                ha="center",
                parse_math=False,
            )
            axes.plot(*pose[:2], "s", color=_GREY, markersize=4)
    poses = log.track.poses
    axes.plot(poses[:, 1], poses[:, 2], color=_INK, label="path")
    axes.plot(*poses[0, 1:3], "^", color=_INK, label="start")
    for is_forced, colour, label in ((False, _INK, "stop"), (True, _FORCED, "forced stop")):
        times_s = [log.start_s + stop.time_s for stop in report.stops if stop.forced == is_forced]
        if places := [log.track.pose_at(time_s)[:2] for time_s in times_s]:
            axes.plot(*np.transpose(places), "X" if is_forced else "o", color=colour, label=label)
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", title=_SYNTHETIC * log.is_synthetic)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def summary_figure(summary: Mapping[str, Sequence[Row]], *, synthetic: bool) -> Figure:
    """Draw each measure by condition: a grey line for each rider, and their mean's interval."""
    shown = [name for name in MEASURES if any(r["measure"] == name for r in summary["conditions"])]
    conditions = sorted({row["condition"] for row in summary["conditions"]})
    rows = -(-len(shown) // 2)
    figure = Figure((6.5, 0.3 + 2.2 * rows), layout="constrained")
    figure.suptitle(_SYNTHETIC * synthetic)
    for number, measure in enumerate(shown, 1):
        axes = figure.add_subplot(rows, 2, number)
        own = [row for row in summary["riders"] if row["measure"] == measure]
        for rider in sorted({row["rider"] for row in own}):
            points = [
                (conditions.index(r["condition"]), r["mean"]) for r in own if r["rider"] == rider
            ]
            axes.plot(*np.transpose(points), ".-", color=_GREY, linewidth=0.6, alpha=0.7)
        for row in (row for row in summary["conditions"] if row["measure"] == measure):
            at = conditions.index(row["condition"]) + 0.1
            axes.plot(at, row["mean"], "o", color=_INK)
            if row["low"] is not None:
                axes.plot([at, at], [row["low"], row["high"]], color=_INK, linewidth=2)
        names = [_short(name or "no condition") for name in conditions]
        slant: Any = {"rotation": 25, "ha": "right"} if len("".join(names)) > 28 else {}
        axes.set_xticks(range(len(names)), names, parse_math=False, **slant)
        axes.set_title(MEASURES[measure], fontsize="medium")
        axes.set(xlim=(-0.5, len(names) - 0.5), ylim=(0, 1.08 * axes.dataLim.ymax or 1))
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def rendered(figure: Figure) -> dict[str, bytes]:
    """Return a figure in each format. Its text stays text, which an editor can change."""
    files = {}
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "report", "pdf.fonttype": 42}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an SVG takes such letters from its reader
        for name, date in zip(FORMATS, ("Date", "CreationDate"), strict=True):
            figure.savefig(buffer := io.BytesIO(), format=name, metadata={date: None})
            files[name] = buffer.getvalue()
    return files


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= MAX_LABEL_CHARACTERS else name[: MAX_LABEL_CHARACTERS - 1] + "…"
