"""From a driver's raw scan to the floor that was seen clear, or the reason to believe none of it.

Drivers agree on little. REP-117 has +inf for no return, -inf for too close and NaN for a failure.
rplidar_ros writes +inf for all three, also when it is blinded. urg_node writes NaN for 0 and passes
any other count of millimetres on, however far out of range. laser_filters masks with NaN, or with
range_max + 1. So a beam without a return is judged by its neighbours and by its own past.
"""

import dataclasses
import math

import numpy as np

from bci_wheelchair_control.bases.base import Scan
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import relative, turning_radius_m, wrap
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Body, Lidar, Pose
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.deskew import Skew, deskewed
from bci_wheelchair_control.perception.scanner_fan import Fan, layout
from bci_wheelchair_control.perception.scanner_motion import MotionCheck
from bci_wheelchair_interfaces.arrays import Booleans, Floats

MAX_BEAMS = 8192
MAX_ARC_RAD = math.radians(370)
# Values outside these bounds are a driver's codes, whatever the scanner's range.
SHORTEST_M = 0.02
LONGEST_M = 200.0

DARK_RANGE = 0.5
"""Dark things answer only from nearer, so no return is clear for this part of the range."""
MAX_OPEN_M = 5.0
CREEP_DISTANCE_M = 0.3
"""How far past its turning circle a chair may go on a scan that holds nothing but 0 or NaN."""
FAR_RANGE = 0.8
"""A surface beyond this part of the range may fade from view by itself."""
SLIVER_RAD = math.radians(4.5)
"""A gap this narrow is dropped beams or strays, and is as clear as the beams either side."""

COVER_M = 0.1
COVERED_BEAMS = 0.9
# Surfaces this wide do not go from one scan to the next. A person is narrower, and may.
VANISHED_RAD = math.radians(30)
VANISHED_M = 1.2
FEW_BEAMS = 5
DOUBT_S = 2.0
"""How long the chair waits when the last small thing in view has gone."""
DRIFT_RAD = math.radians(5)

MOUNT_TOLERANCE_M = 0.1
MOUNT_TOLERANCE_DEG = 10.0


