"""Corrects each beam for the chair's motion during the sweep, by the habits of its driver.

`LaserScan` says that the stamp is the first range's, and that the rest follow in order. Spinning
scanners turn clockwise, so rplidar_ros and ldlidar_stl_ros2 list their beams against the order in
which they were measured. The first stamps the start of the sweep, and the second its end.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.perception.beams import Beams

HABITS = {
    "standard": (1, 1.0),
    "rplidar": (-1, 1.0),
    "ldlidar": (-1, 0.0),
    "ydlidar": (0, 0.5),
    "none": (0, 0.0),
}
"""The order of the beams in time, and how many sweeps after the stamp the scan's moment is.

A YDLIDAR's order depends on its settings, so the whole sweep is placed at its middle.
"""
MAX_SWEEP_S = 0.3
FULL_TURN_RAD = math.radians(350)
STILL = 0.002
"""In metres and radians."""
MAX_SKEW = 0.6
"""Odometry that moves more in one sweep has jumped."""


class Skew(NamedTuple):
    """How the body moved during a sweep."""

    sweep_s: float = 0.0
    """Positive if the first beam was measured first, and negative if the last was."""
    start: Pose = Pose()
    """Where it was when the sweep began, seen from where it was at the end."""


def read_scan(message: Any, driver: str = "auto") -> tuple[Scan, float]:
    """Return a `sensor_msgs/LaserScan` as a `Scan`, and how long after its stamp its moment is."""
    with np.errstate(invalid="ignore"):  # a signalling NaN
        ranges_m = np.array(message.ranges, float)
    if driver == "auto":
        is_full_turn = abs(message.angle_increment) * len(ranges_m) >= FULL_TURN_RAD
        driver = _driver_of(message.header.frame_id.lstrip("/")) if is_full_turn else "standard"
    order, late = HABITS[driver]
    sweep_s = message.time_increment * (len(ranges_m) - 1)
    if not 0 < sweep_s <= MAX_SWEEP_S:
        sweep_s = 0.0
    limits_m = message.range_min, message.range_max
    scan = Scan(message.angle_min, message.angle_increment, ranges_m, *limits_m, order * sweep_s)
    return scan, late * sweep_s


def _driver_of(frame: str) -> str:
    """Guess the driver of an all-round scanner from the frame that its launch file names."""
    if frame == "laser" or "rplidar" in frame:
        return "rplidar"
    return {"base_laser": "ldlidar", "laser_frame": "ydlidar"}.get(frame, "standard")


def deskewed(beams: Beams, skew: Skew) -> Beams:
    """Return the beams as they would be if all had been measured at the end of the sweep."""
    sweep_s, start = skew
    origin, angles_rad, clear_m, hit = beams
    count, moved = len(hit), abs(position(start)) + abs(start.yaw_rad)
    if not (sweep_s and STILL < moved < MAX_SKEW and count > 1 and angles_rad[0] != angles_rad[-1]):
        return beams
    step_rad = (angles_rad[-1] - angles_rad[0]) / (count - 1)
    ago = np.linspace(1, 0, count) if sweep_s > 0 else np.linspace(0, 1, count)
    rays, turns = np.exp(1j * angles_rad), np.exp(1j * ago * start.yaw_rad)
    ends = (origin + clear_m * rays) * turns + ago * position(start) - origin
    is_seen = clear_m > 0
    bends_rad = np.where(is_seen, np.angle(ends * rays.conj()), ago * start.yaw_rad)
    places, ranges_m = np.arange(count) + bends_rad / step_rad, is_seen * np.abs(ends)
    is_round = abs(step_rad) * (count + 1.5) >= math.tau

    def nearest(slots: np.ndarray, offers_m: np.ndarray) -> np.ndarray:
        """Return the least range that lands in each direction."""
        slots = slots.astype(int) % count if is_round else slots.astype(int)
        inside, least_m = (slots >= 0) & (slots < count), np.full(count, np.inf)
        np.minimum.at(least_m, slots[inside], offers_m[inside])
        return least_m

    hits_m = nearest(np.rint(places[hit]), ranges_m[hit])
    # Where beams have spread, a direction is as clear as the nearer of those either side.
    open_m = np.minimum(nearest(np.floor(places), ranges_m), nearest(np.ceil(places), ranges_m))
    is_hit = np.isfinite(hits_m)
    return Beams(
        origin, angles_rad, np.where(is_hit, hits_m, np.nan_to_num(open_m, posinf=0)), is_hit
    )
