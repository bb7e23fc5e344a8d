"""The model, the world and the ros_gz_bridge config for Gazebo Harmonic."""

import math
from xml.etree.ElementTree import Element

import yaml

from bci_wheelchair_control.bases import gazebo
from bci_wheelchair_control.core import frames
from bci_wheelchair_control.geometry import DepthCamera, Lidar
from bci_wheelchair_simulation.descriptions.markup import document, leaves, tag
from bci_wheelchair_simulation.descriptions.mesh import stl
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
)
from bci_wheelchair_simulation.worlds.room import Room

SDF_VERSION = "1.9"
RAYS_PER_FAN = 9
CLIFF_RATE_HZ = 10
ACCELERATION_M_S2 = 1.5
"""Of a wheel's rim. DiffDrive's motors have no limit of torque, so this keeps tyres gripping."""

_PACKAGES = {
    "Twist": "geometry_msgs",
    "Odometry": "nav_msgs",
    "LaserScan": "sensor_msgs",
    "Image": "sensor_msgs",
}


def model(shape: Shape) -> str:
    """Return the robot's model.sdf."""
    body = [_inertial(shape.body), *_block("chassis", shape.chassis, BLUE)]
    for name, place_m in shape.casters.items():
        ball = tag("sphere", *leaves(radius=shape.caster_radius_m))
        body += _solid(name, (*place_m, 0, 0, 0), ball, BLACK, _surface(CASTER_FRICTION))
    body += [_block(f"rider_{i}", part, RUST)[1] for i, part in enumerate(shape.rider)]
    body += [_laser(shape, frame) for frame in shape.sensors]
    body += [_floor_sensor(shape, frame) for frame in shape.floor_sensors]
    parts = [tag("link", *body, name=frames.BASE)]
    for joint, place_m in shape.wheels.items():
        parts += _wheel(shape, joint, place_m)
    return _sdf(tag("model", *parts, _diff_drive(shape), _true_pose(shape), name=shape.name))


def manifest(shape: Shape) -> str:
    """Return the model.config by which `model://` finds the robot."""
    name, version, sdf = leaves(name=shape.name, version="1", sdf="model.sdf")
    sdf.set("version", SDF_VERSION)
    return document(tag("model", name, version, sdf))


def meshes(shape: Shape, room: Room) -> dict[str, bytes]:
    """Return the files that go beside the world, by name.

    A map's walls are thousands of boxes. Given one by one, they slow Gazebo about tenfold.
    """
    return {} if room.floor is None else {_walls_file(shape): stl(shape.obstacles(room))}


def world(shape: Shape, room: Room) -> str:
    """Return a world with the room, and the robot at its start."""
    solids = []
    for index, slab in enumerate(shape.floors(room)):
        solids += _block(f"floor_{index}" if index else "floor", slab, GREY)
    if room.floor is None:
        for index, obstacle in enumerate(shape.obstacles(room)):
            solids += _block(f"obstacle_{index}", obstacle, SAND)
    else:
        solids += _solid("walls", (0,) * 6, tag("mesh", *leaves(uri=_walls_file(shape))), SAND)
    start = (room.start.x_m, room.start.y_m, 0, 0, 0, room.start.yaw_rad)
    sun = leaves(diffuse=(1, 1, 1, 1), direction=(-0.4, 0.2, -0.9))
    parts = [
        tag("physics", *leaves(max_step_size=0.002, real_time_factor=1), type="ignored"),
        _system("physics", "Physics"),
        _system("user-commands", "UserCommands"),
        _system("scene-broadcaster", "SceneBroadcaster"),
        _system("sensors", "Sensors", *leaves(render_engine="ogre2")),
        tag("light", *sun, name="sun", type="directional"),
        tag("model", *leaves(static="true"), tag("link", *solids, name="solids"), name="the_room"),
        tag("include", *leaves(uri=f"model://{shape.name}", pose=start)),
    ]
    return _sdf(tag("world", *parts, name="course"))


def bridge(shape: Shape) -> str:
    """Return the bridge's config. The base node, and not the bridge, listens to `cmd_vel`."""
    entries = [
        {
            "ros_topic_name": route.ros_topic,
            "gz_topic_name": _topic(shape, route.name),
            "ros_type_name": f"{_PACKAGES[route.kind]}/msg/{route.kind}",
            "gz_type_name": f"gz.msgs.{route.kind}",
            "direction": "ROS_TO_GZ" if route is gazebo.COMMAND else "GZ_TO_ROS",
            "subscriber_queue": 1,
            "publisher_queue": 1,
        }
        for route in (gazebo.COMMAND, *gazebo.routes(shape.geometry))
    ]
    return f"# {NOTICE}\n{yaml.safe_dump(entries, sort_keys=False)}"


def _sdf(content: Element) -> str:
    return document(tag("sdf", content, version=SDF_VERSION))


def _walls_file(shape: Shape) -> str:
    return f"{shape.name}_walls.stl"


def _topic(shape: Shape, name: str) -> str:
    return gazebo.model_topic(shape.name, name)


def _system(library: str, name: str, *details: Element) -> Element:
    return tag(
        "plugin", *details, filename=f"gz-sim-{library}-system", name=f"gz::sim::systems::{name}"
    )


