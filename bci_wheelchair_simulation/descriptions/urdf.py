"""The URDF, for robot_state_publisher and for physics engines."""

import math
from xml.etree.ElementTree import Element

from bci_wheelchair_control.core import frames
from bci_wheelchair_simulation.descriptions.markup import document, leaves, tag
from bci_wheelchair_simulation.descriptions.shape import (
    BLACK,
    BLUE,
    CASTER_FRICTION,
    TYRE_FRICTION,
    Block,
    Inertial,
    Shape,
    Vector,
    numbers,
)

_COLOURS = {"blue": BLUE, "black": BLACK}
_OPTICAL_RAD = (-math.pi / 2, 0, -math.pi / 2)
_SLIGHT = 1e-4
"""The share of the body's mass in a caster or a sensor. PyBullet gives a massless link 1 kg."""


def robot(shape: Shape) -> str:
    """Return the URDF."""
    parts = [
        tag("material", tag("color", rgba=numbers(*colour, 1)), name=name)
        for name, colour in _COLOURS.items()
    ]
    parts.append(_body(shape))
    for joint, place_m in shape.wheels.items():
        parts += _wheel(shape, joint, place_m)
    slight_kg = _SLIGHT * shape.body.mass_kg
    moment = 0.4 * slight_kg * shape.caster_radius_m**2
    slight = _inertial(Inertial(slight_kg, (0, 0, 0), (moment, moment, moment)))
    ball = tag("geometry", tag("sphere", radius=numbers(shape.caster_radius_m)))
    for name, place_m in shape.casters.items():
        parts += _touching_link(
            name, CASTER_FRICTION, slight, _visual(ball), tag("collision", ball)
        )
        parts.append(_joint(f"{name}_joint", "fixed", name, _origin(place_m)))
    for frame, sensor in shape.sensors.items():
        origin = _origin(shape.mount(sensor), shape.attitude(sensor))
        parts += [tag("link", slight, name=frame), _joint(f"{frame}_joint", "fixed", frame, origin)]
    mounts = {
        frame: (frames.BASE, _origin((s.x_m, s.y_m, s.z_m), s.attitude_rad))
        for frame, s in shape.floor_sensors.items()
    }
    for name in shape.geometry.depth_cameras:
        mounts[frames.optical(name)] = frames.camera(name), _origin((0, 0, 0), _OPTICAL_RAD)
    for frame, (parent, origin) in mounts.items():
        fixed = _joint(f"{frame}_joint", "fixed", frame, origin, parent=parent)
        parts += [tag("link", slight, name=frame), fixed]
    return document(tag("robot", *parts, name=shape.name))


def _body(shape: Shape) -> Element:
    blocks = [shape.chassis]
    if shape.is_seated:
        width_m, top_m = 0.7 * shape.geometry.body.width_m, 1.5 * shape.radius_m
        blocks.append(Block((0, 0, top_m + 0.12), (0.45, width_m, 0.24)))
        blocks.append(Block((-0.2, 0, top_m + 0.49), (0.05, width_m, 0.5)))
    boxes = [
        (_origin(block.place_m), tag("geometry", tag("box", size=numbers(*block.size_m))))
        for block in blocks
    ]
    visuals = [_visual(*box, colour="blue") for box in boxes]
    return tag(
        "link", _inertial(shape.body), *visuals, tag("collision", *boxes[0]), name=frames.BASE
    )


def _wheel(shape: Shape, joint: str, place_m: Vector) -> list[Element]:
    link, on_axle = joint.removesuffix("_joint"), _origin((0, 0, 0), (math.pi / 2, 0, 0))
    tyre, tread = (
        tag("geometry", tag("cylinder", radius=numbers(shape.radius_m), length=numbers(width_m)))
        for width_m in (shape.tyre_width_m, shape.tread_width_m)
    )
    parts = _inertial(shape.wheel), _visual(on_axle, tyre), tag("collision", on_axle, tread)
    limit = tag(
        "limit", effort=numbers(shape.wheel_torque_n_m), velocity=numbers(shape.top_speed_rad_s)
    )
    hinge = _joint(joint, "continuous", link, _origin(place_m), tag("axis", xyz="0 1 0"), limit)
    return [*_touching_link(link, TYRE_FRICTION, *parts), hinge]


def _touching_link(name: str, friction: float, *parts: Element) -> list[Element]:
    """URDF has no friction of its own, so it is given as Bullet and as Gazebo read it."""
    contact = tag("contact", tag("lateral_friction", value=numbers(friction)))
    gazebo = tag("gazebo", *leaves(mu1=friction, mu2=friction), reference=name)
    return [tag("link", *parts, contact, name=name), gazebo]


def _inertial(inertial: Inertial) -> Element:
    moments = dict(zip(("ixx", "iyy", "izz"), map(numbers, inertial.inertia), strict=True))
    return tag(
        "inertial",
        _origin(inertial.place_m),
        tag("mass", value=numbers(inertial.mass_kg)),
        tag("inertia", **moments, ixy="0", ixz="0", iyz="0"),
    )


def _visual(*parts: Element, colour: str = "black") -> Element:
    return tag("visual", *parts, tag("material", name=colour))


def _joint(
    name: str, kind: str, child: str, *details: Element, parent: str = frames.BASE
) -> Element:
    ends = tag("parent", link=parent), tag("child", link=child)
    return tag("joint", *ends, *details, name=name, type=kind)


def _origin(place_m: Vector, attitude_rad: Vector = (0, 0, 0)) -> Element:
    return tag("origin", xyz=numbers(*place_m), rpy=numbers(*attitude_rad))
