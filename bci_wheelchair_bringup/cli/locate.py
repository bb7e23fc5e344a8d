"""`bci-wheelchair locate`."""

import argparse
import math
from pathlib import Path

from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

POOR_FIT = 0.8


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    parser.add_argument(
        "bag", type=Path, metavar="BAG", help="a ROS 1 or 2 bag with scans and odometry"
    )
    parser.add_argument("--map", type=Path, required=True, metavar="MAP.yaml", help="a ROS map")
    parser.add_argument(
        "--start",
        type=_start,
        metavar="X,Y,DEG",
        help="the pose at the first scan, as in --start=-1,2,90 (default: search the whole map)",
    )
    parser.add_argument(
        "--geometry",
        metavar="G",
        help="where the scanners sit (default: by the bag's /tf_static, or at the base's origin)",
    )
    for name, usual in (("scan", topics.SCAN), ("odom", topics.ODOM)):
        parser.add_argument(
            f"--{name}-topic", default="", metavar="T", help=f"default: {usual}, or the only one"
        )
    parser.add_argument("--json", action="store_true", help="the output is always JSON lines")
    options.add_examples(
        parser, "drive_bag --map home.yaml", "drive_bag --map home.yaml --start=1.5,-2,90"
    )


def run(args: argparse.Namespace) -> int:
    """Print a line of JSON for each scan."""
    from bci_wheelchair_bringup.bag_scans import MAX_ODOMETRY_GAP_S, ScanBag, seen
    from bci_wheelchair_control.geometry import MAIN_LIDAR, Pose, load_geometry
    from bci_wheelchair_control.navigation.localization.localizer import Localizer
    from bci_wheelchair_control.navigation.maps import load_map

    localizer = Localizer(load_map(args.map))
    lidars = load_geometry(args.geometry).lidars if args.geometry else {MAIN_LIDAR: None}
    if not lidars:
        raise InputError(f"the geometry {args.geometry} has no lidar")
    if args.scan_topic and len(lidars) > 1:
        raise InputError("--scan-topic is for a geometry with one lidar")
    bag = ScanBag(args.bag, args.odom_topic, output.warn)
    mounts = {
        bag.scan_topic(args.scan_topic, topics.scan(name)): lidar for name, lidar in lidars.items()
    }
    if len(mounts) < len(lidars):
        raise InputError(f"the bag needs scans on {', '.join(map(topics.scan, lidars))}")
    if args.start:
        localizer.start(Pose(*args.start))
    total, lost, unpaired, fit = sum(bag.scan_counts[topic] for topic in mounts), 0, 0, 0.0
    with output.progress_bar(f"locating {args.bag.name}") as progress:
        for done, scan in enumerate(bag.scans(mounts)):
            lidar, frame = mounts[scan.topic], scan.message.header.frame_id
            mount = None if lidar else bag.transforms.mount(frame)
            if mount and not all(map(math.isfinite, mount.pose)):
                raise InputError(f"the bag says that '{frame}' is not level: give --geometry")
            beams, odometry, at_stamp = seen(scan, lidar, mount)
            localizer.update(beams, odometry)
            line = {"time": scan.time_s, **(localizer.pose(at_stamp) or Pose())._asdict()}
            line = {key: round(value, 6) for key, value in line.items()}
            output.say_json({**line, "lost": not localizer.is_sure})
            lost += not localizer.is_sure
            fit += localizer.fit / total
            unpaired += scan.track.gap_s(scan.time_s) > MAX_ODOMETRY_GAP_S
            progress(done / total)
    if unpaired:
        output.warn(f"{unpaired} of {total} scans have no odometry: do both use the same clock?")
    if (lost and (args.start or not localizer.is_sure)) or fit < POOR_FIT:
        found = f"lost at {lost} of {total} scans, and {max(fit, 0):.0%} of a scan fits the map"
        output.warn(f"{found}: check --start, --map and --geometry")
    return 0


def _start(text: str) -> tuple[float, float, float]:
    try:
        x_m, y_m, heading_deg = map(float, text.split(","))
    except ValueError:
        x_m = y_m = heading_deg = math.nan
    if not all(abs(value) < 1e7 for value in (x_m, y_m, heading_deg)):
        raise argparse.ArgumentTypeError(f"expected X,Y,DEG such as 1.5,-2,90, not '{text}'")
    return x_m, y_m, math.radians(heading_deg)
