"""A Webots world of built-in nodes only, so that it opens without a network."""

import math
import textwrap

from transforms3d.euler import euler2axangle

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import DepthCamera, FloorSensor, Lidar, RangeSensor
from bci_wheelchair_simulation.descriptions.shape import (
    BLACK,
    BLUE,
    CASTER_FRICTION,
    GREY,
    NOTICE,
    RUST,
    SAND,
    TYRE_FRICTION,
    Block,
    Inertial,
    Shape,
    Vector,
    beams,
    numbers,
)
from bci_wheelchair_simulation.worlds.room import Room

RAYS_PER_SONAR = 10
_GLIDING = '"gliding"'
_ONTO_AXLE = (1, 0, 0, math.pi / 2)  # a Cylinder's own axis is z

Field = str | float | tuple[float, ...] | list[str]


def world(shape: Shape, room: Room) -> str:
    """Return a world with the room, and the robot at its start."""
    floor = shape.floor(room)
    # The default contact is so soft that a chair's weight would sink it by centimetres.
    contacts = [
        _node(
            "ContactProperties",
            material1=material,
            coulombFriction=friction,
            bounce=0,
            softCFM=1e-6,
        )
        for material, friction in (('"default"', TYRE_FRICTION), (_GLIDING, CASTER_FRICTION))
    ]
    overhead_m = (*floor.place_m[:2], 1.5 * max(floor.size_m))
    part = math.sqrt(1 / 3)
    nodes = [
        _node("WorldInfo", basicTimeStep=10, contactProperties=contacts),
        _node("Viewpoint", orientation=(-part, part, part, math.tau / 3), position=overhead_m),
        _node("Background", skyColor=[numbers(0.7, 0.8, 0.9)]),
        _node("DirectionalLight", direction=(-0.4, 0.2, -0.9), intensity=2),
        *(
            [_fixed(f"floor {i}", slab, GREY) for i, slab in enumerate(shape.floors(room))]
            if room.relief.patches
            else [_floor(floor)]
        ),
        *(_fixed(f"obstacle {i}", block, SAND) for i, block in enumerate(shape.obstacles(room))),
        _robot(shape, room),
    ]
    return f"#VRML_SIM R2023b utf8\n# {NOTICE}\n\n" + "\n".join(nodes) + "\n"


def _robot(shape: Shape, room: Room) -> str:
    ball = _node("Sphere", radius=shape.caster_radius_m)
    forms = [(shape.chassis.place_m, _node("Box", size=shape.chassis.size_m), BLUE)]
    forms += [(place_m, ball, BLACK) for place_m in shape.casters.values()]
    children = [
        _node("Pose", translation=place_m, children=[_painted(form, colour)])
        for place_m, form, colour in forms
    ]
    for name, place_m in zip(frames.WEBOTS_WHEELS, shape.wheels.values(), strict=True):
        children.append(_wheel(shape, name, place_m))
    children += [_sonar(shape, name, sonar) for name, sonar in shape.geometry.sonars.items()]
    children += [_lidar(shape, name, lidar) for name, lidar in shape.geometry.lidars.items()]
    children += [_floor_sensor(frame, sensor) for frame, sensor in shape.floor_sensors.items()]
    for part in shape.rider:
        form = _painted(_node("Box", size=part.size_m), RUST)
        children.append(_node("Pose", translation=part.place_m, children=[form]))
    children.append(_node("GPS", name=f'"{frames.WEBOTS_PLACE}"'))
    children.append(_node("InertialUnit", name=f'"{frames.WEBOTS_HEADING}"'))
    bounds = [_node("Pose", translation=place_m, children=[form]) for place_m, form, _ in forms]
    return _node(
        "Robot",
        translation=(room.start.x_m, room.start.y_m, 0),
        rotation=(0, 0, 1, room.start.yaw_rad),
        children=children,
        name=f'"{shape.name}"',
        contactMaterial=_GLIDING,
        boundingObject=_node("Group", children=bounds),
        physics=_physics(shape.body),
        controller='"<extern>"',
    )


def _wheel(shape: Shape, name: str, place_m: Vector) -> str:
    tyre = _node("Cylinder", height=shape.tyre_width_m, radius=shape.radius_m)
    across, about_axle, _ = shape.wheel.inertia
    motor = _node(
        "RotationalMotor",
        name=f'"{name} motor"',
        maxVelocity=shape.top_speed_rad_s,
        maxTorque=shape.wheel_torque_n_m,
    )
    return _node(
        "HingeJoint",
        jointParameters=_node("HingeJointParameters", axis=(0, 1, 0), anchor=place_m),
        device=[motor, _node("PositionSensor", name=f'"{name} sensor"')],
        endPoint=_node(
            "Solid",
            translation=place_m,
            rotation=_ONTO_AXLE,
            children=[_painted(tyre, BLACK)],
            name=f'"{name}"',
            boundingObject=_node("Cylinder", height=shape.tread_width_m, radius=shape.radius_m),
            physics=_physics(shape.wheel._replace(inertia=(across, across, about_axle))),
        ),
    )


