"""Whether the scanner's checks stop a real robot that is doing nothing wrong."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from bci_wheelchair_bringup.bag_scans import ScanBag
from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Body, Lidar, Pose
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.perception.scanner import Scanner
from benchmarks.report import data_folder, print_table

BODY = Body(
    wheel_radius_m=0.1, track_m=0.3, max_wheel_speed_m_s=1, front_m=0.17, rear_m=0.17, width_m=0.34
)
LOGS = {
    "log.npz": (0.0, 0, 180, 80.0),
    "wean1.npz": (0.25, 0, 180, 80.0),
    "wean2.npz": (0.25, 0, 180, 80.0),
    "wean4.npz": (0.25, 0, 180, 80.0),
    "turtlebot4": (-0.04, 90, 360, 12.0),
    "pioneer_ros1.bag": (0.1, 0, 270, 5.6),
}
"""Each scanner's distance ahead of the axle, its heading, its arc and its range."""


def sweeps(name: str) -> Iterator[tuple[Scan, Pose, float, Pose | None]]:
    """Yield the arguments of `Scanner.read` for each scan of a log."""
    path = data_folder("laser_log") / name
    if path.suffix == ".npz":
        log = dict(np.load(path))
        first_rad, step_rad = log["angles_rad"][0], np.diff(log["angles_rad"]).mean()
        for ranges_m, pose, time_s in zip(
            log["ranges_m"], log["odometry"].tolist(), log["time_s"], strict=True
        ):
            yield Scan(first_rad, step_rad, ranges_m.astype(float)), Pose(*pose), time_s, None
        return
    bag = ScanBag(path, "", print)
    for _, time_s, message, track in bag.scans([bag.scan_topic("", "scan")]):
        scan, late_s = read_scan(message)
        end_s = time_s + late_s
        yield scan, track.at(end_s), end_s, track.at(end_s - abs(scan.sweep_s))


def stops(name: str, **wrong: object) -> tuple[Counter[str], float]:
    """Return how often each reason began, and the travel in m before the first."""
    x_m, yaw_deg, arc_deg, range_m = LOGS[name]
    mount = {"x_m": x_m, "y_m": 0, "yaw_deg": yaw_deg, "field_of_view_deg": arc_deg}
    lidar = Lidar(**mount, min_range_m=0.02, max_range_m=range_m)  # type: ignore[arg-type]
    scanner = Scanner("lidar", dataclasses.replace(lidar, **wrong), BODY)  # type: ignore[arg-type]
    codes, last_code, last_pose, travel_m = Counter[str](), "", None, 0.0
    for scan, pose, time_s, start in sweeps(name):
        seen = scanner.read(scan, pose, time_s, start)
        code = seen.code if isinstance(seen, Reason) else ""
        codes.update([code] if code not in ("", last_code) else [])
        travel_m += 0 if codes else math.dist(pose[:2], (last_pose or pose)[:2])
        last_code, last_pose = code, pose
    return codes, travel_m


def main() -> None:
    """Print each log's false stops, and how soon a wrongly declared mount is found in it."""
    rows = []
    for name, (_, yaw_deg, *_) in LOGS.items():
        false_stops, _ = stops(name)
        mistakes = ({"yaw_deg": yaw_deg - 180}, {"yaw_deg": yaw_deg - 90}, {"upside_down": True})
        found = [stops(name, **mistake) for mistake in mistakes]
        rows.append(
            [name, dict(false_stops) or 0, *(m if c["wrong_mount"] else None for c, m in found)]
        )
    print_table(["Log", "False stops", "Found if backwards, m", "If turned", "If flipped"], rows)


if __name__ == "__main__":
    main()
