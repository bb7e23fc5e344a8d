"""What comes between a command and the wheels of a real chair: delay, friction and casters."""

import cmath
from collections import deque

from bci_wheelchair_control.geometry import Body, Wheels
from bci_wheelchair_simulation.settings import SimulatorSettings

TRAIL_TRACKS = 0.1
"""How far a caster's wheel trails behind its pivot: about 6 cm on a wheelchair."""
TOPPLE = 0.05
"""A caster that is pushed straight backwards soon falls to one side."""


class Motors:
    """Delays each command, drops what is too weak to turn a wheel, and adds the casters' kick."""

    def __init__(self, settings: SimulatorSettings, body: Body) -> None:
        self._settings, self._body = settings, body
        self._waiting: deque[tuple[float, Wheels]] = deque()
        self._due = Wheels()
        self._caster = 1 + 0j
        """The direction in which the casters roll, in the body's frame."""

    def speeds_rad_s(self, asked: Wheels, now_s: float, step_s: float) -> Wheels:
        """Take a command, and return what the wheels try to do from now on."""
        settings, body = self._settings, self._body
        self._waiting.append((now_s + settings.command_delay_s, asked))
        while self._waiting and self._waiting[0][0] <= now_s + 1e-9:
            _, self._due = self._waiting.popleft()
        least_rad_s = settings.dead_band_m_s / body.wheel_radius_m - 1e-9
        left, right = (speed if abs(speed) >= least_rad_s else 0.0 for speed in self._due)
        linear_m_s, angular_rad_s = body.velocity(Wheels(left, right))
        sweep_m_s = complex(linear_m_s, angular_rad_s * body.front_m)
        if not (settings.caster_kick and sweep_m_s):
            return Wheels(left, right)
        # A caster that lies across its path swivels round, and drags the chair aside meanwhile.
        slant = sweep_m_s / self._caster
        across = slant.imag + TOPPLE * min(slant.real, 0.0)
        swivel_rad = across * step_s / (TRAIL_TRACKS * body.track_m)
        error_rad = abs(cmath.phase(slant))
        self._caster *= cmath.rect(1, max(-error_rad, min(error_rad, swivel_rad)))
        kick_rad_s = settings.caster_kick * across / body.wheel_radius_m
        return Wheels(left + kick_rad_s, right - kick_rad_s)
