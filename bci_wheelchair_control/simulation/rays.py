"""Where rays and bodies meet the sides of things. Sides have shape (sides, 2)."""

import numpy as np

from bci_wheelchair_control.geometry import Body, Pose
from bci_wheelchair_control.plane import Points, to_local
from bci_wheelchair_interfaces.arrays import Floats


def cast(origin: complex, directions: Points, sides: Points) -> tuple[Floats, Floats]:
    """Return each unit ray's distance to the first side, and the cosine of its incidence there."""
    starts, spans = sides[:, 0] - origin, sides[:, 1] - sides[:, 0]
    normals = np.stack([directions.imag, -directions.real], axis=1)
    crossing = -normals @ np.stack([spans.real, spans.imag])
    with np.errstate(divide="ignore", invalid="ignore"):
        along = normals @ np.stack([starts.real, starts.imag]) / crossing
        distances_m = (starts.conj() * spans).imag / crossing
    distances_m[~((along >= 0) & (along <= 1) & (distances_m > 0))] = np.inf
    rays, first = np.arange(len(directions)), distances_m.argmin(axis=1)
    return distances_m[rays, first], np.abs(crossing[rays, first]) / (np.abs(spans[first]) + 1e-12)


def touches(body: Body, pose: Pose, sides: Points) -> bool:
    """Whether the body overlaps any side, by the separating-axis test."""
    half_length_m, half_width_m = (body.front_m + body.rear_m) / 2, body.width_m / 2
    ends = to_local(sides, pose) - (body.front_m - half_length_m)
    middles, halves = (ends[:, 1] + ends[:, 0]) / 2, (ends[:, 1] - ends[:, 0]) / 2
    reach_x, reach_y = np.abs(halves.real), np.abs(halves.imag)
    return bool(
        np.any(
            (np.abs(middles.real) <= half_length_m + reach_x)
            & (np.abs(middles.imag) <= half_width_m + reach_y)
            & (
                np.abs((middles.conj() * halves).imag)
                <= half_length_m * reach_y + half_width_m * reach_x
            )
        )
    )
