"""Whether the depth cameras and the cliff sensors see the floor where the geometry says it is."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_control.core import reasons, watchdog
from bci_wheelchair_control.geometry import Body, CliffSensor, DepthCamera
from bci_wheelchair_control.perception.depth.health import BLANK_SHARE, FLOOR_SHARE
from bci_wheelchair_control.perception.depth.rays import is_sound
from bci_wheelchair_control.perception.depth.terrain import Terrain, View

MAX_IMAGES = 15
MIN_RATE_SHARE = 0.7
MAX_OFF_M, MAX_OFF_DEG = 0.02, 1.5
"""More than this uses up what tells a threshold from a kerb."""

_START = "start its driver, in this ROS domain, and check its power and cable"
_CLEAR_FLOOR = "stand the chair with 2 m of clear, level floor in its view, and run this again"


@dataclass
class Readings:
    """All that one sensor sent: `DepthImage`s, or ranges."""

    topic: str
    values: list[Any] = field(default_factory=list)
    times_s: list[float] = field(default_factory=list)
    ages_s: list[float] = field(default_factory=list)


def check_camera(name: str, camera: DepthCamera, body: Body, heard: Readings) -> Iterator[Finding]:
    """Read the images by the very code that the chair would, and fit the floor in them."""
    check = f"camera {name}"
    if fault := _stream_fault(check, heard):
        yield fault
        return
    if not heard.values:
        detail = f"images come on {heard.topic}, but no camera_info comes beside them"
        yield Finding(check, Verdict.FAIL, detail, "remap its driver's camera_info to there")
        return
    if not all(map(is_sound, heard.values)):
        detail = "its images are not 16UC1 or 32FC1, or its camera_info has no calibration"
        yield Finding(check, Verdict.FAIL, detail, "give the topic of its depth images")
        return
    views = list(map(Terrain(body, camera).read, heard.values))
    if (share := statistics.median(view.share for view in views)) < BLANK_SHARE:
        yield Finding(check, Verdict.FAIL, "it measures nothing", "uncover it, and clean it")
        return
    rate_hz = (len(heard.times_s) - 1) / max(heard.times_s[-1] - heard.times_s[0], 1e-3)
    height, width = heard.values[0].depths.shape
    detail = f"{width} by {height} at {rate_hz:.1f} Hz; {share:.0%} of its pixels show the room"
    if rate_hz < MIN_RATE_SHARE * camera.rate_hz:
        remedy = f"the geometry's rate_hz is {camera.rate_hz:g}: correct it, or check the driver"
        yield Finding(check, Verdict.WARN, detail, remedy)
    else:
        yield Finding(check, Verdict.OK, detail)
    yield _check_mount(f"{check} mount", camera, views)


def check_cliff(name: str, sensor: CliffSensor, body: Body, heard: Readings) -> Finding:
    """Compare its range with that to a level floor."""
    check = f"cliff sensor {name}"
    if fault := _stream_fault(check, heard):
        return fault
    down, range_m = -sensor.rotation[2, 0], float(np.median(heard.values))
    detail = f"it reads {range_m:.3f} m, and a level floor is {sensor.z_m / down:.3f} m away"
    if abs(range_m * down - sensor.z_m) <= body.max_step_m / 2:
        return Finding(check, Verdict.OK, detail)
    return Finding(check, Verdict.FAIL, detail, "clear its beam, or correct its z_m and pitch_deg")


def _stream_fault(check: str, heard: Readings) -> Finding | None:
    if not heard.times_s:
        return Finding(check, Verdict.FAIL, f"nothing came on {heard.topic}", _START)
    if -watchdog.MAX_LEAD_S <= (age_s := statistics.median(heard.ages_s)) <= watchdog.MAX_AGE_S:
        return None
    late = reasons.mistimed(f"the {check}", age_s)
    return Finding(check, Verdict.FAIL, late.text, late.remedy)


def _check_mount(check: str, camera: DepthCamera, views: list[View]) -> Finding:
    planes = [view.plane for view in views if view.plane and view.plane.share > FLOOR_SHARE]
    if not planes:
        return Finding(check, Verdict.WARN, "no floor could be fitted in its view", _CLEAR_FLOOR)
    fits = [(plane.camera_height_m, *plane.attitude_deg(camera)) for plane in planes]
    z_m, pitch_deg, roll_deg = np.median(fits, axis=0)
    detail = (
        f"by the floor, its height is {z_m:.2f} m, pitch {pitch_deg:.1f}° and roll {roll_deg:.1f}°"
    )
    tilt_deg = np.degrees(np.median([plane.tilt_rad for plane in planes]))
    if abs(z_m - camera.z_m) <= MAX_OFF_M and tilt_deg <= MAX_OFF_DEG:
        return Finding(check, Verdict.OK, detail)
    lines = f"z_m: {z_m:.2f}, pitch_deg: {pitch_deg:.1f}, roll_deg: {roll_deg:.1f}"
    return Finding(check, Verdict.FAIL, detail, f"if the floor is level, write {lines}")
