"""What a geometry's sensors cannot see of the floor round the chair."""

import math

import numpy as np

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.geometry import Geometry, Lidar, RangeSensor
from bci_wheelchair_interfaces.arrays import Booleans

OUT_WIDTHS = 0.75
"""How far from the body the floor is tried: 0.5 m for a wheelchair."""
POINTS = 41
WHOLE = 0.95


def blind_sides(geometry: Geometry) -> dict[str, float]:
    """Return the share of the floor that no sensor faces, for each side that has any."""
    body = geometry.body
    out_m = OUT_WIDTHS * body.width_m
    across: Points = np.linspace(-0.5, 0.5, POINTS).astype(complex) * 1j * body.width_m
    along: Points = np.linspace(-body.rear_m, body.front_m, POINTS).astype(complex)
    beside = 1j * (body.width_m / 2 + out_m)
    lines: dict[str, Points] = {
        "ahead": body.front_m + out_m + across,
        "to the left": along + beside,
        "to the right": along - beside,
        "behind": -body.rear_m - out_m + across,
    }
    sensors = [*geometry.sonars.values(), *geometry.lidars.values()]
    seen = {
        side: float(np.any([_sees(sensor, line) for sensor in sensors], axis=0).mean())
        for side, line in lines.items()
    }
    return {side: 1 - share for side, share in seen.items() if share < WHOLE}


def _sees(sensor: RangeSensor, points: Points) -> Booleans:
    own = (points - complex(sensor.x_m, sensor.y_m)) * np.exp(-1j * math.radians(sensor.yaw_deg))
    sees = np.abs(np.angle(own)) <= math.radians(sensor.field_of_view_deg) / 2
    if isinstance(sensor, Lidar):
        sees &= ~sensor.hidden(np.angle(own.conjugate() if sensor.upside_down else own))
    return np.asarray(sees & (np.abs(own) < sensor.max_range_m))