def _diff_drive(shape: Shape) -> Element:
    left, right = shape.wheels
    turning_rad_s2 = 2 * ACCELERATION_M_S2 / shape.geometry.body.track_m
    details = leaves(
        left_joint=left,
        right_joint=right,
        wheel_separation=shape.geometry.body.track_m,
        wheel_radius=shape.radius_m,
        min_linear_acceleration=-ACCELERATION_M_S2,
        max_linear_acceleration=ACCELERATION_M_S2,
        min_angular_acceleration=-turning_rad_s2,
        max_angular_acceleration=turning_rad_s2,
        topic=_topic(shape, "cmd_vel"),
        odom_topic=_topic(shape, "odometry"),
        odom_publish_frequency=50,
        frame_id=frames.ODOM,
        child_frame_id=frames.BASE,
    )
    return _system("diff-drive", "DiffDrive", *details)


def _true_pose(shape: Shape) -> Element:
    """Return the system that reports where the model is in the world, whatever its wheels say."""
    details = leaves(
        odom_topic=_topic(shape, "true_pose"),
        odom_publish_frequency=25,
        odom_frame=frames.ROOM,
        robot_base_frame=frames.BASE,
    )
    return _system("odometry-publisher", "OdometryPublisher", *details)


def _wheel(shape: Shape, joint: str, place_m: Vector) -> list[Element]:
    link = joint.removesuffix("_joint")
    on_axle = (0, 0, 0, math.pi / 2, 0, 0)
    tyre, tread = (
        tag("cylinder", *leaves(radius=shape.radius_m, length=width_m))
        for width_m in (shape.tyre_width_m, shape.tread_width_m)
    )
    collision, _ = _solid("tyre", on_axle, tread, BLACK, _surface(TYRE_FRICTION))
    _, visual = _solid("tyre", on_axle, tyre, BLACK)
    parts = [*leaves(pose=(*place_m, 0, 0, 0)), _inertial(shape.wheel), collision, visual]
    hinge = [*leaves(parent=frames.BASE, child=link), tag("axis", *leaves(xyz=(0, 1, 0)))]
    return [tag("link", *parts, name=link), tag("joint", *hinge, name=joint, type="revolute")]


def _laser(shape: Shape, frame: str) -> Element:
    sensor = shape.sensors[frame]
    half_rad = math.radians(sensor.field_of_view_deg) / 2
    samples, rate_hz = (
        (beams(sensor), sensor.rate_hz) if isinstance(sensor, Lidar) else (RAYS_PER_FAN, 20)
    )
    rays = leaves(samples=samples, resolution=1, min_angle=-half_rad, max_angle=half_rad)
    span = leaves(min=max(sensor.min_range_m, 0.001), max=sensor.max_range_m)
    details = leaves(
        pose=(*shape.mount(sensor), *shape.attitude(sensor)),
        topic=_topic(shape, frame),
        update_rate=rate_hz,
        always_on="true",
    )
    lidar = tag("lidar", tag("scan", tag("horizontal", *rays)), tag("range", *span))
    return tag("sensor", *details, lidar, name=frame, type="gpu_lidar")


def _floor_sensor(shape: Shape, frame: str) -> Element:
    """Return a depth camera. A cliff sensor is one of a single pixel, which is cheap to render."""
    sensor = shape.floor_sensors[frame]
    width, height, arc_deg, rate_hz = (
        (sensor.width_px, sensor.height_px, sensor.field_of_view_deg, sensor.rate_hz)
        if isinstance(sensor, DepthCamera)
        else (1, 1, 2.0, CLIFF_RATE_HZ)
    )
    details = leaves(
        pose=(sensor.x_m, sensor.y_m, sensor.z_m, *sensor.attitude_rad),
        topic=_topic(shape, frame),
        update_rate=rate_hz,
        always_on="true",
    )
    camera = tag(
        "camera",
        *leaves(horizontal_fov=math.radians(arc_deg)),
        tag("image", *leaves(width=width, height=height, format="R_FLOAT32")),
        tag("clip", *leaves(near=max(sensor.min_range_m, 0.01), far=sensor.max_range_m)),
    )
    return tag("sensor", *details, camera, name=frame, type="depth_camera")


def _surface(friction: float) -> Element:
    return tag("surface", tag("friction", tag("ode", *leaves(mu=friction, mu2=friction))))


def _inertial(inertial: Inertial) -> Element:
    mass_kg, place_m, inertia = inertial
    moments = tag("inertia", *leaves(ixx=inertia[0], iyy=inertia[1], izz=inertia[2]))
    return tag("inertial", *leaves(pose=(*place_m, 0, 0, 0), mass=mass_kg), moments)


def _block(name: str, block: Block, colour: Vector) -> list[Element]:
    box = tag("box", *leaves(size=block.size_m))
    return _solid(name, (*block.place_m, 0, block.pitch_rad, block.yaw_rad), box, colour)


def _solid(
    name: str, pose: tuple[float, ...], form: Element, colour: Vector, *surface: Element
) -> list[Element]:
    placed = [*leaves(pose=pose), tag("geometry", form)]
    material = tag("material", *leaves(ambient=(*colour, 1), diffuse=(*colour, 1)))
    return [
        tag("collision", *placed, *surface, name=f"{name}_collision"),
        tag("visual", *placed, material, name=f"{name}_visual"),
    ]
