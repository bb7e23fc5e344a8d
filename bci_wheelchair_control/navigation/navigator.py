"""From orders and sensors to proposed velocities. The navigation node and `simulate` run this."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

from bci_wheelchair_control.bases.base import DepthImage, Scan
from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Geometry, Pose, Velocity
from bci_wheelchair_control.messages.orders import (
    HALT,
    LOOK_ROUND,
    PLACE,
    WAY_COMMANDS,
    Order,
    Progress,
)
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.planner import LocalPlanner
from bci_wheelchair_control.navigation.routing import endings
from bci_wheelchair_control.navigation.routing.place_navigator import PlaceNavigator
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.navigation.steering.steering import Steering
from bci_wheelchair_control.navigation.steering.ways import Ways
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.safety.limits import within_reach
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command

CYCLE_S = 0.05
SCAN_PERIOD_S, IMAGE_PERIOD_S = 0.13, 0.19
"""The planner passes over readings that come sooner than this. The safety filter sees them all."""
MEMORY_WIDTHS = 11.0
BLIND_S = 2.0
"""Scans may reach the safety filter and not this process, whose pose then drifts unnoticed."""
BLIND = Reason("silent", "The planner is getting no scans", "Close other programs.")


class View(NamedTuple):
    """What the rider is shown, as paths in `base_link`."""

    ways: Ways
    plan: Floats
    """What is left of the way that was taken."""


class Navigator:
    """Feed `costmap`, `on_scan` and `on_order`; call `step` every `CYCLE_S`, and send `progress`.

    Args:
        geometry: The chair.
        limits: The control node's.
        site: A map with its places and zones, for `places`. Steering heeds only the zones.
        worker: Searches the map beside the planning cycle; without one, that is done at once.
        start: Where the user said that the chair stood when the run began.
    """

    def __init__(
        self,
        geometry: Geometry,
        limits: SafetySettings,
        site: Site | None = None,
        worker: Executor | None = None,
        start: Pose | None = None,
    ) -> None:
        limits = within_reach(limits, geometry.body)
        reach_m = MEMORY_WIDTHS * geometry.body.width_m
        self.costmap = LocalCostmap(geometry, limits, reach_m, matches_scans=True)
        self.planner = LocalPlanner(self.costmap, limits)
        self._steering = Steering(self.planner)
        self.places = PlaceNavigator(site, self.planner, worker) if site else None
        self._start = start
        self._reason: Reason | None = None
        self._refusal: Reason | None = None
        self._order: Order | None = None
        self._scanned_s = dict.fromkeys(geometry.lidars, -math.inf)
        self._imaged_s = dict.fromkeys(geometry.depth_cameras, -math.inf)
        self._velocity = Velocity()

    @property
    def _is_on_a_trip(self) -> bool:
        return bool(self.places and self.places.is_active)

    @property
    def _is_done(self) -> bool:
        return self.planner.has_arrived and not self._is_on_a_trip

    @property
    def _hold(self) -> Reason | None:
        return self.places.trouble if self.places and self.places.is_held else None

    @property
    def progress(self) -> Progress:
        """What has come of the orders so far."""
        steering = self._steering
        is_turning = self._velocity.angular_rad_s and abs(self._velocity.linear_m_s) < 1e-3
        progress = Progress(
            self._order.number if self._order else -1,
            "stopped" if self._is_done else "turning" if is_turning else "cruising",
            steering.taken,
            steering.queued,
            steering.has_offered,
            self._refusal,
            self._reason or steering.reason,
        )
        return self.places.add_to(progress) if self.places else progress

    def view(self) -> View:
        """Return the ways on offer and the way being driven, as seen from the chair."""
        pose, planner = self.costmap.pose, self.planner
        ways = {command: paths.seen_from(way, pose) for command, way in self._steering.ways.items()}
        plan = paths.NO_PATH if planner.has_arrived else planner.remaining
        return View({} if self._is_on_a_trip or self._hold else ways, paths.seen_from(plan, pose))

    def on_scan(self, name: str, scan: Scan, now_s: float, age_s: float = 0.0) -> None:
        """Take a lidar's scan."""
        is_due = not 0 <= now_s - self._scanned_s[name] < SCAN_PERIOD_S
        if is_due and (beams := self.costmap.on_scan(name, scan, now_s, age_s)):
            self._scanned_s[name] = now_s
            if self.places:
                self.places.localizer.update(beams, self.costmap.tracker.at(now_s - age_s), now_s)

    def on_depth(self, name: str, image: DepthImage, now_s: float, age_s: float = 0.0) -> None:
        """Take a depth camera's image."""
        if not 0 <= now_s - self._imaged_s[name] < IMAGE_PERIOD_S:
            self._imaged_s[name] = now_s
            self.costmap.on_depth(name, image, now_s, age_s)

    def on_order(self, order: Order, now_s: float) -> None:
        """Take an order. The first one heard is not carried out, since it may be an old one."""
        last, self._order = self._order, order
        self.planner.in_flight = Pose(*order.in_flight)
        if last is not None and order.number == last.number:
            return
        if last is None and order.is_at_start and self._start and self.places:
            self.places.set_pose(self._start)
        self._reason = self._refusal = None
        if order.command == HALT or last is None or order.number != last.number + 1:
            self._halt(None)
        elif order.command == PLACE:
            self._halt(None if self.places else reasons.NO_MAP)
            if self.places:
                self._reason = self.places.go(
                    order.place, Pose(*order.goal) if order.goal else None
                )
        elif order.command == LOOK_ROUND:
            self._halt(None)
            is_turning = not self._hold and self.places and self.places.look_round.begin()
            self._refusal = None if is_turning else self._hold or endings.NO_TURN
        elif order.command in WAY_COMMANDS:
            command, eeg_from_s = Command(order.command), now_s - order.eeg_span_s
            self._refusal = self._hold or self._steering.take(command, eeg_from_s, now_s)

    def step(self, now_s: float) -> Velocity:
        """Plan for one cycle, and return the velocity to propose."""
        order = self._order
        if order is None or -math.inf in self._scanned_s.values():
            return Velocity()
        places = self.places
        if places and (stop := places.watch()) and not self._is_done:
            self._halt(stop)
        if now_s - max(self._scanned_s.values()) > BLIND_S and not self._is_done:
            self._halt(BLIND)
        if places and places.is_active:
            self._velocity, self._reason = places.step(order.speed_m_s, now_s, CYCLE_S)
        else:
            # With a map, the menu offers turns to any rider.
            self._steering.step(replace(order, can_turn=order.can_turn or bool(places)), now_s)
            self._velocity = self.planner.drive(order.speed_m_s, now_s, CYCLE_S)
        if places and places.enters_a_zone(self._velocity):
            self._halt(endings.KEEP_OUT)
        return self._velocity

    def _halt(self, reason: Reason | None) -> None:
        self._steering.halt()
        if self.places:
            self.places.halt()
        self._velocity, self._reason = Velocity(), reason
