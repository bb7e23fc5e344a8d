"""One closed-loop run: a rider, their EEG, the chair's own code and a room."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.riders.channel import Channel
from bci_wheelchair_simulation.riders.steering import SteeringRider
from bci_wheelchair_simulation.riders.unassisted import UnassistedRider
from bci_wheelchair_simulation.riders.view import Rider, Screen
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.runs.result import RunResult
from bci_wheelchair_simulation.settings import SimulatorSettings

WARM_UP_S = 6.0
"""The rider rests while the decoder's windows fill, and then the clock starts."""
TICKS_PER_SAMPLE = 2
NOTICE_S = 0.3
"""How often the rider looks at the screen."""
REST_S = 2.0
"""How long the chair must stand at the goal to have arrived."""
STILL_M_S = 0.005


def look_at_screen(chair: SimulatedChair) -> Screen:
    """Return what the chair shows its rider."""
    return Screen(chair.state, *chair.navigator.view()) if chair.navigator else Screen(chair.state)


def run_course(
    control: ControlSettings,
    simulator: SimulatorSettings,
    channel: Channel,
    *,
    limit_s: float,
    must_stop: bool | None = None,
) -> RunResult:
    """Steer until the chair has arrived or the time is up.

    Args:
        control: The chair.
        simulator: The room, the trip and the seed.
        channel: How the rider's wishes become intents.
        limit_s: The time allowed.
        must_stop: Whether arriving means standing still at the goal, as it does on a map unless
            this says otherwise. On a course it is enough to reach the goal.
    """
    started_s = time.process_time()
    site = _zones_alone(simulator)
    chair = SimulatedChair(control, simulator, site)
    room, body = chair.base.room, chair.geometry.body
    if chair.navigator and chair.navigator.places:
        if not simulator.unknown_start:
            chair.navigator.places.set_pose(room.start)
    elif site:
        raise InputError("keep-out zones need a geometry with a lidar, and assistance left on")
    if must_stop is None:
        must_stop = room.floor is not None
    rider: Rider
    if chair.navigator is not None:
        rider = SteeringRider(room, body, channel.commands, stop_delay_s=channel.stop_delay_s)
    else:
        delay_s = channel.stop_delay_s if must_stop else None
        rider = UnassistedRider(room, body, turn_deg=control.motion.turn_deg, stop_delay_s=delay_s)
    obstacles = chair.base.simulator.obstacles
    result = ride(
        chair,
        rider,
        channel,
        lambda: obstacles.has_arrived(room, position(chair.pose)),
        limit_s=limit_s,
        rest_s=REST_S if must_stop else 0.0,
    )
    return replace(result, cpu_s=time.process_time() - started_s)


def ride(
    chair: SimulatedChair,
    rider: Rider,
    channel: Channel,
    is_there: Callable[[], bool],
    *,
    limit_s: float,
    rest_s: float,
    has_missed: Callable[[], bool] = lambda: False,
) -> RunResult:
    """Run the loop until the chair has been still and `is_there` for `rest_s`, or time is up."""
    truth, track_m = chair.base.simulator, chair.geometry.body.track_m
    while chair.now_s < WARM_UP_S - 1e-9:
        for intent in _pass_time(chair, channel, None):
            chair.hear(replace(intent, command=None))
    trace, commands, wish, looked_s, there_s = [], 0, None, -math.inf, math.inf
    while True:
        now_s, (linear_m_s, angular_rad_s) = chair.now_s - WARM_UP_S, truth.velocity
        trace.append((*chair.pose, linear_m_s))
        still = abs(linear_m_s) + abs(angular_rad_s) * track_m / 2 < STILL_M_S
        there_s = min(there_s, now_s) if (still or not rest_s) and is_there() else math.inf
        arrived = now_s - there_s >= rest_s - 1e-9
        if arrived or min(now_s, there_s) >= limit_s - 1e-9 or (still and has_missed()):
            break
        if now_s - looked_s >= NOTICE_S - 1e-9:
            wish, looked_s = rider.wish(chair.pose, look_at_screen(chair), now_s), now_s
        for intent in _pass_time(chair, channel, wish):
            commands += intent.command is not None
            chair.hear(intent)
    state = chair.state
    return RunResult(
        arrived,
        there_s if arrived else limit_s,
        commands,
        truth.collisions,
        state.forced_stops,
        truth.distance_m,
        chair.base.room,
        np.array(trace),
        state.reason.code if state.reason else state.motion,
        planning_s=chair.planning_s,
    )


def _zones_alone(simulator: SimulatorSettings) -> Site | None:
    """Return the map without its places, if it has zones: a chair that steers needs no other."""
    site = Site.load(simulator.map) if simulator.map else None
    if not (site and site.zones):
        return None
    site.places = {}
    return site


def _pass_time(chair: SimulatedChair, channel: Channel, wish: Command | None) -> Sequence[Intent]:
    for _ in range(TICKS_PER_SAMPLE):
        chair.tick()
    return channel(wish, chair.now_s)
