"""The built-in simulator as a base."""

import math

import numpy as np

from bci_wheelchair_control.bases.base import Base, BaseCommand, BaseReading
from bci_wheelchair_control.geometry import Geometry, Wheels
from bci_wheelchair_simulation.motors import Motors
from bci_wheelchair_simulation.settings import SimulatorSettings

SONAR_RATE_HZ = 20.0
WATCHDOG_S = 0.2
"""As in the reference firmware, the wheels stop when commands do."""
COAST_S = 1.0


class SimulatedBase(Base):
    """Runs on the time that it is handed, so it serves the graph and `simulate` alike."""

    settings_type = SimulatorSettings
    simulated = True

    def __init__(self, settings: SimulatorSettings, geometry: Geometry) -> None:
        self.room = settings.load()
        # These load Numba, which those who only ask for the settings should not wait for.
        from bci_wheelchair_simulation.simulator import Simulator

        simulator_type = Simulator
        if settings.engine == "mujoco":
            from bci_wheelchair_simulation.physics.simulator import PhysicsSimulator

            simulator_type = PhysicsSimulator
        if settings.boxes or settings.walkers:
            from bci_wheelchair_simulation.worlds.clutter import add_clutter

            random = np.random.default_rng([settings.seed, 2])
            self.room = add_clutter(
                self.room, geometry.body, random, boxes=settings.boxes, walkers=settings.walkers
            )
        self.simulator = simulator_type(settings, geometry, self.room)
        self._rates_hz = {name: lidar.rate_hz for name, lidar in geometry.lidars.items()}
        self._frame_rates_hz = {name: c.rate_hz for name, c in geometry.depth_cameras.items()}
        self._motors, self._speeds_rad_s = Motors(settings, geometry.body), Wheels()
        self._last_s: float | None = None

    def exchange(self, command: BaseCommand, now_s: float) -> BaseReading:
        simulator, last_s = self.simulator, self._last_s
        elapsed_s = 0.0 if last_s is None else now_s - last_s
        simulator.advance(self._speeds_rad_s, min(elapsed_s, WATCHDOG_S))
        simulator.advance(Wheels(), min(elapsed_s - WATCHDOG_S, COAST_S))
        self._speeds_rad_s = self._motors.speeds_rad_s(command.speeds_rad_s, now_s, elapsed_s)
        self._last_s = now_s

        def due(rate_hz: float) -> bool:
            # The offset keeps a sensor's turn from falling on a control step's own rounding.
            return last_s is None or (
                math.floor(now_s * rate_hz + 0.51) != math.floor(last_s * rate_hz + 0.51)
            )

        return BaseReading(
            wheel_angles_rad=simulator.wheel_angles_rad(),
            ranges_m=simulator.ranges_m() if due(SONAR_RATE_HZ) else {},
            scans={name: simulator.scan(name) for name, hz in self._rates_hz.items() if due(hz)},
            depth_images={
                name: simulator.depth_image(name)
                for name, rate_hz in self._frame_rates_hz.items()
                if due(rate_hz)
            },
            cliff_ranges_m=simulator.cliff_ranges_m() if due(SONAR_RATE_HZ) else {},
            true_pose=simulator.pose,
            collisions=simulator.collisions,
        )

    def close(self) -> None:
        self._speeds_rad_s = Wheels()
