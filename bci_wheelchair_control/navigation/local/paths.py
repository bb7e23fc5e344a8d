"""Paths: arrays of shape (poses, 3) that hold x, y and an unwrapped yaw."""

import math

import numpy as np

from bci_wheelchair_control.core.plane import Points, position, to_local, to_world
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.arrays import Floats

NO_PATH: Floats = np.empty((0, 3))


def places(path: Floats) -> Points:
    """Return the places along a path."""
    return path[:, 0] + 1j * path[:, 1]


def end_pose(path: Floats) -> Pose:
    """Return a path's last pose."""
    return Pose(*path[-1].tolist())


def roll_out(start: Pose, steps: Floats) -> Floats:
    """Return the path along steps of shape (steps, 2): metres forward, and radians left."""
    yaws_rad = start.yaw_rad + np.concatenate([[0], np.cumsum(steps[:, 1])])
    chords = steps[:, 0] * np.exp(0.5j * (yaws_rad[1:] + yaws_rad[:-1]))
    places = position(start) + np.concatenate([[0], np.cumsum(chords)])
    return np.column_stack([places.real, places.imag, yaws_rad])


def steps(path: Floats) -> tuple[Floats, Floats]:
    """Return each step's metres forward, negative in reverse, and its radians left."""
    turns_rad = np.diff(path[:, 2])
    forward_m = (np.diff(places(path)) * np.exp(-1j * (path[:-1, 2] + turns_rad / 2))).real
    return np.where(np.abs(forward_m) < 1e-6, 0.0, forward_m), turns_rad


def travel_m(path: Floats, lever_m: float = 0.0) -> Floats:
    """Return the travel up to each pose, counting a radian of turn as `lever_m`."""
    forward_m, turns_rad = steps(path)
    return np.concatenate([[0], np.cumsum(np.hypot(forward_m, lever_m * turns_rad))])


def seen_from(path: Floats, pose: Pose) -> Floats:
    """Take a path into the frame of `pose`."""
    local = to_local(places(path), pose)
    return np.column_stack([local.real, local.imag, path[:, 2] - pose.yaw_rad])


def placed_at(path: Floats, pose: Pose) -> Floats:
    """Take a path from the frame of `pose` to the frame that `pose` is given in."""
    world = to_world(places(path), pose)
    return np.column_stack([world.real, world.imag, path[:, 2] + pose.yaw_rad])


def joined(first: Floats, second: Floats) -> Floats:
    """Return one path followed by another that starts about where it ends."""
    if not len(first):
        return second
    turns = round((first[-1, 2] - second[0, 2]) / math.tau)
    return np.concatenate([first, second[1:] + np.array([0, 0, turns * math.tau])])
