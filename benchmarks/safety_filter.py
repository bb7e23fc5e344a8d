"""CPU time of the safety filter, and of all from a scan to a velocity, among furniture.

python -m benchmarks.safety_filter [--beams 2000]
"""

import argparse
import dataclasses
import math
import time

import numpy as np

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.motion import STEP_S, Motion
from benchmarks import report
from support.scans import box, distances_m

SCANS = 600
WANTED = Velocity(0.4, 0.1)


def main() -> None:
    """Drive down a 1 m corridor lined with posts, up to its end wall, and print the times."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beams", type=int, default=2000)
    beams = parser.parse_args().beams
    geometry = dataclasses.replace(load_geometry("wheelchair_lidar"), sonars={})
    motion = Motion(ControlSettings(geometry="wheelchair_lidar"), geometry)
    costmap, safety, random = (motion.costmap, motion.safety, np.random.default_rng(0))
    walls = box(-1, 12.7, -0.5, 0.5) + [w for x in range(12) for w in box(x, x + 0.05, 0.42, 0.47)]
    angles_rad, times_ms = np.arange(beams) * math.tau / beams - math.pi, []
    for step in range(SCANS):
        now_s, pose = step * STEP_S, Pose(step * STEP_S * WANTED.linear_m_s, 0, 0)
        ranges_m = distances_m(walls, pose, angles=angles_rad) * random.normal(1, 0.005, beams)
        costmap.on_odometry(pose, now_s)
        began_s = time.thread_time()
        seen = costmap.on_scan("lidar", Scan(-math.pi, math.tau / beams, ranges_m), now_s)
        sensed_s = time.thread_time()
        safety.apply(WANTED, WANTED, costmap.obstacles(safety.reach_m), STEP_S)
        ended_s = time.thread_time()
        assert seen is not None, costmap.range_causes(now_s)
        times_ms.append(
            1000 * np.array([sensed_s - began_s, ended_s - sensed_s, ended_s - began_s])
        )
    report.print_hardware()
    names = ("Checking and remembering the scan", "The filter", "Both")
    figures = np.percentile(times_ms, [50, 99], axis=0).T.tolist()
    rows = ([name, *own] for name, own in zip(names, figures, strict=True))
    report.print_table([f"{beams} beams", "Median, ms", "p99, ms"], rows)


if __name__ == "__main__":
    main()
