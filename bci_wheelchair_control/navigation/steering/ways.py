"""Finding the ways on from a pose: a path for each of `forward`, `left`, `right` and `back`."""

import math
from collections.abc import Generator

import numpy as np

from bci_wheelchair_control.core.plane import position, to_local, turning_radius_m
from bci_wheelchair_control.messages.orders import Order
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.hybrid_astar import Goal
from bci_wheelchair_control.navigation.local.planner import GRAZING, LocalPlanner
from bci_wheelchair_control.navigation.steering.choice import Chooser, Ends
from bci_wheelchair_control.navigation.steering.survey import Survey
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command

Ways = dict[Command, Floats]

AHEAD_RAD = math.radians(28)
"""A way whose end and last heading lie further to the side than this, on average, is a turn."""
SQUARE_RAD = math.radians(20)
ASIDE_RAD = math.radians(22)
PIVOTS_DEG = (48, 90, 132, 180)
PIVOT_STEP_DEG = 2
TRIES = 3
# In widths of the body.
LONGEST = 9.0
SHORTEST = 0.9
POSE_STEP = 0.05
PULL_UP = 0.05
"""What a chair that pulls up at something leaves between them, beyond the margin."""
AIM_RANGE = 5.0
AIM_HALF_WIDTH = 0.25
"""What fills the lane this far to both sides of straight ahead is being aimed at."""
ROLL_ON = 0.2
"""A way is this much shorter than the travel allowed, which the control node enforces."""
BACK = 1.8
SHUFFLE = 0.3
"""How far forward a way back may lead, on its way out of a tight spot."""
ROOM_MERIT = 1.0
"""Of an end where the chair can turn on the spot."""
STRAIGHT_MERIT = 0.15
EASY_GAP = 0.25
OPEN = 6.0


