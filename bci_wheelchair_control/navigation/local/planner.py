"""The local planner: paths of a few metres among what the chair has seen, kept up as it drives."""

import math

import numpy as np

from bci_wheelchair_control.core.plane import (
    NO_POINTS,
    Points,
    compose,
    position,
    to_local,
    turning_radius_m,
)
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.field import DistanceField, Grid, path_gaps_m
from bci_wheelchair_control.navigation.local.hybrid_astar import Goal
from bci_wheelchair_control.navigation.local.moves import COMFORT
from bci_wheelchair_control.navigation.local.search import (
    BLOCKED_WEIGHT,
    REVERSE_COST,
    FootprintSearch,
    Found,
)
from bci_wheelchair_control.navigation.local.tables import table_weights
from bci_wheelchair_control.navigation.local.tracker import PathTracker
from bci_wheelchair_control.navigation.local.trail import Trail
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.safety.sweep import clear_fraction
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_interfaces.arrays import Booleans, Floats

MAX_EXPANSIONS = 6000
"""Bounds the time of one search, and so of a planning cycle."""
CHECK_PERIOD_S = 0.19
REPLAN_PERIOD_S = 0.39
SPARE = 1.1
"""Paths are planned with this times the safety filter's margin, so that it lets them pass."""
GRAZING = 0.3
"""Of the margin. What leaves this much may be noise; if not, the safety filter holds the chair."""
BENDS = (0.0, 0.15, -0.15, 0.4, -0.4, 0.9, -0.9)
"""Changes of curvature to try, in radians for each width of travel."""
GUESSED_CELLS = 6
"""Floor this near to what has been seen is taken to be there too, as it is behind a door jamb."""
# In widths of the body.
LEEWAY = 0.5
"""How far a mended path may stray from the first. Going round a person takes more."""
STAND_OFF = 0.5
"""How far short of an obstruction the chair comes to rest."""
BLIND_REACH = 2.5
"""Unseen floor that no scanner faces is an obstacle this far round the chair."""
DETOUR = 4.0
"""How far outside the box of its two ends a path is looked for."""
GLANCE = 0.2
"""How far ahead the curve of the moment is tried against what is near."""
STRAY = 0.08
REPLAN_AHEAD = 4.0
"""An obstruction further on may be noise, or gone by the time that the chair is there."""


