"""Whether the view from a scanner moves as odometry says that it should.

Each short stretch, the scan is laid over the one at the stretch's start, by projective data
association: once as odometry has it, and once for each way in which the mount could be wrong.
Only points that fit one account and not the other vote, so bare corridors, noise and small
errors of the wheels say nothing, and a person is too narrow to carry the vote.
"""

import cmath
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import compose, position, relative, wrap
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.deskew import Skew, deskewed
from bci_wheelchair_control.perception.scanner_fan import Fan
from bci_wheelchair_interfaces.arrays import Floats

STRETCH_M = 0.15
STRETCH_RAD = 0.2
MAX_STRETCHES = 4
"""After a longer way between two scans, they have too little in common."""
POINTS = 120
MAX_RANGE_M = 5.0
TOLERANCE_M = 0.03
TOLERANCE_PER_M = 0.015
MIN_VOTE_M = 1.0
"""The width of surface that must speak against odometry: two people abreast."""
MAJORITY = 3.0
STRIKES = 2
"""Stretches in a row that must name the same fault. A jolt or a late stamp names one by chance."""
EXPLAINED = 0.6
"""The share of the view that a fault must account for."""
SKIDS_RAD = (0.0, 0.02, -0.02, 0.04, -0.04, 0.06, -0.06, 0.09, -0.09)
SKID_SHARES = (1.0, 0.75)
"""On a slippery floor the chair turns otherwise and goes less far, which is no fault."""
SLIP_S = 2.0

STUCK_SCANS = 3
STUCK_STRETCHES = 0.07
"""1 cm: a frozen scan carries the walls along, and must be found before the margin is used up."""
STUCK_POINTS = 5
NOISE_M = 0.002


class MountingHypothesis(NamedTuple):
    """How a scanner may really sit, beside what the geometry says."""

    turned_deg: int = 0
    flipped: bool = False
    moving: bool = True


HYPOTHESES = (
    *(MountingHypothesis(turn, flipped) for flipped in (False, True) for turn in range(0, 360, 45)),
    MountingHypothesis(moving=False),
)
_STILL = len(HYPOTHESES) - 1
_TURNS = np.array([a.moving * cmath.rect(1, -math.radians(a.turned_deg)) for a in HYPOTHESES])
_SIGNS = np.array([a.moving * (-1 if a.flipped else 1) for a in HYPOTHESES])


class _View(NamedTuple):
    fan: Fan
    hits_m: Floats
    pose: Pose


class MotionCheck:
    """Finds a scanner that is stuck or mounted the wrong way round, and wheels that only spin."""

    def __init__(self, part: str) -> None:
        self._part = part
        self._start: _View | None = None
        self._unchanged: _View | None = None
        self._repeats = 0
        self._is_stuck = False
        self._strikes = np.zeros(len(HYPOTHESES), int)
        self._wrong_mounting = 0
        self._slipping_until_s = -math.inf

    def check(
        self, fan: Fan, hits_m: Floats, pose: Pose, now_s: float, skew: Skew
    ) -> Reason | None:
        """Take the range of each beam that met a surface, else 0, and return any objection."""
        view = _View(fan, hits_m, pose)
        if self._repeats_itself(view):
            self._start, self._strikes[:] = None, 0
            return reasons.stuck(self._part, reasons.CHECK_SENSOR)
        stretches = math.inf if self._start is None else _stretches(self._start.pose, pose)
        if stretches >= 1:
            beams = deskewed(Beams(fan.origin, fan.angles_rad, hits_m, hits_m > 0), skew)
            view = view._replace(hits_m=beams.clear_m * beams.hit)
            if self._start is not None and stretches <= MAX_STRETCHES:
                self._judge(self._start, view, now_s)
            self._start = view
        if self._wrong_mounting:
            return reasons.moves_wrongly(self._part)
        return reasons.SLIPPING if now_s < self._slipping_until_s else None

    def _repeats_itself(self, view: _View) -> bool:
        first = self._unchanged
        if first is None or not np.array_equal(first.hits_m, view.hits_m):
            self._unchanged, self._repeats, self._is_stuck = view, 0, False
            return False
        self._repeats += _stretches(first.pose, view.pose) >= STUCK_STRETCHES
        if self._repeats >= STUCK_SCANS and not self._is_stuck:
            # A scanner without noise, as in a simulator, rightly repeats itself along a corridor.
            errors_m = _errors_m(first, view, slice(1))[0]
            errors_m = errors_m[~np.isnan(errors_m)]
            self._is_stuck = len(errors_m) >= STUCK_POINTS and bool(
                np.median(errors_m) > NOISE_M or (errors_m > 2 * TOLERANCE_M).sum() >= STUCK_POINTS
            )
        return self._is_stuck

    def _judge(self, start: _View, view: _View, now_s: float) -> None:
        skids = []
        for own, widths_m in _skidding(start, view):
            # Nearly always, odometry fits and nothing else need be tried.
            if not self._wrong_mounting and widths_m[own[0] > 2].sum() < MIN_VOTE_M:
                self._strikes[:] = 0
                return
            skids.append(own[0])
        errors, widths_m = _errors(start, view, slice(None))
        errors[0] = max(skids, key=lambda own: (own < 1) @ widths_m)
        fits, misfits = errors < 1, errors > 2
        against_m, for_m = (fits & misfits[0]) @ widths_m, (misfits & fits[0]) @ widths_m
        if wrong := self._wrong_mounting:
            # A mount does not mend itself: only a drive that shows the opposite lifts the stop.
            if for_m[wrong] >= max(MIN_VOTE_M, MAJORITY * against_m[wrong]):
                self._wrong_mounting = 0
            return
        is_against = against_m >= np.maximum(MIN_VOTE_M, MAJORITY * for_m)
        is_against &= fits @ widths_m >= EXPLAINED * (np.isfinite(errors) @ widths_m)
        self._strikes = (self._strikes + 1) * is_against
        if self._strikes.max() >= STRIKES:
            leads_m = (against_m - for_m) * (self._strikes >= STRIKES)
            self._strikes[:] = 0
            if against_m[_STILL] - for_m[_STILL] >= 0.9 * leads_m.max():
                self._slipping_until_s = now_s + SLIP_S
            else:
                self._wrong_mounting = int(leads_m.argmax())


