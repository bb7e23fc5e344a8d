"""The built-in simulator's sensors and people, round a robot that MuJoCo moves."""

import math

from bci_wheelchair_control.geometry import Geometry, Pose, Velocity, Wheels
from bci_wheelchair_simulation.descriptions.shape import Shape
from bci_wheelchair_simulation.physics.model import (
    STEP_S,
    build_model,
    mujoco,
    yaw_quaternion,
)
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.simulator import Simulator
from bci_wheelchair_simulation.worlds.room import Room

_SETTLING_S = 0.5
_WHEELS = slice(7, 9)  # after the body's place and quaternion


class PhysicsSimulator(Simulator):
    """Mass, motor torque, casters and tyre slip come from the engine, and walls push back.

    People are seen, and touching one counts as a collision, but they have no mass.
    """

    def __init__(self, settings: SimulatorSettings, geometry: Geometry, room: Room) -> None:
        super().__init__(settings, geometry, room)
        shape = Shape("robot", geometry, settings.physics.rider_kg)
        factors = Wheels(1 + self._left_excess, 1 - self._left_excess)
        self._model = build_model(shape, room, settings.physics.floor_friction, factors)
        self._data = data = mujoco.MjData(self._model)
        data.qpos[:7] = [room.start.x_m, room.start.y_m, 0, *yaw_quaternion(room.start.yaw_rad)]
        mujoco.mj_step(self._model, data, round(_SETTLING_S / STEP_S))
        self._first_angles_rad = complex(*data.qpos[_WHEELS])
        self._owed_s = 0.0
        self._floors = len(shape.floors(room))
        """They come first among the model's geoms."""

    def _roll(self, wanted_rad_s: complex, step_s: float) -> None:
        data = self._data
        self._follow(wanted_rad_s, step_s)
        data.ctrl[:] = self._speeds_rad_s.real, self._speeds_rad_s.imag
        self._owed_s += step_s
        steps = round(self._owed_s / STEP_S)
        self._owed_s -= steps * STEP_S
        if steps > 0:
            mujoco.mj_step(self._model, data, steps)

        x_m, y_m, _, w, x, y, z = data.qpos[:7].tolist()
        yaw_rad = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
        turn_rad = math.remainder(yaw_rad - self.pose.yaw_rad, math.tau)
        self.distance_m += math.hypot(x_m - self.pose.x_m, y_m - self.pose.y_m)
        pose = Pose(x_m, y_m, self.pose.yaw_rad + turn_rad)
        self._since_contact_s += step_s
        self._is_stopped(pose, at_wall=(data.contact.geom >= self._floors).all(axis=1).any())
        self.pose = pose
        east_m_s, north_m_s, *_, turning_rad_s = data.qvel[:6].tolist()
        self.velocity = Velocity(
            east_m_s * math.cos(yaw_rad) + north_m_s * math.sin(yaw_rad), turning_rad_s
        )
        self._angles_rad = complex(*data.qpos[_WHEELS]) - self._first_angles_rad
