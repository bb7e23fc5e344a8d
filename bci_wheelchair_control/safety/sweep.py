"""How much of the path that the body is about to sweep is clear."""

import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, gaps_m, turning_radius_m
from bci_wheelchair_control.geometry import Body, Velocity

MIN_POSES = 6
POSES_PER_WIDTH = 16
NOISE = 0.1
"""Of the margin. A gap that shrinks by less than this is not closing."""


def clear_fraction(
    body: Body, velocity: Velocity, duration_s: float, points: Points, margin_m: float
) -> float:
    """Return the fraction of a motion, held for `duration_s`, that keeps the margin to all points.

    The points are in the body's frame. One that is inside the margin already forbids only the
    motions that close in on it.
    """
    radius_m, path_m = turning_radius_m(body), abs(velocity.linear_m_s) * duration_s
    swept_m = path_m + abs(velocity.angular_rad_s) * duration_s * radius_m
    now_m = gaps_m(body, points)
    is_near = now_m < 1.5 * (swept_m + margin_m)  # a gap is measured square, so a corner gains √2
    if not (swept_m and is_near.any()):
        return 1.0
    count = max(MIN_POSES, math.ceil(POSES_PER_WIDTH * swept_m / body.width_m))
    times_s = np.arange(1, count + 1)[:, np.newaxis] * (duration_s / count)
    yaws_rad = velocity.angular_rad_s * times_s
    places = velocity.linear_m_s * times_s * np.sinc(yaws_rad / math.tau) * np.exp(0.5j * yaws_rad)
    now_m = now_m[is_near]
    # Noise is forgiven only in the margin's outer half, or small steps would add up to a touch.
    forgiven_m = np.where(now_m > margin_m / 2, NOISE * margin_m, 1e-9)
    allowed_m = np.minimum(margin_m, now_m - forgiven_m)
    spare_m = gaps_m(body, (points[is_near] - places) * np.exp(-1j * yaws_rad)) - allowed_m
    too_near = (spare_m < 0).any(axis=1)
    if not too_near.any():
        return 1.0
    first = int(too_near.argmax())
    culprits = spare_m[first] < 0
    before_m = (spare_m[first - 1] if first else now_m - allowed_m)[culprits]
    return (first + float((before_m / (before_m - spare_m[first, culprits])).min())) / count
