"""How the base answers its commands: late, and not at all to the smallest. Both are made up for.

What was declared is checked at each start from rest, and a base that is slower is taken as found.
"""

import math
import statistics
from collections import deque

from bci_wheelchair_control.core.plane import compose, position, relative, wrap
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Body, Pose, Velocity, Wheels
from bci_wheelchair_control.settings import MAX_DELAY_S, USUAL_DELAY_S, SafetySettings

LATER_S = 0.15
"""A delay that is no more than this over the declared one may be the jitter of messages."""
STARTS_KEPT, HEADINGS_KEPT = 3, 5
BRISK_S = 0.7
"""A start that takes longer to ask for `MARK` may be within the dead band, and tells no delay."""
UNMOVED_S = 0.6
MAX_DEAD_BAND = 0.2
"""Of the top speed. Wheels that stand at more than this are blocked."""
DEAD_BAND_STEP = 1.5
PULSE_S = 0.06
"""No more travel than one pulse is ever owed, or made in advance."""
# In tracks, the distance between the wheels.
MARK = 0.05
NOISE = 0.004


class BaseResponse:
    """Call `note` in every step, with the velocity that has been in force since the last."""

    def __init__(self, body: Body, limits: SafetySettings) -> None:
        self._body, self._limits = body, limits
        self.delay_s, self.dead_band_m_s = limits.base_delay_s, limits.dead_band_m_s
        self._sent: deque[tuple[float, float, Velocity]] = deque()
        """The end, the length and the velocity of each recent step."""
        self._delays_s: deque[float] = deque(maxlen=STARTS_KEPT)
        self._headings: deque[tuple[float, float]] = deque(maxlen=HEADINGS_KEPT)
        self._rest: Pose | None = None
        self._still = (Pose(), 0.0, 0.0)
        """Where the chair last moved to, for how long it has been asked since, and how fast."""
        self._asked_m = self._moved_s = self._began_s = self._marked_s = 0.0
        self._owed_m, self._pulsed = Wheels(), (Wheels(), -math.inf)

    @property
    def extra_delay_s(self) -> float:
        """What the margins do not allow for."""
        return max(0.0, self.delay_s - USUAL_DELAY_S)

    @property
    def turning_rad_s(self) -> float:
        """How fast the chair truly turns, by odometry."""
        if len(self._headings) < 2:
            return 0.0
        (first_s, first_rad), (last_s, last_rad) = self._headings[0], self._headings[-1]
        return wrap(last_rad - first_rad) / (last_s - first_s)

    @property
    def warning(self) -> Reason | None:
        """That the base is slower than the settings say."""
        limits, remedy = self._limits, "Run 'bci-wheelchair doctor --measure-base'."
        if self.delay_s > limits.base_delay_s:
            return Reason("slow_base", "The wheels follow later than the settings say", remedy)
        if self.dead_band_m_s > limits.dead_band_m_s:
            return Reason("slow_base", "The wheels ignore speeds that the settings allow", remedy)
        return None

    def note(self, velocity: Velocity, pose: Pose | None, now_s: float, step_s: float) -> None:
        """Take that velocity, and odometry's pose, or None if that cannot be trusted."""
        if step_s:
            self._sent.append((now_s, step_s, velocity))
        while self._sent and now_s - self._sent[0][0] >= MAX_DELAY_S:
            self._sent.popleft()
        if pose is None:
            self._rest = None
            return
        if step_s > PULSE_S / 2:
            self._headings.append((now_s, pose.yaw_rad))
        self._watch_dead_band(velocity, pose, now_s, step_s)
        if not any(velocity):
            is_settled = now_s - self._moved_s > UNMOVED_S and not any(
                any(v) for *_, v in self._sent
            )
            self._rest, self._asked_m, self._began_s = pose if is_settled else None, 0.0, now_s
        elif self._rest:
            self._time_start(velocity, self._rim_m(pose, self._rest), now_s, step_s)

    def in_flight(self, now_s: float, lead_s: float = 0.0) -> Pose:
        """Return the motion that is commanded and not yet begun, as a Smith predictor does.

        With `lead_s`, add what the change of velocity in that time will make over so long again.
        """
        pose, from_s, first = Pose(), now_s - self.extra_delay_s, None
        for end_s, step_s, velocity in self._sent:
            if (span_s := min(step_s, end_s - from_s)) > 0:
                first = first or velocity
                pose = compose(pose, Pose(velocity[0] * span_s, 0.0, velocity[1] * span_s))
        if first is None:
            return pose
        linear, angular = (lead_s * (a - b) for a, b in zip(self._sent[-1][2], first, strict=True))
        return compose(pose, Pose(linear, 0.0, angular))

    def pulsed(self, velocity: Velocity, now_s: float) -> Velocity:
        """Return what to send: a wheel within the dead band gets pulses of the right mean speed."""
        if not (self.dead_band_m_s and any(velocity)):
            self._owed_m, self._pulsed = Wheels(), (Wheels(), -math.inf)
            return velocity
        body, least_m_s, (last, last_s) = self._body, self.dead_band_m_s, self._pulsed
        wanted = Wheels(*(speed * body.wheel_radius_m for speed in body.wheel_speeds(velocity)))
        step_s, most_m = min(now_s - last_s, PULSE_S), least_m_s * PULSE_S
        sent, owed = [], []
        for speed_m_s, was_m_s, owed_m in zip(wanted, last, self._owed_m, strict=True):
            owed_m = max(-most_m, min(most_m, owed_m + (speed_m_s - was_m_s) * step_s))
            is_weak, is_due = abs(speed_m_s) < least_m_s, owed_m * speed_m_s > 0
            sent.append(math.copysign(least_m_s * is_due, speed_m_s) if is_weak else speed_m_s)
            owed.append(owed_m if is_weak else 0.0)
        self._owed_m, self._pulsed = Wheels(*owed), (Wheels(*sent), now_s)
        return body.velocity(Wheels(*(speed_m_s / body.wheel_radius_m for speed_m_s in sent)))

    def _time_start(self, velocity: Velocity, moved_m: float, now_s: float, step_s: float) -> None:
        """Time how long after the commands the wheels pass a mark."""
        mark_m = MARK * self._body.track_m
        if self._asked_m < mark_m:
            self._marked_s = now_s
        self._asked_m += self._rim_m(Pose(velocity[0] * step_s, 0, velocity[1] * step_s), Pose())
        if moved_m >= mark_m:
            self._rest = None
            if self._marked_s - self._began_s <= BRISK_S:
                self._delays_s.append(now_s - self._marked_s)
                found_s, declared_s = (
                    statistics.median_low(self._delays_s),
                    self._limits.base_delay_s,
                )
                is_later = found_s > declared_s + LATER_S
                self.delay_s = min(found_s, MAX_DELAY_S) if is_later else declared_s

    def _watch_dead_band(self, velocity: Velocity, pose: Pose, now_s: float, step_s: float) -> None:
        """Raise the dead band while wheels that are asked to creep do not turn."""
        there, waited_s, top_m_s = self._still
        speed_m_s = abs(velocity.linear_m_s) + abs(velocity.angular_rad_s) * self._body.track_m / 2
        if self._rim_m(pose, there) > NOISE * self._body.track_m:
            there, self._moved_s = pose, now_s
        if there is pose or not speed_m_s:
            self._still = there, 0.0, 0.0
            return
        self._still = there, waited_s + step_s, max(top_m_s, speed_m_s, self.dead_band_m_s)
        is_telling = speed_m_s * UNMOVED_S > 2 * NOISE * self._body.track_m
        most_m_s = MAX_DEAD_BAND * self._limits.max_speed_m_s
        if waited_s > self.delay_s + UNMOVED_S and is_telling and top_m_s < most_m_s:
            self.dead_band_m_s = max(self.dead_band_m_s, min(DEAD_BAND_STEP * top_m_s, most_m_s))
            self._still = there, 0.0, 0.0

    def _rim_m(self, pose: Pose, since: Pose) -> float:
        moved = relative(pose, since)
        return abs(position(moved)) + abs(moved.yaw_rad) * self._body.track_m / 2
