"""The generated URDF and a room, as one MuJoCo model."""

import math
from typing import Any

from transforms3d.euler import euler2quat

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import Wheels
from bci_wheelchair_interfaces.errors import import_optional
from bci_wheelchair_simulation.descriptions import urdf
from bci_wheelchair_simulation.descriptions.shape import CASTER_FRICTION, Shape
from bci_wheelchair_simulation.worlds.room import Room

mujoco = import_optional("mujoco", "run pip install '.[physics]' in the checkout")

STEP_S = 0.004
WALL_FRICTION = 0.3
SERVO_LAG_S = 0.02
"""How quickly a motor's speed loop would bring the whole robot to speed, given the torque."""


def build_model(shape: Shape, room: Room, floor_friction: float, radius_factors: Wheels) -> Any:
    """Return a model whose joints are the body's and then the wheels', with a motor for each wheel.

    Args:
        shape: The robot and its rider.
        room: Its walls and furniture.
        floor_friction: Between the tyres and the floor.
        radius_factors: Each tyre's true radius, as a multiple of the geometry's.
    """
    spec = mujoco.MjSpec.from_string(urdf.robot(shape))
    spec.compiler.fusestatic = False
    spec.option.timestep = STEP_S
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    # With the default friction cone, a tyre creeps under any steady force.
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 10

    spec.body(frames.BASE).add_freejoint()
    _set_surface(spec.body(frames.BASE).first_geom(), WALL_FRICTION)
    for name in shape.casters:
        _set_surface(spec.body(name).first_geom(), CASTER_FRICTION)
    for joint, factor in zip(frames.WHEEL_JOINTS, radius_factors, strict=True):
        tread = spec.body(joint.removesuffix("_joint")).first_geom()
        tread.size[0] *= factor
        _set_surface(tread, floor_friction)
        _add_motor(spec, joint, shape)

    floors = shape.floors(room) if room.relief.patches else []
    if not floors:
        spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    for block in (*floors, *shape.obstacles(room)):
        spec.worldbody.add_geom(
            type=mujoco.mjtGeom.mjGEOM_BOX,
            pos=block.place_m,
            size=[side_m / 2 for side_m in block.size_m],
            quat=euler2quat(0, block.pitch_rad, block.yaw_rad),
        )
    return spec.compile()


def yaw_quaternion(yaw_rad: float) -> list[float]:
    """Return a heading in MuJoCo's order, w first."""
    return [math.cos(yaw_rad / 2), 0, 0, math.sin(yaw_rad / 2)]


def _set_surface(geom: Any, friction: float) -> None:
    """Make the robot's side of a contact decide it, and make it as stiff as the step allows."""
    geom.priority, geom.friction[0], geom.solref[0] = 1, friction, 2 * STEP_S
    geom.contype, geom.conaffinity = 0, 1  # it meets the world, and never the robot's other parts


def _add_motor(spec: Any, joint: str, shape: Shape) -> None:
    """Add a speed servo. The URDF's limit of effort bounds its torque."""
    load_kg_m2 = shape.body.mass_kg / 2 * shape.radius_m**2
    gain = load_kg_m2 / SERVO_LAG_S
    motor = spec.add_actuator(target=joint, trntype=mujoco.mjtTrn.mjTRN_JOINT)
    motor.biastype = mujoco.mjtBias.mjBIAS_AFFINE
    motor.gainprm[0], motor.biasprm[2] = gain, -gain
    spec.joint(joint).armature = 0.25 * load_kg_m2  # the rotor, seen through its gears
