"""Self-paced evidence accumulation: from a stream of class scores to the odd command."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_decoding.cued.parts import steps_in
from bci_wheelchair_decoding.cued.settings import CuedSettings
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import REST, Command


def log_odds(scores: Floats) -> Floats:
    """Return each class's log-odds against all the others, along the last axis."""
    count = scores.shape[-1]
    others = np.where(np.eye(count, dtype=bool), -np.inf, scores[..., None, :])
    return scores - np.logaddexp.reduce(others, axis=-1)


class Accumulator:
    """Issues a command once its log-odds, averaged over `hold_s`, pass a threshold.

    Nothing older than `hold_s` counts, so the EEG behind a command has a known age.
    """

    def __init__(self, classes: Sequence[str], settings: CuedSettings) -> None:
        self._commands = {i: Command(name) for i, name in enumerate(classes) if name != REST}
        self.hold_steps = steps_in(settings.hold_s)
        self._refractory_steps = steps_in(settings.refractory_s)
        self._recent: deque[Floats] = deque(maxlen=self.hold_steps)
        self._last_command: Command | None = None
        self._waiting_steps = 0

    def step(
        self, scores: Floats | None, threshold: float
    ) -> tuple[Command | None, dict[Command, float]]:
        """Take a step's class scores, if any; return the command, and the evidence for each."""
        self._waiting_steps -= 1
        if scores is None:
            self._recent.clear()
            return None, {}
        self._recent.append(log_odds(scores))
        if len(self._recent) < self.hold_steps:
            return None, {}
        levels = (np.add.reduce(self._recent) / self.hold_steps).tolist()
        evidence = {c: _nearness(levels[i], threshold) for i, c in self._commands.items()}
        best = max(self._commands, key=levels.__getitem__)
        command = self._commands[best]
        resting = self._waiting_steps > 0 and command is self._last_command
        if resting or not levels[best] >= threshold:
            return None, evidence
        self._last_command, self._waiting_steps = command, self._refractory_steps
        return command, evidence


def _nearness(level: float, threshold: float) -> float:
    """Return a command's probability as a share of the probability that it needs."""
    return min(1.0, (1 + math.tanh(level / 2)) / (1 + math.tanh(threshold / 2)))
