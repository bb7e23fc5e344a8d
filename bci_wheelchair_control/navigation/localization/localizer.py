"""Finds and follows the chair on a map, by multiple-hypothesis tracking.

A search of the whole map gives every pose that fits a scan. Each is followed, and gathers a deficit
where another explains the view better. The chair is sure once all but one are a `MARGIN` behind.
"""

import math
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import compose, position, relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization import monitor
from bci_wheelchair_control.navigation.localization.hypothesis import Hypothesis, spread
from bci_wheelchair_control.navigation.localization.matcher import MapMatcher, View
from bci_wheelchair_control.navigation.maps import OccupancyMap, require_walls
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_interfaces.arrays import Floats

MIN_POINTS, MIN_SEARCH_POINTS = 10, 25
START_SPREAD = spread(0.65, math.radians(15))
FOUND_SPREAD = spread(0.1, math.radians(3))
PUSH_SPREAD = spread(0.5, math.radians(25))
MAX_STEP_M = 8.0
"""Odometry that goes further between two scans has been reset."""
MAX_ERROR_M, MAX_ERROR_ALONG_M = 0.5, 3.0
"""A bare corridor leaves one direction open, and the chair can still follow it to its end."""

# In shares of a scan.
MARGIN = 0.2
TOLD_LEAD, HINT_LEAD, DROPPED_AT = 1.5 * MARGIN, 0.5 * MARGIN, 3 * MARGIN
"""A carer's word settles look-alikes until scans say otherwise. A stored pose alone does not."""
START_FIT, SURE_FIT = 0.4, 0.7
SUDDEN_DROP = 0.15
CHANCE = 0.3
"""Where even the best pose leaves some of a scan unexplained, this part of that proves nothing."""
RIVALS, RIVALS_WITHIN = 40, 0.2

NEW_VIEW_M = 1.0
ALL_ROUND_RAD = math.radians(300)
SEARCH_VIEWS, SEARCH_SCANS = 0.5, 30
"""While unsure, the map is searched again after either. A poor fit does so `RARER` times less."""
RARER = 6
MAX_PROOF = 3.0
"""A poor fit may mean that the chair is off the map, so it must last through this many views."""


class _Search(NamedTuple):
    odometry: Pose
    found: "Future[list[Hypothesis]]"


