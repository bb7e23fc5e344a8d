"""The measures of a drive and of its trips. docs/guides/studies.md defines each."""

import bisect
import dataclasses
import datetime
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci_wheelchair_bringup.study.cue_scores import cue_scores
from bci_wheelchair_bringup.study.history import UNFINISHED, Leg
from bci_wheelchair_bringup.study.log import ROLLING_S, DriveLog
from bci_wheelchair_bringup.study.shortest import shortest_ways_m
from bci_wheelchair_control.core import reasons
from bci_wheelchair_interfaces import marks, topics

ANSWER_S = 1.5
"""The chair says within this long whether it took a command."""
SAME_MOMENT_S = 0.05
_LISTS = ("commands", "stops", "trips")


@dataclass(frozen=True)
class Stop:
    """The end of a motion. Times count from the start of the drive."""

    time_s: float
    clock: str
    reason: str
    text: str
    remedy: str
    forced: bool
    """Whether the chair stopped of its own accord, for safety."""


@dataclass(frozen=True)
class GivenCommand:
    """What the decoder gave, and what the chair made of it."""

    time_s: float
    time: float
    """Seconds into the EEG, as `drive` and `decode` print it."""
    command: str
    accepted: bool | None
    """None if the bag does not say."""
    reason: str = ""


@dataclass(frozen=True)
class Trip:
    """A goal of the chair's, or a trial that an experimenter marked. None is not known."""

    place: str
    status: str
    reason: str
    intended_place: str
    start_s: float
    clock: str
    choosing_s: float | None
    driving_s: float
    distance_m: float | None
    shortest_m: float | None
    path_ratio: float | None
    commands_given: int
    commands_taken: int | None
    commands_refused: int | None
    marked_false_commands: int | None
    stops: int
    forced_stops: int
    closest_m: float | None
    rms_jerk_m_s3: float | None
    mean_fatigue: float | None
    mean_qoo: float | None


