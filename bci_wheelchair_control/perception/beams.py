"""What one scan shows, once its driver's habits and the scanner's mount are taken out."""

import math
from typing import NamedTuple

import numpy as np

from bci_wheelchair_control.core.plane import Points
from bci_wheelchair_interfaces.arrays import Booleans, Floats, Integers


class Beams(NamedTuple):
    """A fan of beams in the body's frame."""

    origin: complex
    """Where the scanner sits."""
    angles_rad: Floats
    """Evenly spaced and ascending, over at most a full turn."""
    clear_m: Floats
    """How far along each beam the floor was seen to be clear. Always finite; 0 is unseen."""
    hit: Booleans
    """Whether the beam met a surface at `clear_m`."""

    def surfaces(self) -> Points:
        """Return the points that were hit."""
        return self.origin + self.clear_m[self.hit] * np.exp(1j * self.angles_rad[self.hit])

    def nearest(self, bearings_rad: Floats) -> tuple[Integers, Booleans]:
        """Return the beam nearest to each bearing, and whether that beam saw anything there."""
        count, first_rad = len(self.angles_rad), self.angles_rad[0]
        step_rad = (self.angles_rad[-1] - first_rad) / (count - 1) if count > 1 else 1e-3
        beam = ((bearings_rad + (step_rad / 2 - first_rad)) % math.tau / step_rad).astype(np.intp)
        is_in_fan = beam < count
        beam = np.minimum(beam, count - 1)
        return beam, is_in_fan & (self.clear_m[beam] > 0)
