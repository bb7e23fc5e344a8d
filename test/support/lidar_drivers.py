"""What four stock drivers publish for one sweep, after their sources.

Each takes `measure(angles_rad, ago_s)`, which gives the true ranges in the message's frame as they
were so long before the sweep ended, at time 0. Each returns the stamp and the message.
"""

import math
from types import SimpleNamespace

import numpy as np

SWEEP_S = 0.14


def _message(frame, first_rad, last_rad, ranges_m, sweep_s):
    gaps = len(ranges_m) - 1
    return SimpleNamespace(
        header=SimpleNamespace(frame_id=frame),
        angle_min=first_rad,
        angle_increment=(last_rad - first_rad) / gaps,
        time_increment=sweep_s / gaps,
        ranges=ranges_m.astype(np.float32).tolist(),
        range_min=0.05,
        range_max=12.0,
    )


def sllidar_node(parameters, measure):
    """Turns clockwise, takes its angles from pi, and reverses the list."""
    own_rad = np.radians(np.arange(360.0))
    ranges_m = measure(math.pi - own_rad, np.linspace(SWEEP_S, 0, 360))
    frame = parameters.get("frame_id", "laser_frame")
    return -SWEEP_S, _message(frame, math.pi - own_rad[-1], math.pi, ranges_m[::-1], SWEEP_S)


def ldlidar_stl_ros2_node(parameters, measure):
    """Sorts however many points came into as many slots, rounding up, and stamps the end."""
    count = 447
    own_rad = np.linspace(0.003, math.tau - 0.01, count)
    ranges_m, listed_m = measure(-own_rad, np.linspace(SWEEP_S, 0, count)), np.full(count, np.nan)
    slots = np.ceil(own_rad / (math.tau / (count - 1))).astype(int)
    slots = count - slots - 1 if parameters.get("laser_scan_dir") == "true" else slots
    listed_m[slots] = np.where(np.isinf(ranges_m), np.nan, ranges_m)
    return 0.0, _message(parameters.get("frame_id", "base_laser"), 0, math.tau, listed_m, SWEEP_S)


def ydlidar_ros2_driver_node(parameters, measure):
    """No return is 0. Its order in time depends on its settings, and this is one of the two."""
    angles_rad = np.linspace(-math.pi, math.pi, 500)
    ranges_m = np.nan_to_num(measure(angles_rad, np.linspace(0, SWEEP_S, 500)), posinf=0)
    frame = parameters.get("frame_id", "laser_frame")
    return -SWEEP_S, _message(frame, -math.pi, math.pi, ranges_m, SWEEP_S)


def urg_node_driver(parameters, measure):
    """Sees 240 degrees of each turn, anticlockwise, in the order of its list."""
    angles_rad, sweep_s = np.radians(np.linspace(-120, 120, 683)), SWEEP_S * 2 / 3
    ranges_m = np.nan_to_num(measure(angles_rad, np.linspace(sweep_s, 0, 683)), posinf=np.nan)
    frame = parameters.get("laser_frame_id", "laser")
    return -sweep_s, _message(frame, angles_rad[0], angles_rad[-1], ranges_m, sweep_s)