class WayFinder:
    """Works out the ways in stages, none of which takes longer than a planning cycle."""

    def __init__(self, planner: LocalPlanner, survey: Survey, order: Order) -> None:
        self._planner, self._survey, self._start = planner, survey, survey.start
        self._width_m = planner.body.width_m
        self._longest_m = min(LONGEST * self._width_m, order.max_travel_m - ROLL_ON * self._width_m)
        self._can_turn = order.can_turn
        self._simple: list[Floats] = []
        """The paths to the first ends, which need no search."""

    def find(self, came_from: complex | None) -> Generator[None, None, Ways]:
        """Yield between stages, and return the ways."""
        destinations = self._survey.destinations()
        yield
        ends = self._ends()
        chooser = Chooser(self._survey, destinations, ends, self._width_m, came_from)
        chosen = chooser.choose()
        ways: Ways = {}
        for command in list(chosen):
            for _ in range(TRIES):
                yield
                path, is_whole = self._path_to(chosen[command], ends)
                if is_whole or (command not in ways and self._is_worthwhile(path)):
                    ways[command] = path
                if is_whole:
                    break
                chooser.rule_out(chosen.pop(command))
                if (end := chooser.best(command, list(chosen.values()))) is None:
                    break
                chosen[command] = end
        if (back := self._back(is_only_way=not ways)) is not None:
            ways[Command.BACK] = back
            # Most riders have no class to spare for it, so a turn that has no way backs out.
            ways |= {side: back for side in (Command.LEFT, Command.RIGHT) if side not in ways}
            if not (self._can_turn or Command.FORWARD in ways):
                ways[Command.FORWARD] = self._way_out(back)
        return ways

    def _back(self, *, is_only_way: bool) -> Floats | None:
        """Return the line astern or, for a chair that is wedged, the way by which it came."""
        planner, length_m = self._planner, min(BACK * self._width_m, self._longest_m)
        back = self._straight(-length_m)
        if not self._is_a_move(back) and planner.has_arrived:
            back = planner.trail.retraced(self._start, length_m)
            back = back[: planner.free_poses(planner.gaps_m(back, self._survey.field), GRAZING)]
            # A chair that reversed to here would retrace forward, which nobody expects of `back`.
            ahead_m = paths.seen_from(back, self._start)[:, 0].max(initial=0.0)
            if ahead_m > SHUFFLE * self._width_m and not is_only_way:
                return None
        return back if self._is_a_move(back) else None

    def _is_a_move(self, path: Floats) -> bool:
        return bool(paths.travel_m(path, self._width_m)[-1] >= 4 * POSE_STEP * self._width_m)

    def _way_out(self, back: Floats) -> Floats:
        """Return the line astern to where there is room to turn, for a rider with one command."""
        line, field = self._straight(-self._longest_m), self._survey.field
        if not self._is_a_move(line):
            return back
        room_m = field.distances_m[field.cells(paths.places(line))]
        needed_m = turning_radius_m(self._planner.body) + 2 * self._planner.search.margin_m
        is_out = (room_m >= needed_m) & (paths.travel_m(line) >= SHORTEST * self._width_m)
        return line[: is_out.argmax() + 1] if is_out.any() else line

    def _ends(self) -> Ends:
        ahead = self._straight(self._longest_m)
        first = min(round(SHORTEST / POSE_STEP), len(ahead) - 1)
        lines = [ahead[: last + 1] for last in range(len(ahead) - 1, max(first, 3) - 1, -3)]
        pivots = [self._pivot(side * angle_deg) for angle_deg in PIVOTS_DEG for side in (1, -1)]
        self._simple = [*lines, *(pivot for pivot in pivots if pivot is not None)]

        survey = self._survey
        is_end = survey.is_open & survey.is_seen & (survey.costs_m <= self._longest_m * 0.95)
        is_end &= survey.costs_m >= SHORTEST * self._width_m
        is_end &= np.indices(is_end.shape).sum(axis=0) % 2 == 0
        places = survey.places[is_end]
        free = np.column_stack([places.real, places.imag, survey.arrivals_rad[is_end]])
        fits = self._planner.gaps_m(free, survey.field) >= 1.5 * self._planner.search.margin_m
        poses = np.concatenate([np.reshape([p[-1] for p in self._simple], (-1, 3)), free[fits]])
        simple_m = [paths.travel_m(path)[-1] for path in self._simple]
        lengths_m = np.concatenate([simple_m, survey.costs_m[is_end][fits]])

        is_line = np.arange(len(poses)) < len(lines)
        room_m = survey.field.distances_m[survey.field.cells(paths.places(poses))]
        spare_m = room_m - turning_radius_m(self._planner.body) - 2 * self._planner.search.margin_m
        merits = ROOM_MERIT * np.clip(1 + spare_m / (0.15 * self._width_m), 0, 1)
        merits += 0.3 * np.clip(spare_m / self._width_m, -0.5, 0.5)
        gaps_m = np.minimum.accumulate(self._planner.gaps_m(ahead, survey.field))
        is_easy = [gaps_m[len(line) - 1] >= EASY_GAP * self._width_m for line in lines]
        merits[: len(lines)] += np.where(is_easy, STRAIGHT_MERIT, -STRAIGHT_MERIT)

        local = paths.seen_from(poses, self._start)
        bearings_rad = np.where(lengths_m > 0, np.angle(paths.places(local)), local[:, 2])
        turns_rad = bearings_rad + np.angle(np.exp(1j * (local[:, 2] - bearings_rad)))
        aside_rad = (bearings_rad + turns_rad) / 2
        is_ahead = (np.abs(aside_rad) < AHEAD_RAD) & (np.abs(bearings_rad) < AHEAD_RAD)
        # As far as the floor straight ahead is open, that is where `forward` goes.
        open_m = POSE_STEP * self._width_m * np.count_nonzero(gaps_m >= EASY_GAP * self._width_m)
        is_beyond = (lengths_m > open_m - self._width_m) & (open_m < OPEN * self._width_m)
        is_ahead &= is_line | is_beyond
        suits = {
            Command.FORWARD: is_line if self._is_aiming(ahead) else is_ahead,
            Command.LEFT: aside_rad > ASIDE_RAD,
            Command.RIGHT: aside_rad < -ASIDE_RAD,
        }
        if not self._can_turn:  # then `forward` must follow the floor wherever it leads
            suits = {Command.FORWARD: np.abs(bearings_rad) < math.pi / 2}
        return Ends(poses, lengths_m, (merits - ROOM_MERIT) * self._width_m, suits)

    def _path_to(self, end: int, ends: Ends) -> tuple[Floats, bool]:
        if end < len(self._simple):
            return self._simple[end], True
        x_m, y_m, yaw_rad = ends.poses[end]
        goal = Goal(complex(x_m, y_m), 0.2 * self._width_m, yaw_rad, math.radians(25))
        path, is_whole = self._planner.plan(self._start, goal)
        return path[paths.travel_m(path) <= self._longest_m], is_whole

    def _straight(self, length_m: float) -> Floats:
        """Return the line ahead or astern, as far as the body can go along it."""
        step_m = math.copysign(POSE_STEP * self._width_m, length_m)
        steps = np.tile([step_m, 0.0], (max(int(length_m / step_m), 0), 1))
        line = paths.roll_out(self._start, steps)
        free = self._planner.free_poses(self._planner.gaps_m(line, self._survey.field))
        bumper_m = self._planner.body.front_m if length_m > 0 else -self._planner.body.rear_m
        bumpers = paths.places(line) + bumper_m * np.exp(1j * self._start.yaw_rad)
        is_seen = np.append(self._survey.has_seen(bumpers), False)
        free = min(free - round(PULL_UP / POSE_STEP) * (free < len(line)), int(is_seen.argmin()))
        return line[: max(free, 1)]

    def _pivot(self, angle_deg: int) -> Floats | None:
        step = [0.0, math.radians(math.copysign(PIVOT_STEP_DEG, angle_deg))]
        pivot = paths.roll_out(self._start, np.tile(step, (abs(angle_deg) // PIVOT_STEP_DEG, 1)))
        gaps_m = self._planner.gaps_m(pivot, self._survey.field)
        return pivot if gaps_m.min() >= min(self._planner.search.margin_m, gaps_m[0]) else None

    def _is_aiming(self, ahead: Floats) -> bool:
        """Whether the line ahead ends squarely at something, which `forward` must not go round."""
        body = self._planner.body
        points = to_local(self._planner.costmap.surfaces, self._start) / body.width_m
        reach = (paths.travel_m(ahead)[-1] + body.front_m) / body.width_m + 2 * AIM_HALF_WIDTH
        points = points[(points.real > 0) & (points.real < min(reach, AIM_RANGE))]
        left, right = (
            points.real[np.abs(points.imag - side * AIM_HALF_WIDTH) < 0.1].min(initial=np.inf)
            for side in (1, -1)
        )
        return bool(
            max(left, right) < np.inf
            and abs(left - right) < 2 * AIM_HALF_WIDTH * math.tan(SQUARE_RAD)
        )

    def _is_worthwhile(self, path: Floats) -> bool:
        moved_m = abs(position(paths.end_pose(path)) - position(self._start))
        return moved_m > SHORTEST * self._width_m or abs(path[-1, 2] - path[0, 2]) > AHEAD_RAD
