"""Whether a STOP was really obeyed: control has to answer, and the wheels have to stand still."""

import math
from collections import deque
from typing import NamedTuple

from bci_wheelchair_control.core.plane import position, wrap
from bci_wheelchair_control.geometry import Pose

ANSWER_S = 1.0
BRAKING_S = 2.5
STILL_M, STILL_RAD, STILL_FOR_S = 0.004, 0.02, 0.4
"""Judged by where the wheels are over a while, since one sample of their speed is mostly noise."""
SILENT_S = 1.0

_STATUS_LAG_S = 1.0
_HARDWARE = "Use the hardware stop now."


class Outcome(NamedTuple):
    """What has come of a STOP."""

    phase: str
    """`waiting`, `obeyed` or `failed`."""
    text: str


NOT_DRIVING = Outcome("obeyed", "Paused, with the lights out. No chair is being driven.")


class StopCheck:
    """Follows one STOP from the press until the latch is released."""

    def __init__(self) -> None:
        self._asked_s: float | None = None
        self._answered_s: float | None = None
        self._poses: deque[tuple[float, Pose]] = deque()
        self._stood_still = False

    @property
    def is_unanswered(self) -> bool:
        """Whether control has yet to hear it, so that it must be sent again."""
        return self._asked_s is not None and self._answered_s is None

    def ask(self, now_s: float) -> None:
        """Take a press. Pressing again and again must not put off the news of a failure."""
        if self._asked_s is None or self._stood_still:
            self.clear()
            self._asked_s = now_s

    def clear(self) -> None:
        """Forget the STOP."""
        self._asked_s = self._answered_s = None
        self._poses.clear()
        self._stood_still = False

    def on_answer(self, now_s: float) -> None:
        """Take control's word that it has latched."""
        if self.is_unanswered:
            self._answered_s = now_s

    def on_pose(self, pose: Pose, now_s: float) -> None:
        """Take odometry."""
        poses = self._poses
        if self._answered_s is None:
            return
        poses.append((now_s, pose))
        while len(poses) > 1 and now_s - poses[1][0] >= STILL_FOR_S:
            poses.popleft()
        # Once they have stood, it takes a clear movement to undo that.
        slack = 3 if self._stood_still else 1
        self._stood_still = now_s - poses[0][0] >= STILL_FOR_S and all(
            abs(position(pose) - position(then)) < slack * STILL_M
            and abs(wrap(pose.yaw_rad - then.yaw_rad)) < slack * STILL_RAD
            for _, then in poses
        )

    def on_latch(self, now_s: float, *, engaged: bool) -> None:
        """Take control's status, which shows a release made anywhere."""
        if not engaged and now_s - (self._answered_s or math.inf) > _STATUS_LAG_S:
            self.clear()

    def outcome(self, now_s: float) -> Outcome | None:
        """Return how things stand; None if there is no STOP."""
        if self._asked_s is None:
            return None
        if self._answered_s is None:
            if now_s - self._asked_s < ANSWER_S:
                return Outcome("waiting", "Stopping…")
            return Outcome("failed", f"STOP was NOT obeyed: the chair does not answer. {_HARDWARE}")
        is_heard = bool(self._poses) and now_s - self._poses[-1][0] < SILENT_S
        if self._stood_still and is_heard:
            return Outcome("obeyed", "STOP was obeyed: the wheels stand still.")
        if now_s - self._answered_s < BRAKING_S:
            return Outcome("waiting", "Braking…")
        if is_heard:
            return Outcome("failed", f"STOP was NOT obeyed: the wheels still turn. {_HARDWARE}")
        return Outcome("failed", f"STOP is NOT confirmed: the wheels do not report. {_HARDWARE}")
