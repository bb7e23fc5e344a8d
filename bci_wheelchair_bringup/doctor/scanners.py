"""Whether a scanner's readings can be driven on, how it is mounted and what hides it."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core import frames, reasons, watchdog
from bci_wheelchair_control.geometry import Body, Lidar, Pose
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.mounts import Mount
from bci_wheelchair_control.perception.scanner import SHORTEST_M, Scanner
from bci_wheelchair_control.perception.scanner_fan import Fan
from bci_wheelchair_control.perception.scanner_motion import MountingHypothesis, MountSurvey
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.arrays import Booleans, Floats

MIN_RATE_SHARE = 0.7
MIN_SECTOR_DEG = 6
MOSTLY = 0.8
MIN_STRETCHES = 3

_PUSH = "push the chair 1 m and turn it while this listens, with odom running, to check the mount"


class Sighting(NamedTuple):
    """One scan, with the odometry, the monotonic time and its stamp's age as it came."""

    scan: Scan
    pose: Pose
    time_s: float
    age_s: float = 0.0


@dataclass
class Heard:
    """All that one scanner sent."""

    sightings: list[Sighting] = field(default_factory=list)
    mount: Mount | None = None
    has_publisher: bool = True
    has_unread_transforms: bool = False
    frame: str | None = None
    """What its messages name. None if it is read by the base."""


def scanner_title(name: str) -> str:
    """Return what the checks of a scanner are called."""
    return name if name == "lidar" else f"lidar {name}"


def check_scanner(name: str, lidar: Lidar, body: Body, heard: Heard) -> Iterator[Finding]:
    """Judge the scans by the very code that the chair would, and then look for likely causes."""
    check = scanner_title(name)
    if not heard.sightings:
        verdict = Verdict.FAIL if heard.has_publisher else Verdict.WARN
        remedy = "start its driver, in this ROS domain, and check its power and cable"
        yield Finding(check, verdict, f"nothing came on {topics.scan(name)}", remedy)
        return
    scanner = Scanner(name, lidar, body)
    seen = [scanner.read(each.scan, each.pose, each.time_s) for each in heard.sightings]
    faults = [each for each in seen if not isinstance(each, Beams)]
    age_s = statistics.median(each.age_s for each in heard.sightings)
    if not -watchdog.MAX_LEAD_S <= age_s <= watchdog.MAX_AGE_S:
        faults.append(reasons.mistimed(scanner.part, age_s))
    if faults:
        remedy = "see the mount" if faults[0].code == "wrong_mount" else faults[0].remedy
        yield Finding(check, Verdict.FAIL, faults[0].text, remedy)
    elif isinstance(last := seen[-1], Beams):
        yield _describe(check, lidar, heard.sightings, last)
    if not any(fault.code in ("nonsense", "covered") for fault in faults):
        yield from _check_hidden(f"{check} view", lidar, body, heard.sightings)
        yield _check_mount(f"{check} mount", Scanner(name, lidar, body), lidar, body, heard)
    # The chair's own frames are joined by its description, whenever that is published.
    is_ours = heard.frame in (None, frames.lidar(name), frames.BASE)
    if not (is_ours or heard.mount or heard.has_unread_transforms):
        detail = f"its frame '{heard.frame}' is not joined to {frames.BASE}, so no map can be made"
        remedy = f"set its driver's frame to '{frames.lidar(name)}', as wiring.md shows"
        yield Finding(f"{check} frame", Verdict.WARN, detail, remedy)


def _describe(check: str, lidar: Lidar, sightings: list[Sighting], last: Beams) -> Finding:
    if not last.hit.any():
        remedy = "a blind scanner reads the same: stand 1 m ahead of it and run this again"
        return Finding(check, Verdict.WARN, "it sees nothing at all", remedy)
    span_s = sightings[-1].time_s - sightings[0].time_s
    rate_hz = (len(sightings) - 1) / span_s if span_s else 0.0
    points = last.surfaces()
    nearest = complex(points[np.abs(points).argmin()])
    detail = (
        f"{len(last.hit)} beams at {rate_hz:.1f} Hz; the nearest thing is "
        f"{abs(nearest.real):.1f} m {'ahead of' if nearest.real >= 0 else 'behind'} the axle and "
        f"{abs(nearest.imag):.1f} m to the {'left' if nearest.imag >= 0 else 'right'}"
    )
    if rate_hz < MIN_RATE_SHARE * lidar.rate_hz:
        remedy = f"the geometry's rate_hz is {lidar.rate_hz:g}: correct it, or check the driver"
        return Finding(check, Verdict.WARN, detail, remedy)
    return Finding(check, Verdict.OK, detail)


