"""The control, navigation and base nodes' logic wired together, on simulated time."""

import time
from collections.abc import Callable
from dataclasses import replace

from bci_wheelchair_control.bases import BaseCommand, BaseReading, Scan
from bci_wheelchair_control.bases.odometry import Odometry
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.navigation.navigator import Navigator
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.supervisor import STEP_S, Supervisor
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_simulation.base import SimulatedBase
from bci_wheelchair_simulation.settings import SimulatorSettings

PLACES_EVERY_STEPS = 4


class SimulatedChair:
    """A chair in a room. Hand it intents, and call `tick` to let one control step pass."""

    def __init__(
        self, control: ControlSettings, simulator: SimulatorSettings, site: Site | None = None
    ) -> None:
        self.geometry = load_geometry(control.geometry)
        self.base = SimulatedBase(simulator, self.geometry)
        self.controller = Supervisor(control, self.geometry)
        self.navigator = (
            Navigator(self.geometry, control.safety, site) if self.controller.navigation else None
        )
        self.planning_s: list[float] = []
        """The CPU time of each planning cycle."""
        self._odometry = Odometry(self.geometry.body)
        self._ticks = 0
        self.output = self.controller.step(0.0)

    @property
    def now_s(self) -> float:
        """Simulated time."""
        return self._ticks * STEP_S

    @property
    def pose(self) -> Pose:
        """Where the chair truly is."""
        return self.base.simulator.pose

    def hear(self, intent: Intent) -> None:
        """Take a decoder step."""
        self.controller.on_intent(intent, self.now_s)

    def tick(self) -> None:
        """Exchange with the base, then plan and control. As on the graph, that costs a step."""
        self._ticks += 1
        command = BaseCommand(self.geometry.body.wheel_speeds(self.output.velocity))
        reading = self.base.exchange(command, self.now_s)
        if reading.wheel_angles_rad is not None:
            self._odometry.update(reading.wheel_angles_rad, self.now_s)
        costmap = self.controller.costmap
        self._sense(reading, costmap, costmap.on_scan)
        self._navigate(reading)
        self.output = self.controller.step(self.now_s)

    def _sense(
        self,
        reading: BaseReading,
        costmap: LocalCostmap,
        on_scan: Callable[[str, Scan, float], object],
    ) -> None:
        if reading.wheel_angles_rad is not None:
            costmap.on_odometry(self._odometry.pose, self.now_s)
        for name, range_m in reading.ranges_m.items():
            costmap.on_range(name, range_m, self.now_s)
        for name, scan in reading.scans.items():
            on_scan(name, scan, self.now_s)

    def _navigate(self, reading: BaseReading) -> None:
        navigator, link, now_s = self.navigator, self.controller.navigation, self.now_s
        if navigator and link:
            began_s = time.process_time()
            heard = navigator.costmap.sonars.lone  # as the node subscribes
            ranges_m = {name: m for name, m in reading.ranges_m.items() if name in heard}
            self._sense(replace(reading, ranges_m=ranges_m), navigator.costmap, navigator.on_scan)
            for order in link.take_orders(now_s):
                navigator.on_order(order, now_s)
            link.on_velocity(navigator.step(now_s), now_s)
            link.on_progress(navigator.progress, now_s)
            if navigator.places and self._ticks % PLACES_EVERY_STEPS == 0:
                self.controller.menu.on_places(navigator.places.state(), now_s)
                navigator.places.preview(self.controller.menu.view().place)
            self.planning_s.append(time.process_time() - began_s)
