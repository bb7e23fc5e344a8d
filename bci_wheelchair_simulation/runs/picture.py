"""Drawing paths through a room."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, OccupancyMap
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write
from bci_wheelchair_simulation.worlds.room import Room

FORMATS = ("png", "svg", "pdf")
MARGIN_M = 2.0
"""How much of a map is shown round the paths."""
PANELS_ACROSS = 6

_SOLID, _UNKNOWN, _BOX, _GOAL = "#5b6470", "#d9dce1", "#b58a3c", "#bfe3c6"
_ARRIVED, _FAILED = "#0b63b6", "#c2410c"


class Ride(NamedTuple):
    """Where the chair went in one run, in the room as it then was."""

    room: Room
    path: Sequence[complex]
    arrived: bool


def check_picture(file: Path) -> None:
    """Refuse a name that is not a picture's, so that no other file is ever drawn over."""
    if file.suffix[1:].lower() not in FORMATS:
        raise InputError(f"cannot draw {file}: its name must end in .{', .'.join(FORMATS)}")


def draw_paths(file: Path, rides: Sequence[Ride], title: str) -> None:
    """Save a plan of one trip. Paths that do not arrive are dashed and end in a cross."""
    figure = Figure(figsize=(7, 6), layout="constrained")
    axes = figure.subplots()
    _draw(axes, rides)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_title(title, parse_math=False)
    _save(figure, file)


def draw_sheet(file: Path, trips: Sequence[tuple[str, Sequence[Ride]]], title: str) -> None:
    """Save a panel for each trip under its caption, which is red if any run did not arrive."""
    columns = min(PANELS_ACROSS, math.ceil(math.sqrt(len(trips))))
    rows = math.ceil(len(trips) / columns)
    figure = Figure(figsize=(max(7, 3.2 * columns), 3 * rows + 1), layout="constrained")
    for number, (caption, rides) in enumerate(trips, start=1):
        axes = figure.add_subplot(rows, columns, number)
        _draw(axes, rides)
        colour = "black" if all(ride.arrived for ride in rides) else _FAILED
        axes.set_title(caption, fontsize=9, color=colour, parse_math=False)
        axes.tick_params(labelsize=7)
    figure.suptitle(title, parse_math=False)
    _save(figure, file)


def _draw(axes: Axes, rides: Sequence[Ride]) -> None:
    room = rides[0].room
    if room.floor is not None:
        _draw_map(axes, room.floor)
    colour, label = (_SOLID, None) if room.floor is None else (_BOX, "not on the map")
    for corners in dict.fromkeys(tuple(solid) for ride in rides for solid in ride.room.solids):
        axes.add_patch(
            Polygon([(c.real, c.imag) for c in corners], lw=0, color=colour, label=label)
        )
    for parts, shade, name in (
        (room.relief.patches, "#d7322d", "floor at another level"),
        (room.relief.things, "#c77700", "a table, or something low"),
    ):
        for corners in (part.outline.tolist() for part in parts):
            points = [(c.real, c.imag) for c in corners]
            axes.add_patch(Polygon(points, color=shade, alpha=0.35, lw=0.5, label=name))
    for walk in dict.fromkeys(walk for ride in rides for walk in ride.room.walks):
        axes.plot(np.real(walk), np.imag(walk), ":", color="#7a5195", label="a person walks")
    goal = room.route[-1]
    axes.add_patch(Circle((goal.real, goal.imag), room.goal_radius_m, color=_GOAL, label="goal"))
    for _, path, arrived in sorted(rides, key=lambda ride: not ride.arrived):
        xs_m, ys_m = np.real(path), np.imag(path)
        if arrived:
            axes.plot(xs_m, ys_m, color=_ARRIVED, alpha=0.7, linewidth=1.2, label="arrived")
        else:
            label = "did not arrive"
            axes.plot(xs_m, ys_m, "--x", color=_FAILED, markevery=[-1], mew=2, label=label)
    start = room.start
    axes.plot(start.x_m, start.y_m, "o", color="black", markersize=4, label="start")
    if room.floor is not None:
        shown = np.concatenate([[goal, position(start)], *(ride.path for ride in rides)])
        axes.set_xlim(shown.real.min() - MARGIN_M, shown.real.max() + MARGIN_M)
        axes.set_ylim(shown.imag.min() - MARGIN_M, shown.imag.max() + MARGIN_M)
    axes.set_aspect("equal")


def _draw_map(axes: Axes, floor: OccupancyMap) -> None:
    (rows, columns), (x_m, y_m, yaw_rad) = floor.cells.shape, floor.origin
    axes.set_facecolor(_UNKNOWN)
    axes.imshow(
        (floor.cells != FREE).astype(np.uint8) + (floor.cells == OCCUPIED),
        cmap=ListedColormap(["white", _UNKNOWN, _SOLID]),
        vmin=0,
        vmax=2,
        origin="lower",
        extent=(0, columns * floor.resolution_m, 0, rows * floor.resolution_m),
        transform=Affine2D().rotate(yaw_rad).translate(x_m, y_m) + axes.transData,
    )


def _save(figure: Figure, file: Path) -> None:
    check_picture(file)
    legend = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        legend.values(),
        legend.keys(),
        loc="outside lower center",
        ncols=len(legend),
        frameon=False,
        columnspacing=1,
    )
    with atomic_write(file) as stream:
        figure.savefig(stream, format=file.suffix[1:].lower(), dpi=110)
