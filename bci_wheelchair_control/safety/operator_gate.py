"""Limiting the chair by the rider's Quality of Operating and fatigue."""

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.settings import OperatorLimits

SCORE_TIMEOUT_S = 2.5
"""Scores come once a second, so this lets one go missing."""
HEARTBEAT_TIMEOUT_S = 0.35


class OperatorGate:
    """Rising fatigue warns, then slows, then stops; low QoO stops. Unvalidated scores only slow."""

    def __init__(self, limits: OperatorLimits) -> None:
        self._limits = limits
        remedy = "Check the headset, and that the operator node is running."
        self._qoo, self._fatigue, self._heartbeat = (
            Watchdog("the monitor of the rider's state", remedy) for _ in range(3)
        )
        self._low_qoo = self._tiring = self._tired = self._too_tired = False

    def on_qoo(self, qoo: float, now_s: float) -> None:
        """Take a new Quality of Operating."""
        if self._accept(self._qoo, qoo, now_s):
            self._low_qoo = qoo < self._limits.qoo_low + self._low_qoo * self._limits.hysteresis

    def on_fatigue(self, fatigue: float, now_s: float) -> None:
        """Take a new fatigue score."""
        limits = self._limits
        if self._accept(self._fatigue, fatigue, now_s):
            self._tiring = fatigue >= limits.fatigue_warn - self._tiring * limits.hysteresis
            self._tired = fatigue >= limits.fatigue_slow - self._tired * limits.hysteresis
            self._too_tired = fatigue >= limits.fatigue_stop - self._too_tired * limits.hysteresis

    def on_heartbeat(self, now_s: float) -> None:
        """Note that the operator node lives. It says so often, so its death shows early."""
        self._heartbeat.feed(now_s, age_s=0.0, timeout_s=HEARTBEAT_TIMEOUT_S)

    def cause(self, now_s: float) -> Reason | None:
        """Return why the rider may not drive, if they may not."""
        if self._too_tired and self._limits.fatigue_can_stop:
            return reasons.TOO_TIRED
        if self._low_qoo and self._limits.qoo_can_stop:
            return reasons.LOW_QOO
        if not self._limits.required:
            return None
        if self._heartbeat.is_silent(now_s):
            return self._heartbeat.cause(now_s)
        return self._qoo.cause(now_s) or self._fatigue.cause(now_s)

    @property
    def warning(self) -> Reason | None:
        """What the rider should know while they may still drive."""
        if self._tired:
            return reasons.TIRED
        if self._low_qoo:
            return reasons.LOW_QOO
        return reasons.TIRING if self._tiring else None

    @property
    def speed_factor(self) -> float:
        """The fraction of the usual speed that is allowed."""
        return self._limits.slow_factor if self._tired or self._low_qoo else 1.0

    @staticmethod
    def _accept(watchdog: Watchdog, score: float, now_s: float) -> bool:
        if not 0 <= score <= 1:
            watchdog.reject(now_s + SCORE_TIMEOUT_S)
            return False
        return watchdog.feed(now_s, age_s=0.0, timeout_s=SCORE_TIMEOUT_S)
