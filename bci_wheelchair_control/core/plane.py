"""Points on the floor as complex numbers, x + iy, so that a rotation is one product."""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_control.geometry import Body, Pose, RangeSensor
from bci_wheelchair_interfaces.arrays import Floats

Points = NDArray[np.complexfloating[Any, Any]]

NO_POINTS: Points = np.empty(0, complex)


def wrap(angle_rad: float) -> float:
    """Return the same direction between -π and π."""
    return math.remainder(angle_rad, math.tau)


def position(pose: Pose) -> complex:
    """Return where a pose is."""
    return complex(pose.x_m, pose.y_m)


def to_world(points: Points, pose: Pose) -> Points:
    """Take points from the frame of `pose` to the frame that `pose` is given in."""
    return points * cmath.rect(1, pose.yaw_rad) + position(pose)


def to_local(points: Points, pose: Pose) -> Points:
    """Take points into the frame of `pose`."""
    return (points - position(pose)) * cmath.rect(1, -pose.yaw_rad)


def compose(frame: Pose, pose: Pose) -> Pose:
    """Take a pose from the frame of `frame` to the frame that `frame` is given in."""
    place = position(frame) + position(pose) * cmath.rect(1, frame.yaw_rad)
    return Pose(place.real, place.imag, wrap(frame.yaw_rad + pose.yaw_rad))


def relative(pose: Pose, frame: Pose) -> Pose:
    """Take a pose into the frame of `frame`."""
    place = (position(pose) - position(frame)) * cmath.rect(1, -frame.yaw_rad)
    return Pose(place.real, place.imag, wrap(pose.yaw_rad - frame.yaw_rad))


def mounted(sensor: RangeSensor, pose: Pose) -> Pose:
    """Return the pose of a sensor on a robot."""
    place = position(pose) + complex(sensor.x_m, sensor.y_m) * cmath.rect(1, pose.yaw_rad)
    return Pose(place.real, place.imag, pose.yaw_rad + math.radians(sensor.yaw_deg))


def fan(sensor: RangeSensor, rays: int) -> Points:
    """Return unit vectors across a sensor's field of view, in its own frame."""
    return np.exp(1j * math.radians(sensor.field_of_view_deg) * np.linspace(-0.5, 0.5, rays))


def gaps_m(body: Body, points: Points) -> Floats:
    """Return by how much the body would have to grow to touch each point; negative inside it."""
    lengthwise = np.maximum(points.real - body.front_m, -body.rear_m - points.real)
    return np.maximum(lengthwise, np.abs(points.imag) - body.width_m / 2)


def turning_radius_m(body: Body) -> float:
    """Return the radius of the circle that the body sweeps when it turns on the spot."""
    return math.hypot(max(body.front_m, body.rear_m), body.width_m / 2)