class Scanner:
    """Checks the scans of one lidar. Whether they come on time is for a `Watchdog` to say.

    Args:
        name: The lidar's name in the geometry.
        lidar: Its mount and range.
        body: The chair, whose own surfaces are no obstacles.
    """

    def __init__(self, name: str, lidar: Lidar, body: Body) -> None:
        self.part = "the lidar" if name == "lidar" else f"the {name} lidar"
        self._declared = self._lidar = lidar
        self._body = body
        self._mount_fault: Reason | None = None
        self.blind_rad: list[float] = []
        """The directions whose surfaces have vanished. Set it to carry them over a restart."""
        self._restart()

    def set_mount(self, mount: Pose, *, upside_down: bool) -> bool:
        """Take the mount from `/tf_static`. Return False if it contradicts the geometry.

        Scans are then refused, since either of the two may be the wrong one.
        """
        declared, yaw_deg = self._declared, math.degrees(wrap(mount.yaw_rad))
        agrees = (
            math.hypot(mount.x_m - declared.x_m, mount.y_m - declared.y_m) <= MOUNT_TOLERANCE_M
            and abs(math.remainder(yaw_deg - declared.yaw_deg, 360)) <= MOUNT_TOLERANCE_DEG
            and upside_down == declared.upside_down
        )
        self._mount_fault = None if agrees else reasons.wrong_mount(self.part)
        if agrees:
            x_m, y_m = (min(max(value, -2.0), 2.0) for value in mount[:2])
            lidar = dataclasses.replace(declared, x_m=x_m, y_m=y_m, yaw_deg=yaw_deg)
            if lidar != self._lidar:
                self._lidar = lidar
                self._restart()
        return agrees

    def read(
        self, scan: Scan, pose: Pose, now_s: float, start: Pose | None = None
    ) -> Beams | Reason:
        """Return what a scan shows, or why it cannot be believed.

        Args:
            scan: As its driver wrote it.
            pose: The chair by odometry, when the scan was taken.
            now_s: Monotonic time.
            start: The same when its sweep began, if the chair has moved since.
        """
        if self._mount_fault:
            return self._mount_fault
        if not _is_well_formed(scan):
            return reasons.nonsense(self.part, reasons.CHECK_SENSOR)
        fan = self._fan_for(scan)
        ranges_m = scan.ranges_m[fan.order]
        min_m = max(self._lidar.min_range_m, SHORTEST_M, _or(scan.min_range_m, 0.0))
        max_m = min(self._lidar.max_range_m, _or(scan.max_range_m, math.inf))
        # The float32 of a message may round max_m down.
        in_range = (ranges_m < max_m * (1 - 1e-6)) & fan.in_view
        close = in_range & ((ranges_m >= SHORTEST_M) | (ranges_m == -np.inf))
        hit = close & (ranges_m >= min_m) & (ranges_m > fan.body_m)
        close ^= hit
        clear_m = np.where(hit, ranges_m, 0.0)

        sweep_s = scan.sweep_s * (fan.order.step or 1)
        skew = Skew(sweep_s, relative(start, pose) if start else Pose())
        fault = self._blindness(fan, clear_m, close, max_m, pose, now_s)
        if fault := fault or self._motion.check(fan, clear_m, pose, now_s, skew):
            return fault
        self._has_answered |= hit
        if not hit.all():
            empty = fan.outward & ~hit & ~close
            if empty.any():
                clear_m = self._open_floor(fan, scan, clear_m, empty, min_m, max_m)
            else:
                clear_m = clear_m.copy()  # the checks above keep it, to compare with the next scan
            _bridge_slivers(fan, clear_m)
            # What is too near to measure is still a surface, if the body does not reach that far.
            near_m = np.where(ranges_m > 0, ranges_m, min_m)
            touching = close & (clear_m == 0) & (near_m > fan.body_m)
            clear_m[touching] = near_m[touching]
            hit |= touching
        return deskewed(Beams(fan.origin, fan.angles_rad, clear_m, hit), skew)

    def _restart(self) -> None:
        self._fan: Fan | None = None
        self._motion = MotionCheck(self.part)
        self._marks_open_floor = False
        self._doubt_until_s = -math.inf
        self._yaw_rad = 0.0

    def _fan_for(self, scan: Scan) -> Fan:
        old = self._fan
        if old is not None and old.layout == layout(scan):
            return old
        self._fan = fan = Fan(scan, self._lidar, self._body)
        if old is None:
            self._last_m: Floats = np.zeros(fan.size)
            self._has_answered: Booleans = np.zeros(fan.size, bool)
            self._lost: Booleans = np.zeros(fan.size, bool)
            self._lost[fan.nearest(np.array(self.blind_rad))] = True
        else:  # some drivers send a different number of beams every time
            same = old.nearest(fan.angles_rad)
            self._last_m, self._has_answered = self._last_m[same], self._has_answered[same]
            self._lost = self._lost[same]
        return fan

    def _blindness(
        self, fan: Fan, hits_m: Floats, close: Booleans, max_m: float, pose: Pose, now_s: float
    ) -> Reason | None:
        """Return a reason if the scanner is covered, or what it saw has vanished."""
        count, hit = np.count_nonzero, hits_m > 0
        smothered = (close | (hit & (hits_m < COVER_M))) & fan.outward
        if count(smothered) >= COVERED_BEAMS * count(fan.outward):
            return reasons.covered(self.part)

        last_m, self._last_m = self._last_m, hits_m
        turn_rad, self._yaw_rad = abs(wrap(pose.yaw_rad - self._yaw_rad)), pose.yaw_rad
        gone = (last_m > 0) & (last_m < FAR_RANGE * max_m) & ~hit
        if count(gone) >= FEW_BEAMS:
            if hit.any():  # a surface that has only shifted in the view has not gone
                gaps, before, after, _ = fan.gaps(hit)
                steps = np.minimum((gaps - before) % fan.size, (after - gaps) % fan.size)
                gone[gaps[steps * fan.step_rad <= DRIFT_RAD + turn_rad]] = False
            else:
                self._doubt_until_s = now_s + DOUBT_S
            gone &= fan.outward  # a rider may sit down
            is_wide = count(gone) * fan.step_rad >= VANISHED_RAD or not hit.any()
            if is_wide and last_m[gone].sum() * fan.step_rad >= VANISHED_M:
                self._lost |= gone
                self.blind_rad = fan.angles_rad[self._lost].round(4).tolist()

        if lost := count(self._lost):
            if 2 * count(self._lost & hit) < lost:
                is_cover = 2 * count(self._lost & close) > lost
                return (reasons.covered if is_cover else reasons.blinded)(self.part)
            self._lost[:], self.blind_rad = False, []
        return reasons.blinded(self.part) if now_s < self._doubt_until_s and not hit.any() else None

    def _open_floor(
        self, fan: Fan, scan: Scan, hits_m: Floats, empty: Booleans, min_m: float, max_m: float
    ) -> Floats:
        """Return the ranges, with those of the empty beams that can be believed to be clear."""
        ranges_m, hit = scan.ranges_m[fan.order], hits_m > 0
        beyond = empty & (ranges_m > min_m)
        masked = beyond & (ranges_m > LONGEST_M) & (ranges_m < np.inf)
        masked |= np.abs(ranges_m - (_or(scan.max_range_m, max_m) + 1)) < 1e-4
        beyond &= ~masked
        blank = empty & ~beyond & ~masked
        # A driver that has a way to say "nothing in range" means a failure by 0 or NaN.
        self._marks_open_floor |= bool((ranges_m[beyond] == np.inf).any())
        if self._lidar.no_return in ("nan", "zero"):
            beyond |= blank & (np.isnan(ranges_m) == (self._lidar.no_return == "nan"))
        if self._marks_open_floor or self._lidar.no_return != "inf":
            blank[:] = False
        # A mask looks like open floor, but a beam that has ever answered is not masked.
        is_open = beyond | (blank & self._has_answered)
        open_m = min(DARK_RANGE * max_m, MAX_OPEN_M)
        if not hit.any():
            creep_m = np.minimum(fan.body_m + self._creep_distance_m(), open_m)
            return np.where(is_open, open_m, blank * creep_m)

        gaps, before, after, widths_rad = fan.gaps(hit)
        nearer_m = np.minimum(hits_m[before], hits_m[after])
        further_m = np.maximum(hits_m[before], hits_m[after])
        # Nor is a gap masked if the walls beside it fade out of range.
        fades = np.where(fan.ahead[gaps], further_m, nearer_m) >= FAR_RANGE * max_m
        believed = is_open[gaps] | (blank[gaps] & fades)
        # A gap too narrow to drive through may be glass or something dark, level with its edges.
        is_slit = (further_m * widths_rad < self._body.width_m) & (widths_rad < math.pi)
        believed &= ~(is_slit & (nearer_m < 1.5 * min_m))  # or a wall too near to measure
        clear_m = hits_m.copy()
        clear_m[gaps] = believed * np.where(is_slit, nearer_m, open_m)
        return clear_m

    def _creep_distance_m(self) -> float:
        body = self._body
        return CREEP_DISTANCE_M + turning_radius_m(body) - max(body.front_m, body.rear_m)


def _bridge_slivers(fan: Fan, clear_m: Floats) -> None:
    seen = clear_m > 0
    if seen.any():
        gaps, before, after, widths_rad = fan.gaps(seen)
        is_sliver = widths_rad <= max(SLIVER_RAD, 1.5 * fan.step_rad) + fan.step_rad
        nearer_m = np.minimum(clear_m[before], clear_m[after])
        clear_m[gaps] = nearer_m * (is_sliver & fan.in_view[gaps])


def _or(limit_m: float, default_m: float) -> float:
    """Return a limit that a scan states, or the default if it is left at 0 or is no number."""
    return limit_m if 0 < limit_m < math.inf else default_m


def _is_well_formed(scan: Scan) -> bool:
    count, step_rad = len(scan.ranges_m), abs(scan.angle_step_rad)
    return (
        1 < count <= MAX_BEAMS
        and abs(scan.first_angle_rad) <= math.tau + 1e-3
        and 1e-5 < step_rad < math.pi / 4
        and step_rad * (count - 1) <= MAX_ARC_RAD
    )
