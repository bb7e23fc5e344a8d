"""From chunks of EEG to the rider's two scores, once a second."""

import math
import statistics
from collections import deque
from typing import NamedTuple

from bci_wheelchair_decoding.feed import Feed, Step, StepCutter
from bci_wheelchair_decoding.method import STEP_S, Scorer
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.operator.clean import Splicer
from bci_wheelchair_decoding.operator.fatigue import baseline
from bci_wheelchair_decoding.operator.settings import OperatorSettings
from bci_wheelchair_decoding.registry import SCORERS
from bci_wheelchair_interfaces.eeg import EegChunk, Origin
from bci_wheelchair_interfaces.errors import InputError

HEURISTIC, VALIDATED, UNVALIDATED = "heuristic", "validated", "unvalidated"

_LEAST_CLEAN_SHARE = 0.2


class Update(NamedTuple):
    """Both scores, 0 to 1. One is None at the very start, and while its EEG is persistently bad."""

    time_s: float
    qoo: float | None
    fatigue: float | None


class OperatorMonitor:
    """Scores one stream. It keeps the stream's time, so without EEG there are no updates.

    With no fatigue model, the stream's first minute is the alert baseline. With no QoO model, QoO
    is one minus fatigue.
    """

    def __init__(
        self,
        fatigue_model: Model | None = None,
        qoo_model: Model | None = None,
        settings: OperatorSettings | None = None,
    ) -> None:
        self._models = {"fatigue": fatigue_model, "qoo": qoo_model}
        for score, model in self._models.items():
            if model and model.paradigm != score:
                raise InputError(
                    f"{score}_model must be a {score} model, not a {model.paradigm} one"
                )
        self._settings = settings or OperatorSettings()
        self._stream: tuple[tuple[str, ...], float, Origin] | None = None
        self._lanes: dict[str, list[_Lane]] = {"fatigue": [], "qoo": []}
        self._second: int | None = None

    def kind(self, score: str) -> str:
        """Return what `fatigue` or `qoo` is worth: heuristic, validated or unvalidated."""
        model = self._models[score]
        if model is None or model.method == baseline.NAME:
            return HEURISTIC
        misplaced = model.synthetic and not (self._stream and self._stream[2] is Origin.SYNTHETIC)
        return VALIDATED if model.validation.passed and not misplaced else UNVALIDATED

    @property
    def learning(self) -> bool:
        """Whether the alert baseline is still being learnt."""
        scorers = (lane.scorer for lane in self._lanes["fatigue"])
        learnt = any(isinstance(s, baseline.BaselineScorer) and not s.learning for s in scorers)
        return self._models["fatigue"] is None and not learnt

    def fault(self, score: str) -> str:
        """Return why a score is withheld; empty if it is not, or only for want of context."""
        lanes = self._lanes[score] or self._lanes["fatigue"]
        return "" if not lanes or any(lane.usable for lane in lanes) else lanes[0].fault

    def push(self, chunk: EegChunk) -> list[Update]:
        """Return an update for each second that the chunk completes.

        Raises `InputError` if a model does not fit the stream; a later stream may still fit.
        """
        if self._stream != (chunk.channels, chunk.rate_hz, chunk.origin):
            self._connect(chunk)
        updates = []
        for step in self._cutter.push(chunk):
            for lanes in self._lanes.values():
                for lane in lanes:
                    lane.take(step)
            # A step ends on the last whole sample before its time.
            second = math.floor((step.end_index + 1) / chunk.rate_hz)
            if self._second not in (None, second):
                updates.append(self._update(step.end_index / chunk.rate_hz))
            self._second = second
        return updates

    def _connect(self, chunk: EegChunk) -> None:
        self._stream = None
        fatigue, qoo = self._models["fatigue"], self._models["qoo"]
        fatigue = fatigue or baseline.learning_model(chunk, self._settings.channels)
        # One loose electrode must not silence a score that the others can give.
        parts = baseline.by_electrode(fatigue) if fatigue.method == baseline.NAME else [fatigue]
        hold_s = self._settings.hold_s
        self._lanes = {
            "fatigue": [_Lane(part, chunk, hold_s) for part in parts],
            "qoo": [_Lane(qoo, chunk, hold_s)] if qoo else [],
        }
        self._cutter = StepCutter(chunk.rate_hz)
        self._second = None
        self._stream = chunk.channels, chunk.rate_hz, chunk.origin

    def _update(self, time_s: float) -> Update:
        fatigue = self._score("fatigue")
        if self._lanes["qoo"]:
            return Update(time_s, self._score("qoo"), fatigue)
        return Update(time_s, None if fatigue is None else 1 - fatigue, fatigue)

    def _score(self, name: str) -> float | None:
        scores = [lane.scorer.score() for lane in self._lanes[name] if lane.usable]
        known = [score for score in scores if score is not None and math.isfinite(score)]
        return statistics.median(known) if known else None


class _Lane:
    """One scorer on one stream. It gets the clean steps alone, and keeps its context over a cut."""

    def __init__(self, model: Model, chunk: EegChunk, hold_s: float) -> None:
        method = SCORERS[model.paradigm][model.method]
        self.scorer: Scorer = method.start(model)
        self.fault = ""
        """The latest fault, which may have passed."""
        lowest_rate_hz = method.lowest_rate_hz(model)
        self._feed = Feed(model.channels, model.rate_hz, chunk, lowest_rate_hz=lowest_rate_hz)
        self._splicer = Splicer(model.channels)
        self._clean: deque[bool] = deque(maxlen=round(hold_s / STEP_S))

    @property
    def usable(self) -> bool:
        return sum(self._clean) >= _LEAST_CLEAN_SHARE * len(self._clean)

    def take(self, step: Step) -> None:
        samples_uv = self._splicer.take(self._feed.take(step))
        self._clean.append(not self._splicer.fault)
        self.fault = self._splicer.fault or self.fault
        if samples_uv is not None:
            self.scorer.push(samples_uv)
