"""Turning what the simulated rider wants into what they do: attend, or make a blink gesture."""

import math

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.plane import compose, position
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_interfaces.codes import target_name
from bci_wheelchair_interfaces.commands import REST, Command
from bci_wheelchair_simulation.riders.blinks import gesture_s
from bci_wheelchair_simulation.riders.choosing import Errand
from bci_wheelchair_simulation.riders.settings import RiderSettings
from bci_wheelchair_simulation.riders.steering import SteeringRider
from bci_wheelchair_simulation.riders.unassisted import UnassistedRider
from bci_wheelchair_simulation.riders.view import Rider, Screen
from bci_wheelchair_simulation.worlds.rays import Obstacles

GESTURE_S = {Command.FORWARD: 9.0, Command.STOP: 3.5}
"""How long a blink gesture is given to take effect before it is made again."""
LOCKED_OUT_S = 2.0
SETTLE_S = 1.0

_UNFIT = (reasons.TOO_TIRED.code, reasons.LOW_QOO.code)
_TURNS = (Command.LEFT, Command.RIGHT)


class Performer:
    """Steers by the demo's paradigm, and starts and stops by blinks."""

    def __init__(self, settings: RiderSettings) -> None:
        self._settings = settings
        self._room = room = settings.load()
        self._obstacles = Obstacles(room)
        geometry, delay_s = load_geometry(settings.geometry), gesture_s(Command.STOP)
        body = geometry.body
        self._rider: Rider
        if settings.assisted and geometry.lidars:
            commands = {*GESTURE_S, *(() if settings.paradigm == "attention" else _TURNS)}
            self._rider = SteeringRider(room, body, commands, stop_delay_s=delay_s)
        else:
            self._rider = UnassistedRider(
                room, body, turn_deg=settings.turn_deg, stop_delay_s=delay_s
            )
        if settings.place:
            self._rider = Errand(room, settings.place, self._rider)
        self._started_s: float | None = None
        self._cued_s = -math.inf
        self._fit_s = self._there_s = math.inf
        self._has_sped_up = False
        self.cue = REST
        self.outcome = ""
        """`arrived`, `locked_out` or `gave_up`, once the drive is over."""

    def act(self, pose: Pose, screen: Screen, now_s: float) -> str | None:
        """Return a new cue for the simulated headset, if there is one."""
        if not self._settings.knows_true_pose:
            pose = compose(self._room.start, pose)
        self._judge(pose, screen, now_s)
        wish = self._rider.wish(pose, screen, now_s)
        if self._settings.paradigm == "attention" and wish not in GESTURE_S:
            # Attention cannot steer and has to stay high. Once under way, the rider speeds up.
            if screen.chair.motion != "cruising" or self._has_sped_up:
                return None
            wish, self._has_sped_up = Command.FASTER, True
        return self._perform(wish, now_s)

    def _judge(self, pose: Pose, screen: Screen, now_s: float) -> None:
        self._started_s = self._started_s or now_s
        if screen.reason not in _UNFIT:
            self._fit_s = now_s
        is_done = screen.chair.is_parked if self._settings.place else screen.is_standing
        is_there = is_done and self._obstacles.has_arrived(self._room, position(pose))
        self._there_s = min(self._there_s, now_s) if is_there else math.inf
        if now_s - self._there_s >= SETTLE_S:
            self.outcome = "arrived"
        elif now_s - self._fit_s > LOCKED_OUT_S:
            self.outcome = "locked_out"
        elif now_s - self._started_s > self._settings.give_up_s:
            self.outcome = "gave_up"

    def _perform(self, wish: Command | None, now_s: float) -> str | None:
        target = self._rider.target if isinstance(self._rider, Errand) else None
        cue = str(wish or REST) if target is None else target_name(target)
        allowed_s = GESTURE_S.get(wish, math.inf) if wish else math.inf
        if cue == self.cue and now_s - self._cued_s < allowed_s:
            return None
        self.cue, self._cued_s = cue, now_s
        return cue