class DriveReport:
    """Works the measures out of a log.

    Args:
        log: The drive.
        labels: Which command each cue stands for, beside those that the bag's models name.
    """

    def __init__(self, log: DriveLog, labels: Mapping[str, str]) -> None:
        self.log, self.info = log, log.bag.info
        self.seconds = log.end_s - log.start_s
        self.stops, self.commands = list(self._stops()), list(self._commands())
        self._moving_s = self._spans_s("is_moving")
        legs = self._legs()
        shortest_m = shortest_ways_m(log, [leg for leg, _ in legs])
        self.trips = [self._trip(*own, way_m) for own, way_m in zip(legs, shortest_m, strict=True)]
        self.cues = cue_scores(log, labels)
        self.totals = {
            "distance_m": log.track.distance_m(log.start_s, log.end_s),
            "seconds": self.seconds,
            "moving_s": sum(end - start for start, end in self._moving_s),
            "parked_s": sum(end - start for start, end in self._spans_s("is_parked")),
            **self._measures(-math.inf, log.start_s, log.end_s),
            "collisions": log.collisions,
        }

    def clock(self, time_s: float) -> str:
        """Return a ROS time by the clock on the wall. An old bag goes by this computer's zone."""
        moment = datetime.datetime.fromtimestamp(min(time_s, 1e11), datetime.timezone.utc)
        offset = datetime.timedelta(seconds=max(-86_000, min(self.info.utc_offset_s, 86_000)))
        zone = datetime.timezone(offset) if self.info.package_version else None
        return moment.astimezone(zone).isoformat(timespec="seconds")

    @property
    def lacks(self) -> list[str]:
        """What the bag cannot tell, in sentences."""
        log, is_old = self.log, not self.info.package_version
        is_mapped = log.floor and log.track.is_on_map
        found = {
            "It does not say who rode, or which version, settings and models made it.": is_old,
            "It does not say which commands the chair took.": not log.history.has_states,
            "It has no geometry, which the closest approach and the shortest way need: "
            "give --geometry.": not log.geometry,
            "It has no odometry, so there is no path, distance or jerk.": not log.track,
            "It has no map and pose, so the path is by odometry, which drifts.": not is_mapped,
            "It has no trips: no goal was given, and no trial was marked.": not self.trips,
            "It has no cues for commands, so hits and false commands are not known.": not self.cues,
            "It has no fatigue or QoO.": not any(log.scores.values()),
        }
        return [sentence for sentence, holds in found.items() if holds]

    def as_json(self) -> dict[str, Any]:
        """Return every measure."""
        info = self.info
        return {
            "bag": self.log.bag.name,
            "rider": info.rider,
            "condition": info.condition,
            "version": info.package_version or None,
            "start": self.clock(self.log.start_s),
            "synthetic_eeg": self.log.is_synthetic,
            **self.totals,
            **{name: [*map(dataclasses.asdict, getattr(self, name))] for name in _LISTS},
            "cues": self.cues,
            "lacks": self.lacks,
            "damage": self.log.bag.damage,
        }

    def _stops(self) -> Iterator[Stop]:
        log = self.log
        arrivals_s = [
            leg.end_s or 0 for leg in log.history.legs.values() if leg.status == "succeeded"
        ]
        for before, now in itertools.pairwise(log.history.moments):
            if before.is_moving and not now.is_moving:
                is_forced = now.forced_stops > before.forced_stops
                is_forced &= now.reason not in ("rider_stop", "no_way", "shut_down")
                told = now.reason, now.text, now.remedy
                if any(abs(now.time_s - time_s) < ROLLING_S / 2 for time_s in arrivals_s):
                    told, is_forced = (reasons.ARRIVED.code, reasons.ARRIVED.text, ""), False
                elif now.reason == reasons.WAITING.code:
                    told = "done", "The chair has done what it was asked", ""
                yield Stop(now.time_s - log.start_s, self.clock(now.time_s), *told, is_forced)

    def _commands(self) -> Iterator[GivenCommand]:
        answers, first = self.log.history.answers, 0
        for time_s, stream_s, name in self.log.commands:
            first = max(first, bisect.bisect(answers, time_s - SAME_MOMENT_S, key=lambda a: a[0]))
            last = bisect.bisect(answers, time_s + ANSWER_S, key=lambda answer: answer[0])
            found = next((n for n in range(first, last) if answers[n][1].command == name), None)
            told: tuple[bool | None, str] = None, ""
            if found is not None:
                told, first = (answers[found][1].accepted, answers[found][1].reason), found + 1
            yield GivenCommand(time_s - self.log.start_s, round(stream_s, 6), name, *told)

    def _spans_s(self, flag: str) -> list[tuple[float, float]]:
        log, moments = self.log, self.log.history.moments
        times_s = [max(own.time_s, log.start_s) for own in moments]
        spans_s = zip(moments, itertools.pairwise([*times_s, log.end_s]), strict=True)
        return [span_s for moment, span_s in spans_s if getattr(moment, flag)]

    def _legs(self) -> list[tuple[Leg, str]]:
        """Return each trip with its intended place. A trial is one if it holds no goal."""
        log = self.log
        legs, trials = [dataclasses.replace(leg) for leg in log.history.legs.values()], []
        intended = [""] * len(legs)
        starts = [(time_s, own.place) for time_s, own in log.marks if own.kind == marks.START]
        for (start_s, place), (next_s, _) in itertools.pairwise([*starts, (math.inf, "")]):
            ends = [(t, m) for t, m in log.marks if m.kind == marks.GOAL and start_s <= t < next_s]
            end_s, place = (ends[0][0], place or ends[0][1].place) if ends else (next_s, place)
            inside = [n for n, leg in enumerate(legs) if start_s <= leg.start_s < end_s]
            for number in inside:
                intended[number], asked_s = place, legs[number].asked_s
                legs[number].asked_s = asked_s and max(asked_s, start_s)
            if not inside and (ends or end_s - start_s > ROLLING_S):  # or it was a double tap
                status = "succeeded" if ends else "aborted" if end_s < math.inf else UNFINISHED
                trials.append((Leg(place, start_s, None, min(end_s, log.end_s), status), place))
        return sorted([*zip(legs, intended, strict=True), *trials], key=lambda own: own[0].start_s)

    def _trip(self, leg: Leg, intended: str, shortest_m: float | None) -> Trip:
        log, end_s = self.log, leg.end_s or self.log.end_s
        asked_s = leg.asked_s and min(max(leg.asked_s, log.start_s), leg.start_s)
        distance_m = log.track.distance_m(leg.start_s, end_s)
        has_arrived = leg.status == "succeeded"
        own_s = leg.start_s - log.start_s, end_s - log.start_s + ROLLING_S / 2
        return Trip(
            leg.place,
            leg.status,
            "" if has_arrived else leg.reason,
            intended,
            own_s[0],
            self.clock(leg.start_s),
            asked_s and leg.start_s - asked_s,
            end_s - leg.start_s,
            distance_m,
            shortest_m,
            distance_m / shortest_m if has_arrived and distance_m and shortest_m else None,
            stops=sum(
                own_s[0] < s.time_s <= own_s[1] and s.reason != "arrived" for s in self.stops
            ),
            **self._measures(asked_s or leg.start_s, leg.start_s, end_s),
        )

    def _measures(self, asked_s: float, start_s: float, end_s: float) -> dict[str, Any]:
        """Return what a trip and a whole drive both have. Commands count from `asked_s`."""
        log, zero_s, last_s = self.log, self.log.start_s, end_s + SAME_MOMENT_S
        answers = [
            own.accepted for own in self.commands if asked_s <= own.time_s + zero_s <= last_s
        ]
        is_told = log.history.has_states
        false_s = [time_s for time_s, mark in log.marks if mark.kind == marks.FALSE]
        moving_s = [
            (max(a, start_s), min(b, end_s)) for a, b in self._moving_s if a < end_s and b > start_s
        ]
        gaps_m = _between(log.gaps, start_s, end_s + ROLLING_S)
        fatigue, qoo = (
            _between(log.scores[n], asked_s, end_s) for n in (topics.FATIGUE, topics.QOO)
        )
        stops_s = [stop.time_s + zero_s for stop in self.stops if stop.forced]
        return {
            "commands_given": len(answers),
            "commands_taken": answers.count(True) if is_told else None,
            "commands_refused": answers.count(False) if is_told else None,
            "marked_false_commands": sum(asked_s <= t <= last_s for t in false_s)
            if log.marks
            else None,
            "forced_stops": sum(start_s < t <= end_s + ROLLING_S / 2 for t in stops_s),
            "closest_m": float(gaps_m.min()) if len(gaps_m) else None,
            "rms_jerk_m_s3": log.track.rms_jerk_m_s3(moving_s),
            "mean_fatigue": float(fatigue.mean()) if len(fatigue) else None,
            "mean_qoo": float(qoo.mean()) if len(qoo) else None,
        }


def _between(flat: Any, start_s: float, end_s: float) -> Any:
    times_s, values = np.reshape(flat, (-1, 2)).T
    return values[(times_s >= start_s) & (times_s <= end_s)]
