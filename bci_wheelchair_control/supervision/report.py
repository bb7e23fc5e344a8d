"""Reading the supervisor out as a `ChairState`."""

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.messages.menu import MenuView
from bci_wheelchair_control.messages.state import (
    ChairState,
    Effect,
    GoalStatus,
    Localization,
    Mode,
)
from bci_wheelchair_control.supervision.supervisor import Supervisor
from bci_wheelchair_interfaces.commands import Command


def state_of(supervisor: Supervisor, now_s: float) -> ChairState:
    """Return the state after the latest step."""
    motion, mode, park = supervisor.motion, supervisor.mode, supervisor.park
    driver, localization, goals = motion.driver, motion.progress.localization, supervisor.goals
    if localization is Localization.LOCATED and driver.cause(now_s):
        localization = Localization.SEARCHING  # a planner that is silent vouches for nothing
    menu = supervisor.menu.view(goals.active.place if goals.active else "", _notice(supervisor))
    is_parked = supervisor.modes.is_parked
    is_driven = mode in (Mode.STEERING, Mode.HAND) or motion.caution == reasons.DOUBTFUL_FLOOR
    caution = motion.caution if is_driven else None
    doing = driver.state
    if driver.is_still and any(motion.velocity):  # it is still slowing down
        doing = "cruising" if motion.velocity.linear_m_s else "turning"
    return ChairState(
        mode=mode,
        motion="hand" if mode is Mode.HAND else doing,
        reason=_reason(supervisor),
        inhibits=supervisor.inhibits,
        warnings=(
            *supervisor.guards.warnings(mode, motion.progress),
            *filter(None, [motion.response.warning, caution]),
        ),
        localization=localization,
        goal=goals.recent[-1] if goals.recent else None,
        goals=goals.recent,
        last_command=supervisor.last_command,
        effects=_effects(supervisor, menu, now_s),
        menu=menu,
        is_parked=is_parked,
        wake=park.sequence[park.done :] if is_parked else (),
        wake_done=park.done,
        taken=driver.taken,
        next_turn=driver.next_turn,
        needs_command=not driver.is_still and now_s > motion.reminder_s,
        needs_reset=mode is Mode.EMERGENCY_STOP or supervisor.guards.has_wheel_fault,
        forced_stops=motion.forced_stops,
    )


def _reason(supervisor: Supervisor) -> Reason | None:
    motion, mode = supervisor.motion, supervisor.mode
    if supervisor.inhibits:
        return supervisor.inhibits[0]
    if mode is Mode.HAND or motion.is_moving:
        return motion.last_stop
    return reasons.PARKED if mode is Mode.PARKED else motion.last_stop or reasons.WAITING


def _notice(supervisor: Supervisor) -> str:
    """Return what the menu says above its question."""
    trouble, trip = supervisor.motion.progress.trouble, supervisor.goals.last_trip
    if trouble:
        return f"{trouble.text}."
    if not (trip and supervisor.is_where_trip_ended):
        return ""
    if trip.status is GoalStatus.SUCCEEDED:
        return f"Arrived at {trip.place}." if trip.place else "Arrived."
    return f"{trip.text}." if trip.reason == "no_route" else ""


def _effects(supervisor: Supervisor, menu: MenuView, now_s: float) -> dict[Command, Effect]:
    mode, park, is_moving = supervisor.mode, supervisor.park, supervisor.motion.is_moving
    effects: dict[Command, Effect] = dict.fromkeys(Command, "none")
    if supervisor.menu.stops_on_any_command and is_moving:
        return dict.fromkeys(Command, "stop")
    if supervisor.menu.lets_steer and not (
        supervisor.inhibits or supervisor.guards.is_unfit_to_steer
    ):
        effects = dict.fromkeys(Command, "move")
        effects[Command.FASTER] = "faster" if is_moving else "none"
    effects[Command.STOP] = "stop"
    if supervisor.is_deaf:
        return effects
    if supervisor.menu.opens_on_stop(now_s):
        effects[Command.STOP] = "menu"
    if mode is Mode.PARKED and menu.phase != "waking":
        effects |= dict.fromkeys(park.sequence[park.done : park.done + 1], "wake")
    return effects | {option.command: "answer" for option in menu.options if option.command}