class LocalPlanner:
    """Call `drive` in every cycle. Poses are in the frame of `costmap.pose`."""

    def __init__(self, costmap: LocalCostmap, limits: SafetySettings) -> None:
        self.costmap = costmap
        self.body: Body = costmap.geometry.body
        self.search = FootprintSearch(self.body, SPARE * limits.margin_m)
        self.trail = Trail(self.body.width_m)
        self.margin_m = limits.margin_m
        self._tracker = PathTracker(self.body, limits)
        self._border_m = turning_radius_m(self.body) + COMFORT * self.body.width_m
        self._checked_s = self._replanned_s = -math.inf
        self._promised = paths.NO_PATH
        self._near: Points = NO_POINTS
        self._is_hemmed_in = False
        self.in_flight = Pose()
        """The motion that has been commanded, and that the wheels have yet to begin."""

    @property
    def _pose_ahead(self) -> Pose:
        pose = self.costmap.pose  # whose yaw is unwrapped, and must stay so
        return compose(pose, self.in_flight)._replace(yaw_rad=pose.yaw_rad + self.in_flight.yaw_rad)

    @property
    def remaining(self) -> Floats:
        """What is left of the path."""
        return self._tracker.path[self._tracker.index :]

    @property
    def left_m(self) -> float:
        """How much of the path is left, counting a radian of turn as a width of the body."""
        return self._tracker.left_m

    @property
    def has_arrived(self) -> bool:
        """Whether there is no path left to follow."""
        return len(self.remaining) <= 1

    @property
    def is_obstructed(self) -> bool:
        """Whether something that cannot be passed lies on what is left of the path."""
        return self._tracker.stop_index < len(self._tracker.path) - 1

    @property
    def is_blocked(self) -> bool:
        """Whether the chair has come to rest before an obstruction. It goes on if that leaves."""
        return self.is_obstructed and self._tracker.has_stopped

    def field(self, places: Points, border_m: float) -> DistanceField:
        """Return the obstacles in a box round these places, on the cells of the memory's grid."""
        floor = self.costmap.floor
        cells, border = (places - floor.corner) / floor.cell_m, border_m / floor.cell_m
        left, right = math.floor(cells.real.min() - border), math.ceil(cells.real.max() + border)
        low, high = math.floor(cells.imag.min() - border), math.ceil(cells.imag.max() + border)
        return DistanceField.around(
            self._obstacles(),
            floor.corner + floor.cell_m * complex(left, low),
            (high - low + 1, right - left + 1),
            floor.cell_m,
        )

    def weights(self, field: DistanceField) -> Grid:
        """Return what a metre costs in each cell. With no camera, legs suggest a table's top."""
        weights = self.search.weights(field)
        return weights if self.costmap.cameras else weights * table_weights(field)

    def gaps_m(self, path: Floats, field: DistanceField | None = None) -> Floats:
        """Return how near the body comes to anything at each pose of a path."""
        field = field or self.field(paths.places(path), self._border_m)
        return path_gaps_m(field, self.search.footprint, np.ascontiguousarray(path))

    def free_poses(self, gaps_m: Floats, margins: float = 1.0) -> int:
        """Return how many poses of a path come before the first that is too near something."""
        least_m = min(self.margin_m, gaps_m[0] - self.margin_m / 10)
        too_near = gaps_m < min(margins * least_m, least_m)  # a table may be over the footrest
        return int(too_near.argmax()) if too_near.any() else len(gaps_m)

    def plan(
        self,
        start: Pose,
        goal: Goal,
        *,
        near: Floats | None = None,
        leeway_m: float = 0.0,
        reverse_cost: float = REVERSE_COST,
    ) -> Found:
        """Return a path. With `near`, it stays within `leeway_m` of that other path."""
        ends = np.array([position(start), goal.place])
        if near is None:
            field = self.field(ends, DETOUR * self.body.width_m)
            seen = self.costmap.floor.seen(field.corner, field.nearest.shape)
            weights = np.where(near_to(seen), self.weights(field), np.inf)
        else:
            along = np.append(paths.places(near), ends)
            field = self.field(along, leeway_m + self._border_m)
            weights = np.where(_within(field, along, leeway_m), self.search.weights(field), np.inf)
        at_ends = _within(field, ends, 2 * field.cell_m)
        weights = np.where(at_ends, np.minimum(weights, BLOCKED_WEIGHT), weights)
        guide = self.search.guide(field, goal, weights)
        return self.search.find(
            field, start, goal, guide, max_expansions=MAX_EXPANSIONS, reverse_cost=reverse_cost
        )

    def follow(self, path: Floats) -> None:
        """Drive along a path that starts about where the chair is, in place of any other."""
        self._promised, self._checked_s = path, -math.inf
        self._tracker.follow(path)

    def extend(self, path: Floats) -> None:
        """Add a path that starts where the present one ends."""
        self.follow(paths.joined(self.remaining, path))

    def halt(self) -> None:
        """Forget the path."""
        self.follow(paths.NO_PATH)
        self._tracker.rest()

    def drive(self, speed_m_s: float, now_s: float, step_s: float) -> Velocity:
        """Return the velocity that follows the path, mended where it has come too near things."""
        self.trail.note(self.costmap.pose)
        if not (self.has_arrived or 0 <= now_s - self._checked_s < CHECK_PERIOD_S):
            self._checked_s = now_s
            self._check(now_s)
        velocity = self._tracker.velocity(
            self._pose_ahead, self.costmap.velocity, speed_m_s, step_s
        )
        return self._eased_past(velocity) if any(velocity) else velocity

    def _eased_past(self, velocity: Velocity) -> Velocity:
        """Return the curve nearest to this one that does not close in on something very near.

        Steering back onto a path swings the tail out, which in a doorway the filter would forbid.
        """
        body, pose, (linear_m_s, angular_rad_s) = self.body, self._pose_ahead, velocity
        near = self._near[np.abs(self._near - position(pose)) < self._border_m]
        points = to_local(near, pose)
        rim_m_s = abs(linear_m_s) + abs(angular_rad_s) * body.front_m
        duration_s, margin_m = GLANCE * body.width_m / rim_m_s, 1.1 * self.margin_m
        best, most = velocity, -1.0
        for bend in BENDS if abs(linear_m_s) > 0.1 * rim_m_s else (0.0,):
            curve = Velocity(linear_m_s, angular_rad_s + bend * abs(linear_m_s) / body.width_m)
            fraction = clear_fraction(body, curve, duration_s, points, margin_m)
            if fraction > most + 0.1:
                best, most = curve, fraction
            if most == 1:
                break
        self._is_hemmed_in = most < 0.5
        return best

    def _obstacles(self) -> Points:
        costmap, reach_m = self.costmap, BLIND_REACH * self.body.width_m
        blind, echoes = costmap.blind_floor(reach_m), costmap.guesses(reach_m)
        return np.concatenate([costmap.surfaces, blind, echoes])

    def _check(self, now_s: float) -> None:
        tracker, width_m = self._tracker, self.body.width_m
        self._near = self._obstacles()
        self._near = self._near[
            np.abs(self._near - position(self.costmap.pose)) < 2 * self._border_m
        ]
        gaps_m, travel_m = self.gaps_m(self.remaining), paths.travel_m(self.remaining, width_m)
        free = self.free_poses(gaps_m)
        is_soon = free < len(travel_m) and travel_m[free] < REPLAN_AHEAD * width_m
        has_strayed = self._is_hemmed_in or tracker.error_m(self._pose_ahead) > STRAY * width_m
        if (is_soon or has_strayed) and not 0 <= now_s - self._replanned_s < REPLAN_PERIOD_S:
            self._replanned_s = now_s
            if self._replan():
                gaps_m, travel_m = (
                    self.gaps_m(self.remaining),
                    paths.travel_m(self.remaining, width_m),
                )
        free = self.free_poses(gaps_m, GRAZING)
        tracker.gaps_m[tracker.index :] = gaps_m
        tracker.stop_index = len(tracker.path) - 1
        if free < len(gaps_m):
            short = np.searchsorted(travel_m, travel_m[free] - STAND_OFF * width_m)
            tracker.stop_index = tracker.index + int(short)

    def _replan(self) -> bool:
        """Find another path to the same end, or to just short of it, beside the first one."""
        width_m, promised = self.body.width_m, self._promised
        travel_m = paths.travel_m(promised)
        ends = promised[travel_m >= travel_m[-1] - LEEWAY * width_m]
        fitting = np.flatnonzero(self.gaps_m(ends) >= self.search.margin_m)
        x_m, y_m, yaw_rad = ends[fitting[-1] if len(fitting) else -1]
        slack = 0.15 if len(fitting) else 0.4
        goal = Goal(complex(x_m, y_m), slack * width_m, yaw_rad, slack)
        found = self.plan(self._pose_ahead, goal, near=promised, leeway_m=LEEWAY * width_m)
        if found.is_whole:
            self._tracker.follow(found.path)
        return found.is_whole


def near_to(seen: Booleans) -> Booleans:
    """Return the cells that a path may lead through: those seen, and a little beyond."""
    grown = seen.copy()
    for _ in range(GUESSED_CELLS):
        before = grown.copy()
        grown[1:] |= before[:-1]
        grown[:-1] |= before[1:]
        grown[:, 1:] |= before[:, :-1]
        grown[:, :-1] |= before[:, 1:]
    return grown


def _within(field: DistanceField, places: Points, distance_m: float) -> Grid:
    """Return which cells of a field are within a distance of any of these places."""
    reach = math.ceil(distance_m / field.cell_m)
    offsets = np.arange(-reach, reach + 1) * field.cell_m
    disc = (offsets + 1j * offsets[:, np.newaxis]).ravel()
    marked = np.zeros(field.nearest.shape, bool)
    marked[field.cells(places[:, np.newaxis] + disc[np.abs(disc) <= distance_m])] = True
    return marked
