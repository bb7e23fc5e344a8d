"""Seeded drives straight at a drop, a step or a table, by a hand that never lets go."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
import yaml

from bci_wheelchair_control.core.plane import compose
from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings, HandSettings
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_simulation.accidents import Accidents
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.raster import rasterise
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import load_room

HAZARDS = ("drop", "stairs", "step up", "table", "low thing")
MOTIONS = ("forward", "curve", "turn", "reverse", "pass and turn")
WALLS = [[[-4.5, -4], [4, -4], [4, 4.5], [-4, 4], [-4.5, -4]]]
STEP_S = 0.05
LATEST_S, AFTER_S = 4.5, 3.0
CLEAR_M = 0.06
"""The chair takes it that it starts with its margin to spare."""


class Approach(NamedTuple):
    hazard: str
    motion: str
    course: str
    legs: list[tuple[float, Velocity]]
    """Each velocity with the time until which it is asked for."""
    blind_s: float
    """When a chair that did as it was asked would fall or be struck."""

    def wanted(self, time_s):
        return next(velocity for until_s, velocity in self.legs if time_s < until_s)


def write_course(folder, start=(0, 0, 0), goal=(3, 3), **features):
    path = folder / "course.yaml"
    content = {"walls": WALLS, "start": list(start), "route": [list(goal)], **features}
    path.write_text(yaml.safe_dump(content))
    return str(path)


def draw(seed, folder, geometry="wheelchair_home"):
    """Return an approach that would end badly for a chair that saw nothing."""
    random, body = np.random.default_rng([seed, 26]), load_geometry(geometry).body
    hazard, motion = HAZARDS[seed % 5], MOTIONS[(seed // 5 + seed) % 5]
    features = _features(hazard, random)
    room = load_room(write_course(folder, **features))
    grown = {key: getattr(body, key) + CLEAR_M for key in ("front_m", "rear_m")}
    roomy = dataclasses.replace(body, width_m=body.width_m + 2 * CLEAR_M, **grown)
    judge, barriers = Accidents(body, room), Obstacles(room)
    # Most starts that end badly are very near, and would never reach their speed.
    earliest_s = random.uniform(-1, 3.5) * (motion in ("forward", "curve", "reverse"))
    while True:
        start = Pose(
            random.uniform(-2.5, -0.3), random.uniform(-1.8, 1.8), random.uniform(-3.1, 3.1)
        )
        legs = _legs(motion, random)
        if barriers.touches(roomy, start):
            continue
        approach, pose = Approach(hazard, motion, "", legs, 0.0), start
        for time_s in np.arange(0, LATEST_S, 2 * STEP_S):
            linear_m_s, angular_rad_s = approach.wanted(time_s)
            step = Pose(2 * STEP_S * linear_m_s, 0, 2 * STEP_S * angular_rad_s)
            before, pose = pose, compose(pose, step)
            if judge.between(before, pose):
                if time_s < (legs[0][0] if len(legs) > 1 else earliest_s):
                    break
                place = (start.x_m, start.y_m, math.degrees(start.yaw_rad))
                course = write_course(folder, place, **features)
                return approach._replace(course=course, blind_s=float(time_s))


def _features(hazard, random):
    """The near edge lies along x = 0. Its ends are in reach, so corners are met too."""
    half_m = float(random.uniform(0.45, 1.6))
    area = [0, -half_m, 1.8, half_m]
    height_m = float(random.choice([0.05, 0.05, 0.07, 0.12, 0.18]))
    if hazard == "stairs":
        return {"stairs": [{"area": area, "towards": "+x", "to_m": -1.26, "steps": 7}]}
    if hazard == "table":
        area = [0, -min(half_m + 0.2, 1.1), 0.9, min(half_m + 0.2, 1.1)]
        return {"tables": [{"area": area, "height_m": float(random.uniform(0.55, 1.1))}]}
    if hazard == "low thing":
        return {"things": [{"area": [0, -0.2, 0.25, 0.2], "height_m": height_m + 0.03}]}
    return {"levels": [{"area": area, "height_m": -height_m if hazard == "drop" else height_m}]}


def _legs(motion, random):
    speed_m_s, side = random.uniform(0.15, 0.6), float(random.choice([-1, 1]))
    turn_rad_s = side * random.uniform(0.25, 0.8)
    last = {
        "forward": Velocity(speed_m_s, 0.0),
        "curve": Velocity(speed_m_s, turn_rad_s * 0.8),
        "reverse": Velocity(-speed_m_s / 2, turn_rad_s * random.choice([0, 0.4])),
    }.get(motion, Velocity(0.0, turn_rad_s))
    first = [(random.uniform(1.5, 3.0), Velocity(0.4, 0.0))] * (motion == "pass and turn")
    return [*first, (math.inf, last)]


def chair_in(course, seed=0, geometry="wheelchair_home", site=None, start="", **control):
    settings = ControlSettings(geometry=geometry, real_base=False, **control)
    return SimulatedChair(settings, SimulatorSettings(course=course, seed=seed), site, start)


def push(chair, wanted, duration_s):
    """Hold the stick, centring it after each forced stop. Return the poses and the codes shown."""
    poses, codes, began_s = [chair.pose], set(), chair.now_s
    while chair.now_s - began_s < duration_s:
        linear_m_s, angular_rad_s = wanted(chair.now_s - began_s)
        stick = np.array([angular_rad_s / 0.8, linear_m_s / (0.6 if linear_m_s > 0 else 0.3)])
        is_centred = len(poses) < 3 or (not any(chair.velocity) and not len(poses) % 10)
        axes = np.sign(stick) * (0.1 + 0.9 * np.minimum(np.abs(stick), 1)) * (not is_centred)
        chair.network.send(topics.JOY, (axes.tolist(), [0, 0, 0, 0, 1]))
        chair.tick()
        poses.append(chair.pose)
        codes |= {each.code for each in (chair.state.reason, *chair.state.warnings) if each}
    return poses, codes


def hand_driven(course, seed=0, geometry="wheelchair_home"):
    """Return a chair with no planner, so that only the safety filter stands in the stick's way."""
    return chair_in(course, seed, geometry, assist=False, hand=HandSettings(reverse_factor=0.5))


def drive_at(chair, approach):
    push(chair, lambda _: Velocity(), 0.3)
    return push(chair, approach.wanted, approach.blind_s + AFTER_S)


def mapped(course, **places):
    """Return the site that a lidar would map, with these places or else the course's own."""
    room = load_room(course)
    return Site(rasterise(room.sliced(0.3), 0.05), {"start": room.start, **(places or room.places)})


def ride_to(chair, place, limit_s=90):
    """Return the trip's time, or None if it did not arrive."""

    def run(duration_s, until):
        for _ in range(round(duration_s / STEP_S)):
            chair.hear(Intent())
            chair.tick()
            if until():
                break

    run(8, lambda: chair.state.ready and chair.state.localization == "located")
    run(0.5, lambda: False)
    began_s = chair.now_s
    chair.network.send(topics.GOAL_PLACE, place)
    run(0.2, lambda: False)
    run(limit_s, lambda: chair.state.goal.status != "active")
    seconds = chair.now_s - began_s
    run(0.5, lambda: False)
    return seconds if chair.state.goal.status == "succeeded" else None