def _physics(inertial: Inertial) -> str:
    return _node(
        "Physics",
        density=-1,
        mass=inertial.mass_kg,
        centerOfMass=[numbers(*inertial.place_m)],
        inertiaMatrix=[numbers(*inertial.inertia), numbers(0, 0, 0)],
    )


def _sonar(shape: Shape, name: str, sonar: RangeSensor) -> str:
    # Webots averages the rays of any type but "sonar", and a cone's lower rays meet the floor.
    return _node(
        "DistanceSensor",
        **_mounted(shape, name, sonar),
        lookupTable=[numbers(0, 0, 0), numbers(sonar.max_range_m, sonar.max_range_m, 0)],
        type='"generic"' if sonar.infrared else '"sonar"',
        numberOfRays=1 if sonar.infrared else RAYS_PER_SONAR,
        aperture=math.radians(sonar.field_of_view_deg),
    )


def _lidar(shape: Shape, name: str, lidar: Lidar) -> str:
    # minRange stays at its 1 cm: Webots reports anything nearer as +inf, which would mean clear.
    return _node(
        "Lidar",
        **_mounted(shape, frames.webots_lidar(name), lidar),
        horizontalResolution=beams(lidar),
        fieldOfView=min(math.radians(lidar.field_of_view_deg), 6.28318),
        numberOfLayers=1,
        maxRange=lidar.max_range_m,
    )


def _floor_sensor(frame: str, sensor: FloorSensor) -> str:
    mount: dict[str, Field] = {
        "translation": (sensor.x_m, sensor.y_m, sensor.z_m),
        "rotation": _rotation(*sensor.attitude_rad),
        "name": f'"{frame}"',
    }
    far_m = sensor.max_range_m
    if not isinstance(sensor, DepthCamera):
        table = [numbers(0, 0, 0), numbers(far_m, far_m, 0)]
        return _node("DistanceSensor", **mount, lookupTable=table)
    return _node(
        "RangeFinder",
        **mount,
        fieldOfView=math.radians(sensor.field_of_view_deg),
        width=sensor.width_px,
        height=sensor.height_px,
        maxRange=far_m,
    )


def _rotation(roll_rad: float, pitch_rad: float, yaw_rad: float) -> tuple[float, ...]:
    if not (roll_rad or pitch_rad):
        return 0, 0, 1, yaw_rad
    axis, angle_rad = euler2axangle(roll_rad, pitch_rad, yaw_rad)
    return *axis.tolist(), angle_rad


def _mounted(shape: Shape, name: str, sensor: RangeSensor) -> dict[str, Field]:
    roll_rad, _, yaw_rad = shape.attitude(sensor)
    flipped = (math.cos(yaw_rad / 2), math.sin(yaw_rad / 2), 0, roll_rad)
    rotation = flipped if roll_rad else (0, 0, 1, yaw_rad)
    return {"translation": shape.mount(sensor), "rotation": rotation, "name": f'"{name}"'}


def _floor(slab: Block) -> str:
    """ODE rests a wheel more steadily on a plane than on a box."""
    plane = _node("Plane", size=slab.size_m[:2])
    return _node(
        "Solid",
        translation=(*slab.place_m[:2], 0),
        children=[_painted(plane, GREY)],
        name='"floor"',
        boundingObject=plane,
    )


def _fixed(name: str, block: Block, colour: Vector) -> str:
    box = _node("Box", size=block.size_m)
    return _node(
        "Solid",
        translation=block.place_m,
        rotation=_rotation(0, block.pitch_rad, block.yaw_rad),
        children=[_painted(box, colour)],
        name=f'"{name}"',
        boundingObject=box,
    )


def _painted(form: str, colour: Vector) -> str:
    paint = _node("PBRAppearance", baseColor=colour, roughness=1, metalness=0)
    return _node("Shape", appearance=paint, geometry=form)


def _node(kind: str, /, **fields: Field) -> str:
    lines = [f"{name} {_text(value)}" for name, value in fields.items()]
    short = f"{kind} {{ {' '.join(lines)} }}"
    return short if len(short) <= 70 and "\n" not in short else f"{kind} {{{_indented(lines)}}}"


def _text(value: Field) -> str:
    if isinstance(value, list):
        return f"[{_indented(value)}]"
    if isinstance(value, str):
        return value
    return numbers(*value) if isinstance(value, tuple) else numbers(value)


def _indented(lines: list[str]) -> str:
    return "\n" + textwrap.indent("\n".join(lines), "  ") + "\n"
