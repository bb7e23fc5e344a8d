"""All that a simulated rider learns from the chair: what its screen shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.menu import MenuView
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import Command


@dataclass(frozen=True, eq=False)
class Screen:
    """The rider's view. A path has shape (points, 3): x, y and yaw in `base_link`."""

    status: Mapping[str, str]
    """The values of the control node's status."""
    ways: Mapping[Command, Floats] = field(default_factory=dict)
    plan: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """The way that the chair has taken."""
    menu: MenuView = field(default_factory=MenuView)

    @property
    def state(self) -> str:
        """What the chair says that it is doing."""
        return self.status["state"]

    @property
    def is_standing(self) -> bool:
        """Whether the chair is carrying out no command."""
        return self.state not in ("cruising", "turning", "hand") and not len(self.plan)

    @property
    def is_parked(self) -> bool:
        """Whether the chair takes no command until it is woken."""
        return self.wakes_by is not None

    @property
    def wakes_by(self) -> Command | None:
        """The next command of the sequence that wakes a parked chair."""
        first = self.status.get("wake", "").partition(",")[0]
        return Command(first) if first else None

    @property
    def ready(self) -> bool:
        """Whether the chair would take a command."""
        return self.status["ready"] == "true"

    @property
    def reminds(self) -> bool:
        """Whether the chair asks for a command to keep going."""
        return self.status["needs_command"] == "true"


class Rider(Protocol):
    """Someone who knows the room, feels where the chair is, and reads its screen."""

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        """Return the command that the rider is trying to give now, or None to rest."""
