"""Drawing which electrodes a search chose, on a head seen from above."""

import cmath
import math
import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from bci_wheelchair_decoding.channel_selection import Selection
from bci_wheelchair_interfaces.channels import canonical_name
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write

FORMATS = ("png", "svg", "pdf")

# From the back of the head to the front, in tenths of the way from inion to nasion.
_ROWS = {"o": -4, "po": -3, "p": -2, "cp": -1, "tp": -1, "c": 0, "t": 0}
_ROWS |= {"fc": 1, "ft": 1, "f": 2, "af": 3, "fp": 4, "i": -5}
_RING = 0.8  # the radius of Fpz, T7 and Oz, on a head of radius 1
_UNPLACED_PER_ROW = 10
_CHOSEN = "#d55e00"


def check_plot_path(path: Path) -> None:
    """Refuse, before a long search, a picture that could not be written."""
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"cannot draw {path}: its name must end in .{', .'.join(FORMATS)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot draw {path}: there is no folder {path.parent}")


def scalp_place(channel: str) -> complex | None:
    """Return where a 10-10 electrode is drawn, with the nose at 1j; None for any other name."""
    site = re.fullmatch(r"([a-z]+?)(z|[1-9]|10)", canonical_name(channel))
    if not site or site[1] not in _ROWS:
        return None
    row, number = _ROWS[site[1]], 0 if site[2] == "z" else int(site[2])
    middle, edge = 1j * _RING * row / 4, cmath.rect(_RING, math.radians(18 * row))
    if number > 8:
        place = edge / _RING
    elif number and abs(row) == 4:
        place = edge
    else:
        place = middle + (edge - middle) * ((number + 1) // 2) / 4
    return -place.conjugate() if number % 2 else place


def draw_scalp(path: Path, selection: Selection, subject: str) -> None:
    """Save the plot. Electrodes whose names give no place are lined up under the head."""
    names, spare = list(selection.chosen_share), 0
    places = []
    for name in names:
        if (place := scalp_place(name)) is None:
            row, column = divmod(spare, _UNPLACED_PER_ROW)
            place, spare = complex(0.22 * column - 1, -1.25 - 0.22 * row), spare + 1
        places.append(place)
    figure = Figure(figsize=(7, 6.8), layout="constrained")
    axes = figure.subplots()
    axes.add_patch(Circle((0, 0), 1, fill=False, color="#5b6470"))
    axes.plot([-0.12, 0, 0.12], [0.993, 1.12, 0.993], color="#5b6470", linewidth=1)
    chosen = [name in selection.channels for name in names]
    dots = axes.scatter(
        np.real(places),
        np.imag(places),
        s=620,
        c=list(selection.chosen_share.values()),
        cmap="Blues",
        vmin=0,
        vmax=1,
        edgecolors=[_CHOSEN if one else "#aaaaaa" for one in chosen],
        linewidths=[3.5 if one else 0.8 for one in chosen],
        zorder=2,
    )
    for (name, share), place in zip(selection.chosen_share.items(), places, strict=True):
        ink = "white" if share > 0.6 else "black"
        label = re.sub(r"^EEG\W+(?=\w)", "", name).rstrip(".")[:6]
        style = {"ha": "center", "va": "center", "fontsize": 8, "color": ink, "parse_math": False}
        axes.annotate(label, (place.real, place.imag), **style)  # type: ignore[arg-type]
    lowest = min(-1.0, *np.imag(places))
    axes.set(aspect="equal", xlim=(-1.15, 1.15), ylim=(lowest - 0.15, 1.15))
    axes.set_axis_off()
    axes.set_title(
        f"{len(selection.channels)} of {len(names)} electrodes for {subject}\n"
        f"held-out accuracy {selection.accuracy:.2f}; with every electrode "
        f"{selection.accuracy_all_channels:.2f}; guessing {selection.chance:.2f}"
    )
    figure.colorbar(dots, shrink=0.6, label="share of the folds that chose it")
    ring = Line2D([], [], color=_CHOSEN, marker="o", ls="", ms=14, mew=3, mfc="white")
    figure.legend([ring], ["the final choice"], loc="outside lower center", frameon=False)
    with atomic_write(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=110)