def _check_hidden(
    check: str, lidar: Lidar, body: Body, sightings: list[Sighting]
) -> Iterator[Finding]:
    """Count, for each degree of the scanner's own angles, what its beams met."""
    beams, on_chair, answered = np.zeros((3, 360))
    for scan, *_ in sightings:
        fan = Fan(scan, lidar, body)
        ranges_m = scan.ranges_m[fan.order]
        own_rad = scan.first_angle_rad + scan.angle_step_rad * np.arange(fan.size)[fan.order]
        degrees = (np.rint(np.degrees(own_rad)).astype(int) + 180) % 360
        close = ranges_m <= np.maximum(fan.body_m, lidar.min_range_m)
        close &= (ranges_m >= SHORTEST_M) | (ranges_m == -np.inf)
        beams += np.bincount(degrees, fan.in_view, 360)
        on_chair += np.bincount(degrees, close & fan.in_view, 360)
        answered += np.bincount(degrees, _hits_m(scan, fan, lidar) > 0, 360)
    if not answered.any():
        return
    # A coarse scanner has no beam in some degrees, which then go with the degree before.
    filled = np.maximum.accumulate(np.where(beams > 0, np.arange(360), 0))
    coarse = np.arange(360) - filled <= math.degrees(fan.step_rad)
    chair = (on_chair > MOSTLY * beams)[filled] & coarse
    silent = ((beams > 0) & (answered <= (1 - MOSTLY) * beams))[filled] & coarse & ~chair
    if sectors := _sectors_deg(chair):
        detail = "some of its beams meet the chair or the rider"
        yield Finding(check, Verdict.WARN, detail, f"add to its hidden_deg: {sectors}")
    if sectors := _sectors_deg(silent):
        remedy = "if there is a wall in range that way, add them to its hidden_deg"
        yield Finding(check, Verdict.WARN, f"nothing answers at its angles {sectors}", remedy)


def _sectors_deg(flags: Booleans) -> list[list[int]]:
    """Return the runs in a flag for each degree from -180, as [from, to] with a degree to spare."""
    starts = np.flatnonzero(flags & ~np.roll(flags, 1)).tolist()
    widths = [int(np.roll(flags, -start).argmin()) for start in starts]
    return [
        [(start - 1) % 360 - 180, (start + width) % 360 - 180]
        for start, width in zip(starts, widths, strict=True)
        if width >= MIN_SECTOR_DEG
    ]


def _check_mount(check: str, scanner: Scanner, lidar: Lidar, body: Body, heard: Heard) -> Finding:
    if mount := heard.mount:
        x_m, y_m, yaw_rad = mount.pose
        if math.isnan(yaw_rad):
            return Finding(check, Verdict.FAIL, "by /tf_static it is not level", "mount it level")
        if not scanner.set_mount(mount.pose, upside_down=mount.upside_down):
            lines = _yaml(math.degrees(yaw_rad), upside_down=mount.upside_down)
            remedy = (
                "a driver's launch file may publish a placeholder, so start it as wiring.md shows; "
                f"if /tf_static is right, write x_m: {x_m:.2f}, y_m: {y_m:.2f}, {lines}"
            )
            return Finding(check, Verdict.FAIL, "/tf_static contradicts the geometry", remedy)
    survey = MountSurvey()
    for scan, pose, *_ in heard.sightings:
        fan = Fan(scan, lidar, body)
        survey.add(fan, _hits_m(scan, fan, lidar), pose)
    likeliest = survey.likeliest() if survey.stretches >= MIN_STRETCHES else []
    if likeliest == [MountingHypothesis()]:
        return Finding(check, Verdict.OK, "its view moves as the wheels do")
    if likeliest and MountingHypothesis() not in likeliest:
        mounts = " or ".join(_corrected(lidar, each) for each in likeliest if each.moving)
        remedy = f"write about {mounts}" if mounts else "check that the wheels do not slip"
        return Finding(check, Verdict.FAIL, "its view moves against the wheels", remedy)
    if heard.has_unread_transforms:
        remedy = f"source a ROS install that has it, or {_PUSH}"
        return Finding(check, Verdict.WARN, "/tf_static cannot be read without tf2_msgs", remedy)
    if mount:
        return Finding(check, Verdict.OK, "/tf_static agrees with the geometry")
    return Finding(check, Verdict.SKIP, "nothing confirms the geometry's", _PUSH)


def _hits_m(scan: Scan, fan: Fan, lidar: Lidar) -> Floats:
    ranges_m = scan.ranges_m[fan.order]
    nearest_m = np.maximum(fan.body_m, max(lidar.min_range_m, SHORTEST_M))
    furthest_m = min(lidar.max_range_m, scan.max_range_m or math.inf)
    return np.where(fan.in_view & (ranges_m > nearest_m) & (ranges_m < furthest_m), ranges_m, 0.0)


def _corrected(lidar: Lidar, hypothesis: MountingHypothesis) -> str:
    yaw_deg = hypothesis.turned_deg + (-lidar.yaw_deg if hypothesis.flipped else lidar.yaw_deg)
    return _yaml(math.remainder(yaw_deg, 360), upside_down=lidar.upside_down != hypothesis.flipped)


def _yaml(yaw_deg: float, *, upside_down: bool) -> str:
    return f"yaw_deg: {round(yaw_deg)}, upside_down: {str(upside_down).lower()}"