class Localizer:
    """Feed every scan to `update`, and read `pose` and `lost`.

    Args:
        floor: The map.
        worker: Searches the whole map beside the planning cycle; without one, that is done at once.

    Raises:
        InputError: The map has no walls.
    """

    def __init__(self, floor: OccupancyMap, worker: Executor | None = None) -> None:
        require_walls(floor)
        self._matcher, self._worker = MapMatcher(floor), worker
        self._odometry: Pose | None = None
        self._search: _Search | None = None
        self._hypotheses: list[Hypothesis] = []
        """The likeliest first."""
        self._lose(monitor.NO_START, 0.0)

    @property
    def covariance(self) -> Floats:
        """Of x and y in m and yaw in rad, in the map's frame; shape (3, 3)."""
        return self._hypotheses[0].match.covariance if self._hypotheses else np.zeros((3, 3))

    @property
    def fit(self) -> float:
        """How well the latest scan agreed with the map at the likeliest pose, from -1 to 1."""
        return self._hypotheses[0].match.fit if self._hypotheses else 0.0

    @property
    def is_sure(self) -> bool:
        """Whether the pose is trusted, and is known well enough in every direction to name it."""
        if self.lost or monitor.contradicts(self._hypotheses[0].match):
            return False
        return self._is_precise(MAX_ERROR_M)

    def start(self, pose: Pose, odometry: Pose | None = None) -> None:
        """Take a carer's word for the pose. The chair counts as lost until a scan agrees.

        Args:
            pose: Where the chair is on the map, within about 1 m and 40°.
            odometry: What odometry reads there; by default, what it reads at the next scan.
        """
        self._hypotheses, self._odometry = [Hypothesis(pose, START_SPREAD)], odometry
        self._lose(monitor.WRONG_START, TOLD_LEAD)
        self._is_told = True

    def hint(self, pose: Pose) -> None:
        """Take a stored pose, which counts only once a search of the whole map bears it out."""
        self._hypotheses, self._odometry = [Hypothesis(pose, START_SPREAD)], None
        self._lose(monitor.NO_START, HINT_LEAD)

    def pose(self, odometry: Pose) -> Pose | None:
        """Return the best guess of the pose on the map, even while lost, if there is any."""
        return self._carried(self._hypotheses[0].pose, odometry) if self._hypotheses else None

    def plausible_poses(self, odometry: Pose) -> list[Pose]:
        """Return the poses not ruled out, the likeliest first, or none if it may be anywhere."""
        rivals = self._hypotheses[:1]
        if self.lost:
            if not (self.lost == monitor.LOOK_ALIKES and self._knows_all and self.fit >= SURE_FIT):
                return []
            rivals = [h for h in self._hypotheses if h.deficit < rivals[0].deficit + MARGIN]
        return [self._carried(pose, odometry) for rival in rivals for pose in rival.samples()]

    def update(self, beams: Beams, odometry: Pose, time_s: float = 0.0) -> None:  # noqa: ARG002
        """Take in what one scanner saw, with what odometry read then. No clock plays a part."""
        if not all(abs(value) < 1e9 for value in odometry):
            return
        view, moved = View.of(beams), relative(odometry, self._odometry or odometry)
        self._odometry, before = odometry, self._hypotheses[0].match if self._hypotheses else None
        if has_jumped := abs(position(moved)) > MAX_STEP_M:
            moved, self._search = Pose(), None
        self._move(moved, beams, has_jumped=has_jumped)
        if len(view.points) >= MIN_POINTS:
            for hypothesis in self._hypotheses:
                hypothesis.correct(self._matcher, view)
            if before and not self.lost:
                self._widen(view, before.pose)
            self._look_for_rivals(view, odometry)
            self._weigh()
        if not self.lost:
            match = self._hypotheses[0].match
            is_lost = self._monitor.is_lost(match, abs(position(moved)))
            if is_lost and monitor.contradicts(match):
                self._lose(monitor.MISMATCH, 0.0)
            elif is_lost or not self._is_precise(MAX_ERROR_ALONG_M):
                self._lose(monitor.NO_LANDMARKS, HINT_LEAD)

    def _carried(self, pose: Pose, odometry: Pose) -> Pose:
        return compose(pose, relative(odometry, self._odometry or odometry))

    def _lose(self, why: str, lead: float) -> None:
        """Doubt the pose. Any that is yet to be found will begin this far behind it."""
        self.lost = why
        """Why the pose cannot be trusted, in a carer's words; empty if it can."""
        self._unfound_deficit, self._unfound_gain = lead, 0.0
        for rival in self._hypotheses:
            rival.past_deficit = min(rival.past_deficit, lead)
        if self._search:
            self._search.found.cancel()
        self._search = None
        self._has_searched = self._knows_all = self._is_told = False
        self._search_due, self._usual_fit, self._proof_needed = math.inf, 1.0, 0.0
        self._monitor = monitor.LocalizationMonitor()

    def _move(self, moved: Pose, beams: Beams, *, has_jumped: bool) -> None:
        """Follow odometry, and bank the last view's evidence as far as the next one is new."""
        blind_rad = _blind_rad(beams)
        views = abs(position(moved)) / NEW_VIEW_M + abs(moved.yaw_rad) * blind_rad / math.pi**2
        views = min(views, 1.0)
        self._search_due += max(views / SEARCH_VIEWS, 1 / SEARCH_SCANS)
        if self._has_searched and self.fit < SURE_FIT:
            self._proof_needed = min(self._proof_needed + views, MAX_PROOF)
        if self._unfound_deficit < HINT_LEAD:
            self._unfound_deficit += views * self._unfound_gain
        for hypothesis in self._hypotheses:
            hypothesis.past_deficit += views * hypothesis.present_deficit
            fits = hypothesis.match.fit >= START_FIT
            hypothesis.proof = hypothesis.proof + views if fits else 0.0
            hypothesis.predict(moved)
            if has_jumped:
                hypothesis.match = hypothesis.match._replace(covariance=4 * PUSH_SPREAD)

    def _widen(self, view: View, before: Pose) -> None:
        """Look further if the fit has dropped: the chair was pushed, or odometry was wrong."""
        leader = self._hypotheses[0]
        # After a long step odometry is less to be trusted, so half the evidence will do.
        is_near = leader.is_at(before)
        trust, centres = (1.0, [leader.pose]) if is_near else (0.5, [leader.pose, before])
        if leader.match.fit < self._usual_fit - trust * SUDDEN_DROP:
            covariance = leader.match.covariance + PUSH_SPREAD
            matches = [self._matcher.match(view, centre, covariance) for centre in centres]
            best = max(matches, key=lambda match: match.fit)
            # A crowd spoils the fit too, but sends no beam through a wall.
            least = SURE_FIT - SUDDEN_DROP if monitor.contradicts(leader.match) else SURE_FIT
            if best.fit >= max(leader.match.fit + trust * MARGIN, least):
                leader.match = best
        if leader.match.fit < self._usual_fit - 2 * SUDDEN_DROP:  # perhaps it was carried off
            self._usual_fit, self._search_due = leader.match.fit, math.inf
        self._usual_fit += 0.2 * (leader.match.fit - self._usual_fit)

    def _look_for_rivals(self, view: View, odometry: Pose) -> None:
        is_wanted = self.lost or self.fit < SURE_FIT or not self._has_searched
        is_due = self._search_due >= (1 if self.lost else RARER)
        if is_wanted and is_due and not self._search and len(view.points) >= MIN_SEARCH_POINTS:
            found: Future[list[Hypothesis]] = Future()
            if self._worker:
                found = self._worker.submit(self._find, view)
            else:
                found.set_result(self._find(view))
            self._search, self._search_due = _Search(odometry, found), 0.0
        if self._search and self._search.found.done():
            (then, found), self._search = self._search, None
            self._admit(found.result(), relative(odometry, then), view)

    def _find(self, view: View) -> list[Hypothesis]:
        poses = self._matcher.search(view, RIVALS_WITHIN, RIVALS)
        found = [Hypothesis(pose, FOUND_SPREAD) for pose in poses]
        for rival in found:
            rival.match = self._matcher.refine(view, rival.pose, rival.pose, FOUND_SPREAD)
        return found

    def _admit(self, found: list[Hypothesis], moved: Pose, view: View) -> None:
        fits = [rival.match.fit for rival in found]
        # A full list may have left out poses that are as good as those on it.
        gain = max(fits) - float(np.median(fits)) if len(fits) == RIVALS else HINT_LEAD
        self._has_searched, self._unfound_gain = True, min(gain, HINT_LEAD)
        self._knows_all = gain >= HINT_LEAD
        for rival in found:
            if rival.match.fit > max(fits) - 2 * MARGIN:
                if any(moved):
                    rival.predict(moved)
                    rival.correct(self._matcher, view)
                if not any(known.is_at(rival.pose) for known in self._hypotheses):
                    rival.past_deficit = self._unfound_deficit
                    self._hypotheses.append(rival)

    def _weigh(self) -> None:
        if not self._hypotheses:
            return
        former, best_fit = self._hypotheses[0], max(h.match.fit for h in self._hypotheses)
        if not self.lost and best_fit < SURE_FIT:  # a crowd looks a little like some corner
            best_fit = former.match.fit
        for rival in self._hypotheses:
            rival.present_deficit = max(best_fit - rival.match.fit - CHANCE * (1 - best_fit), 0.0)
        ranked = sorted(self._hypotheses, key=lambda rival: rival.deficit)
        leader, self._hypotheses, least = ranked[0], [], min(h.past_deficit for h in ranked)
        for rival in ranked:
            is_known = any(known.is_at(rival.pose) for known in self._hypotheses)
            if not is_known and rival.deficit < leader.deficit + DROPPED_AT:
                self._hypotheses.append(rival)
        del self._hypotheses[RIVALS:]
        for rival in self._hypotheses:
            rival.past_deficit -= least
        lead = self._hypotheses[1].deficit - leader.deficit if self._hypotheses[1:] else math.inf
        if self.lost:
            self._decide(lead, is_told=self._is_told and leader is former)
        elif lead < MARGIN / 2 or not former.is_at(leader.pose):
            self.lost, self._unfound_deficit, self._has_searched = monitor.LOOK_ALIKES, 0.0, False
            self._search_due, self._proof_needed = math.inf, 0.0

    def _decide(self, lead: float, *, is_told: bool) -> None:
        """Become sure, if the leader fits well and has no rival left."""
        leader = self._hypotheses[0]
        self._is_told = is_told
        needed = self._proof_needed if self.fit >= SURE_FIT else MAX_PROOF
        is_proven = is_told or (self._has_searched and leader.proof >= needed)
        if not (is_proven and self.fit >= START_FIT and monitor.supports(leader.match)):
            return
        if lead < MARGIN or not self._is_precise(MAX_ERROR_ALONG_M if is_told else MAX_ERROR_M):
            self.lost = monitor.LOOK_ALIKES
            return
        self.lost, self._is_told, self._unfound_deficit = "", False, TOLD_LEAD
        self._monitor, self._usual_fit = monitor.LocalizationMonitor(), leader.match.fit
        for rival in self._hypotheses[1:]:
            rival.past_deficit = max(rival.deficit - leader.present_deficit, TOLD_LEAD)
        leader.past_deficit = 0.0

    def _is_precise(self, along_m: float) -> bool:
        surest_m, vaguest_m = self._hypotheses[0].errors_m
        return surest_m <= MAX_ERROR_M and vaguest_m <= along_m


def _blind_rad(beams: Beams) -> float:
    """Return the angle that a scan leaves unseen, and that a turn on the spot would show."""
    is_seen = beams.clear_m > 0
    seen_rad = float(np.ptp(beams.angles_rad)) * is_seen.mean() if is_seen.any() else math.tau
    return max(math.tau - seen_rad, 0.0) if seen_rad < ALL_ROUND_RAD else 0.0


def compile_now() -> None:
    """Match a tiny scan, so that compiling delays the start and not a planning cycle."""
    localizer = Localizer(OccupancyMap(100 * np.eye(9, dtype=np.int8), 0.5, Pose()))
    localizer.start(Pose())
    angles_rad = np.linspace(0, 3, 2 * MIN_POINTS)
    localizer.update(Beams(0j, angles_rad, np.ones_like(angles_rad), angles_rad >= 0), Pose())
