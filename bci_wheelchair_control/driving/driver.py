"""What the supervisor asks of whatever turns the rider's commands into velocities."""

import math
from abc import ABC, abstractmethod

from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.messages.state import Motion
from bci_wheelchair_control.perception.costmap import Obstacles
from bci_wheelchair_control.safety.filter import Filtered
from bci_wheelchair_control.settings import MotionSettings, SafetySettings
from bci_wheelchair_interfaces.commands import Command


class Driver(ABC):
    """It only proposes: the supervisor picks the commands that count, and the filter has a veto."""

    def __init__(self, motion: MotionSettings, limits: SafetySettings) -> None:
        self._motion, self._limits = motion, limits
        self._cruise_m_s = min(motion.cruise_speed_m_s, limits.max_speed_m_s)
        self.speed_m_s = self._cruise_m_s
        self.max_travel_m = math.inf
        """How far one command may move the chair."""
        self.can_turn = True
        self.next_turn: Command | None = None
        self.taken: Command | None = None

    @property
    @abstractmethod
    def state(self) -> Motion:
        """What it is doing."""

    @property
    def is_still(self) -> bool:
        """Whether nothing is asked for."""
        return self.state == "stopped"

    @abstractmethod
    def obey(self, command: Command, now_s: float, eeg_from_s: float) -> Reason | None:
        """Take `forward`, `left`, `right` or `back`, or return why not."""

    @abstractmethod
    def velocity(self, sent: Velocity, obstacles: Obstacles, now_s: float) -> Velocity:
        """Return the velocity that is wanted, given the last one that went to the base."""

    @abstractmethod
    def review(self, filtered: Filtered, now_s: float) -> Reason | None:
        """See what the filter made of that velocity, and return any reason to stop."""

    def cause(self, now_s: float) -> Reason | None:  # noqa: ARG002
        """Return why it cannot drive at all, if it cannot."""
        return None

    def speed_up(self) -> None:
        """Add a step of speed to a chair that is moving."""
        if not self.is_still:
            faster_m_s = self.speed_m_s + self._motion.faster_step_m_s
            self.speed_m_s = min(faster_m_s, self._limits.max_speed_m_s)

    def halt(self) -> None:
        """Forget everything that was asked for."""
        self.speed_m_s, self.next_turn, self.taken = self._cruise_m_s, None, None
