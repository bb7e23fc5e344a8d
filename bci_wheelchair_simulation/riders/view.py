"""All that a simulated rider learns from the chair: what its screen shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command


@dataclass(frozen=True, eq=False)
class Screen:
    """The rider's view. A path has shape (points, 3): x, y and yaw in `base_link`."""

    chair: ChairState
    ways: Mapping[Command, Floats] = field(default_factory=dict)
    plan: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """The way that the chair has taken."""

    @property
    def reason(self) -> str:
        """The code of why the chair stands still."""
        return self.chair.reason.code if self.chair.reason else ""

    @property
    def is_standing(self) -> bool:
        """Whether the chair is carrying out no command."""
        return self.chair.motion == "stopped" and not len(self.plan)

    @property
    def wakes_by(self) -> Command | None:
        """The next command of the sequence that wakes a parked chair."""
        return next(iter(self.chair.wake), None)


class Rider(Protocol):
    """Someone who knows the room, feels where the chair is, and reads its screen."""

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        """Return the command that the rider is trying to give now, or None to rest."""
