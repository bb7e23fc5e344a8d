"""The chair's own parts, assembled as the nodes assemble them, on a simulated base and time."""

import time

from bci_wheelchair_control.bases import BaseCommand, BaseReading
from bci_wheelchair_control.bases.odometry import Odometry
from bci_wheelchair_control.core.store import Store
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_control.navigation.navigator import Navigator
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.navigation.settings import NavigationSettings
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_control.supervision.motion import MAX_STEP_GAP_S, STEP_S, is_navigated
from bci_wheelchair_control.wiring import assemble
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_simulation.base import SimulatedBase
from bci_wheelchair_simulation.runs.bus import Network
from bci_wheelchair_simulation.settings import SimulatorSettings


class SimulatedChair:
    """A chair in a room. Hand it intents, and call `tick` to let one control step pass.

    Args:
        control: The chair.
        simulator: The room.
        site: The chair's map, if it has one.
        start: The place at which it is told that it stands.
    """

    def __init__(
        self,
        control: ControlSettings,
        simulator: SimulatorSettings,
        site: Site | None = None,
        start: str = "",
    ) -> None:
        self._control, self._site, self._start = control, site, start
        self._map = simulator.map or simulator.course
        self.geometry = load_geometry(control.geometry)
        self.base = SimulatedBase(simulator, self.geometry)
        self.network, self.kept = Network(simulator.message_delay_s), Store()
        self.planning_s: list[float] = []
        """The CPU time of each planning cycle."""
        self.navigator: Navigator | None = None
        self._ticks = 0
        self.start_base()
        self.start_control()
        if is_navigated(control, self.geometry):
            self.start_navigation()
        self.network.run("control")

    @property
    def now_s(self) -> float:
        """Simulated time."""
        return self.network.now_s

    @property
    def pose(self) -> Pose:
        """Where the chair truly is."""
        return self.base.simulator.pose

    @property
    def state(self) -> ChairState:
        """The latest `chair_state`."""
        return self.network.latest[topics.CHAIR_STATE]

    @property
    def velocity(self) -> Velocity:
        """The latest `cmd_vel`."""
        return self.network.latest[topics.CMD_VEL]

    def start_control(self) -> None:
        """Start the control node, or start it again."""
        loop, _ = assemble(self.network.start("control"), self.kept, control=self._control)
        assert loop
        self.supervisor = loop.supervisor

    def start_navigation(self) -> None:
        """Start the navigation node, or start it again."""
        control, site = self._control, self._site
        settings = NavigationSettings(
            geometry=control.geometry, safety=control.safety, map=self._map, start=self._start
        )
        _, loop = assemble(
            self.network.start("navigation"), self.kept, navigation=settings, site=site
        )
        assert loop
        self.navigator = loop.navigator

    def start_base(self) -> None:
        """Start the base node, or start it again. Its odometry then counts from zero."""
        self._odometry, self._command = Odometry(self.geometry.body), (Velocity(), 0.0)
        self.network.start("base").subscribe(topics.CMD_VEL, self._on_cmd_vel)

    def hear(self, intent: Intent) -> None:
        """Take a decoder step."""
        self.network.send(topics.INTENT, intent)
        self.network.run("control", timers=False)

    def tick(self) -> None:
        """Exchange with the base, then plan and control. As on the graph, that costs a step."""
        self._ticks += 1
        network = self.network
        network.now_s = now_s = self._ticks * STEP_S
        network.run("base")
        velocity, heard_s = self._command
        velocity = velocity if now_s - heard_s <= MAX_STEP_GAP_S else Velocity()
        reading = self.base.exchange(BaseCommand(self.geometry.body.wheel_speeds(velocity)), now_s)
        if "base" in network.processes:
            self._publish(reading)
        if "navigation" in network.processes:
            began_s = time.process_time()
            network.run("navigation")
            self.planning_s.append(time.process_time() - began_s)
        network.run("control")

    def _on_cmd_vel(self, velocity: Velocity, now_s: float, _age_s: float) -> None:
        self._command = velocity, now_s

    def _publish(self, reading: BaseReading) -> None:
        if reading.wheel_angles_rad is not None:
            self._odometry.update(reading.wheel_angles_rad, self.now_s)
            self.network.send(topics.ODOM, self._odometry.pose)
        for name, range_m in reading.ranges_m.items():
            self.network.send(topics.sonar(name), range_m)
        for name, scan in reading.scans.items():
            self.network.send(topics.scan(name), scan)
        for name, image in reading.depth_images.items():
            self.network.send(topics.depth(name), image)
        for name, range_m in reading.cliff_ranges_m.items():
            self.network.send(topics.cliff(name), range_m)