class MountSurvey:
    """Scores every account over a whole drive, to tell the user how the scanner really sits."""

    def __init__(self) -> None:
        self._start: _View | None = None
        self._fits_m = np.zeros(len(HYPOTHESES))
        self.stretches = 0

    def add(self, fan: Fan, hits_m: Floats, pose: Pose) -> None:
        """Take a scan, as `MotionCheck.check` does."""
        view, start = _View(fan, hits_m, pose), self._start
        stretches = math.inf if start is None else _stretches(start.pose, pose)
        if stretches >= 1:
            if start is not None and stretches <= MAX_STRETCHES:
                errors, widths_m = _errors(start, view, slice(None))
                self._fits_m += (errors < 1) @ widths_m
                self.stretches += 1
            self._start = view

    def likeliest(self) -> list[MountingHypothesis]:
        """Return the accounts that fit about as well as the best one."""
        bar_m = self._fits_m.max() - MIN_VOTE_M - 0.05 * np.ptp(self._fits_m)
        return [a for a, fit_m in zip(HYPOTHESES, self._fits_m, strict=True) if fit_m >= bar_m]


def _stretches(start: Pose, end: Pose) -> float:
    moved_m, turned_rad = abs(position(end) - position(start)), wrap(end.yaw_rad - start.yaw_rad)
    return max(moved_m / STRETCH_M, abs(turned_rad) / STRETCH_RAD)


def _skidding(start: _View, view: _View) -> Iterator[tuple[Floats, Floats]]:
    """Yield the `_errors` of a right mount, for each way that the wheels may have slid."""
    x_m, y_m, yaw_rad = relative(view.pose, start.pose)
    for skid_rad, share in itertools.product(SKIDS_RAD, SKID_SHARES):
        pose = compose(start.pose, Pose(share * x_m, share * y_m, yaw_rad + skid_rad))
        yield _errors(start, view._replace(pose=pose), slice(1))


def _sample(view: _View) -> tuple[slice, Floats]:
    """Return evenly spread beams, and their ranges with NaN for those of no use."""
    beams = slice(None, None, max(1, view.fan.size // POINTS))
    hits_m = view.hits_m[beams]
    return beams, np.where((hits_m > 0) & (hits_m < MAX_RANGE_M), hits_m, np.nan)


def _errors(start: _View, view: _View, hypotheses: slice) -> tuple[Floats, Floats]:
    """Return the errors in tolerances, and the width of surface that each point stands for."""
    beams, ranges_m = _sample(view)
    errors = _errors_m(start, view, hypotheses) / (TOLERANCE_M + TOLERANCE_PER_M * ranges_m)
    return errors, np.nan_to_num(ranges_m) * view.fan.step_rad * beams.step


def _errors_m(start: _View, view: _View, hypotheses: slice) -> Floats:
    """Return how far each point lies from the earlier surface, (accounts, points), or NaN."""
    turn_rad = wrap(view.pose.yaw_rad - start.pose.yaw_rad)
    shift = (position(view.pose) - position(start.pose)) * cmath.rect(1, -start.pose.yaw_rad)
    shift += view.fan.origin * (cmath.rect(1, turn_rad) - 1)
    signs, shifts = _SIGNS[hypotheses, np.newaxis], shift * _TURNS[hypotheses, np.newaxis]
    beams, ranges_m = _sample(view)
    points = ranges_m * view.fan.rays[beams] * np.exp(1j * turn_rad * signs)
    points += np.where(signs < 0, shifts.conjugate(), shifts)
    angles_rad = start.fan.angles_rad
    directions_rad = (np.angle(points) - angles_rad[0]) % math.tau + angles_rad[0]
    earlier_m = np.where(start.hits_m > 0, start.hits_m, np.nan)
    expected_m = np.interp(directions_rad, angles_rad, earlier_m, right=np.nan)
    return np.asarray(np.abs(np.abs(points) - expected_m))
