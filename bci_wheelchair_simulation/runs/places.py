"""A closed-loop trip by the menu: the rider chooses a place, and the chair finds its own way."""

import functools
import math
import time
from collections.abc import Callable
from dataclasses import replace

from bci_wheelchair_control.core.plane import position, wrap
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.state import GoalStatus, Localization
from bci_wheelchair_control.navigation.places import find_place
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.riders.channel import Channel
from bci_wheelchair_simulation.riders.choosing import MenuRider
from bci_wheelchair_simulation.riders.steering import SteeringRider
from bci_wheelchair_simulation.riders.view import Rider, Screen
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.runs.result import RunResult
from bci_wheelchair_simulation.runs.run import REST_S, ride
from bci_wheelchair_simulation.settings import SimulatorSettings

TOLERANCE_M = 0.3
TOLERANCE_RAD = math.radians(15)


class _TimedRider(MenuRider):
    """Also notes when the chair sets off, and for where, and helps a lost chair to find itself."""

    def __init__(self, place: str, steering: Callable[[], Rider]) -> None:
        super().__init__("place", place)
        self._to_look, self._to_steer = MenuRider("look"), MenuRider("steer")
        self._steering = functools.cache(steering)
        self._place, self._going_to = place, ""
        self.choosing_s: float | None = None
        self.wrong_places = 0

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        going_to = screen.chair.menu.place if screen.chair.menu.phase == "going" else ""
        if going_to == self._place and self.choosing_s is None:
            self.choosing_s = now_s
        self.wrong_places += going_to not in ("", self._place, self._going_to)
        self._going_to = going_to
        menu, is_lost = screen.chair.menu, screen.chair.localization is not Localization.LOCATED
        if menu.phase == "steering":  # a stop, and another at a standstill, bring the menu back
            return self._steering().wish(pose, screen, now_s) if is_lost else Command.STOP
        if menu.phase == "going" and not menu.place:
            return None
        if not is_lost:
            return super().wish(pose, screen, now_s)
        can_look = any(option.kind == "look" for option in menu.options)
        rider = self._to_look if can_look else self._to_steer
        wish, self.target = rider.wish(pose, screen, now_s), rider.target
        return wish


def run_to_place(
    control: ControlSettings,
    simulator: SimulatorSettings,
    channel: Channel,
    *,
    limit_s: float,
    told: Pose | None = None,
) -> RunResult:
    """Choose `simulator.goal` and ride there. The chair is given the map, and perhaps its start.

    `told` is a wrong start to give it. A chair that says it has arrived, but stands outside the
    tolerances, gets no second try.

    Raises:
        InputError: The goal is not a named place, or this chair cannot drive to places.
    """
    started_s = time.process_time()
    room = simulator.load()
    if room.floor is None:
        raise InputError("--mode places needs --map and --places")
    goal = find_place(room.places, simulator.goal)
    chair = SimulatedChair(control, simulator, Site.load(simulator.map, simulator.places))
    if not (trips := chair.navigator and chair.navigator.places):
        raise InputError("--mode places needs a geometry with a lidar, and assistance left on")
    if not simulator.unknown_start:
        trips.set_pose(told or room.start)

    def is_there() -> bool:
        near = abs(position(chair.pose) - position(goal)) <= TOLERANCE_M
        return near and abs(wrap(chair.pose.yaw_rad - goal.yaw_rad)) <= TOLERANCE_RAD

    def has_missed() -> bool:
        trip = chair.state.goal
        is_claimed = trip and (trip.status, trip.place) == (GoalStatus.SUCCEEDED, simulator.goal)
        return bool(is_claimed) and not is_there()

    def steering() -> Rider:
        body, delay_s = chair.geometry.body, channel.stop_delay_s
        return SteeringRider(chair.base.room, body, channel.commands, stop_delay_s=delay_s)

    rider = _TimedRider(simulator.goal, steering)
    result = ride(
        chair, rider, channel, is_there, limit_s=limit_s, rest_s=REST_S, has_missed=has_missed
    )
    state = chair.state
    refusal = trips.state().unreachable.get(simulator.goal) or (state.goal and state.goal.text)
    said = state.inhibits[0].text if state.inhibits else refusal or state.menu.notice
    return replace(
        result,
        problem="" if result.reached_goal else said,
        room=replace(result.room, goal_radius_m=TOLERANCE_M),
        ending="missed the place" if has_missed() else result.ending,
        choosing_s=rider.choosing_s,
        wrong_places=rider.wrong_places,
        cpu_s=time.process_time() - started_s,
    )
