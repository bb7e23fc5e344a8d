"""What a geometry's sensors cannot see of the floor round the chair."""

import math

import numpy as np

from bci_wheelchair_control.bases.base import Lens
from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_control.geometry import DepthCamera, Geometry, Lidar, RangeSensor
from bci_wheelchair_control.perception.depth.rays import Rays
from bci_wheelchair_control.perception.layers.cliff import floor_spot
from bci_wheelchair_interfaces.arrays import Booleans

OUT_WIDTHS = 0.75
"""How far from the body the floor is tried: 0.5 m for a wheelchair."""
LOOK_M = 0.2
"""A thing must be in view at least this far from the body, for the chair to stop short of it."""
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


def unseen_ground_sides(geometry: Geometry) -> list[str]:
    """Return the sides on which no camera or cliff sensor looks at the floor near the body."""
    body, spots = geometry.body, [floor_spot(own) for own in geometry.cliff_sensors.values()]
    out_m = OUT_WIDTHS * body.width_m
    middles = {
        "ahead": complex(body.front_m + out_m),
        "to the left": 1j * (body.width_m / 2 + out_m),
        "to the right": -1j * (body.width_m / 2 + out_m),
        "behind": complex(-body.rear_m - out_m),
    }
    views = [_rays(camera) for camera in geometry.depth_cameras.values()]
    return [
        side
        for side, middle in middles.items()
        if not any(rays.in_view(np.array([middle]))[0] for rays in views)
        and not any(abs(np.angle(spot / middle)) < math.pi / 4 for spot in spots)
    ]


def highest_seen_m(geometry: Geometry, side: int) -> float:
    """Return how high a camera sees, a little ahead of the body (1) or behind it (-1)."""
    body = geometry.body
    place = np.array(
        [complex(body.front_m - body.footrest_m + LOOK_M if side > 0 else -body.rear_m - LOOK_M)]
    )
    heights_m = np.linspace(0, body.height_m, POINTS)
    seen = [
        _rays(own).in_view(place.repeat(POINTS), heights_m)
        for own in geometry.depth_cameras.values()
    ]
    return float(heights_m[np.any(seen, axis=0)].max(initial=0.0)) if seen else 0.0


def _rays(camera: DepthCamera) -> Rays:
    return Rays(camera, Lens.of(camera), (camera.height_px, camera.width_px))
