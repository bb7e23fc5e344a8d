"""The default, a heuristic: how far theta over beta has risen above the rider's alert baseline."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bci_wheelchair_decoding.classifiers import Stored
from bci_wheelchair_decoding.method import Method, Scorer, TrainingRequest
from bci_wheelchair_decoding.model import Arrays, Model, Validation
from bci_wheelchair_decoding.motor_imagery.montage import watches_eyes
from bci_wheelchair_decoding.operator import electrodes
from bci_wheelchair_decoding.operator.clean import clean_signal
from bci_wheelchair_decoding.operator.fatigue.context import CONTEXT_S, Windows, recent_mean
from bci_wheelchair_decoding.operator.fatigue.examples import Examples, collect_examples
from bci_wheelchair_decoding.operator.fatigue.features import slowing
from bci_wheelchair_decoding.operator.fatigue.labels import ALERT, read_labels
from bci_wheelchair_decoding.operator.fatigue.validation import held_out_scores, split
from bci_wheelchair_decoding.signal.windows import History
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording
from bci_wheelchair_interfaces.settings import Settings, load_settings, setting

NAME = "baseline"
ELECTRODES = 4
SHORTEST_BASELINE_S = 40

_WINDOWS_PER_S = 2
_FULL_TRUST_S = 10
_STEEPNESS = 3.0
_MAX_LOG_ODDS = 30.0
_FOREHEAD_WARNING = "on the forehead alone, much blinking or a relaxed brow can read as fatigue"


@dataclass(frozen=True, kw_only=True)
class BaselineSettings(Settings):
    """Settings of the default fatigue score."""

    baseline_s: float = setting(
        60.0,
        unit="s",
        low=SHORTEST_BASELINE_S,
        high=3600.0,
        doc="how much of the start of each unlabelled recording is taken as alert",
    )
    midpoint_ratio: float = setting(
        2.0, low=1.2, high=10.0, doc="the rise of theta over beta that scores 0.5"
    )


class BaselineScorer(Scorer):
    """Given no baseline, it learns one from the start of the stream, and scores meanwhile."""

    def __init__(self, samples: int, settings: BaselineSettings, baseline: Floats | None) -> None:
        self._settings = settings
        self._windows = Windows(samples, -(-samples // _WINDOWS_PER_S))
        self._context = _WINDOWS_PER_S * CONTEXT_S - 1
        self._slowing = History(self._context)
        self._baseline: Floats = np.zeros(1) if baseline is None else baseline
        self._to_learn = round(_WINDOWS_PER_S * settings.baseline_s) - 1 if baseline is None else 0
        self._learnt = 0

    @property
    def learning(self) -> bool:
        """Whether the baseline is still changing."""
        return self._learnt < self._to_learn

    def push(self, block_uv: Floats) -> None:
        for window in self._windows.push(block_uv):
            value = slowing(window)
            self._slowing.extend(value[None])
            if self.learning:
                self._learnt += 1
                self._baseline = self._baseline + (value - self._baseline) / self._learnt

    def score(self) -> float | None:
        if not len(self._slowing):
            return None
        rises = recent_mean(self._slowing.latest(self._context)) - self._baseline
        # A second or two says little, so at first the score stays near the baseline's.
        rises *= min(1.0, len(self._slowing) / (_WINDOWS_PER_S * _FULL_TRUST_S))
        scores = np.sort(_fatigue(rises, self._settings))
        return float(scores[len(scores) // 2] + scores[(len(scores) - 1) // 2]) / 2


class Baseline(Method[Scorer]):
    """Needs no labels and is never validated. Given both states, it reports how it ranks them."""

    settings_type: ClassVar[type[Settings]] = BaselineSettings

    def train(self, recordings: Sequence[Recording], request: TrainingRequest) -> Model:
        if not recordings:
            raise InputError("give a recording with a minute of the rider alert, eyes open")
        settings = load_settings(BaselineSettings, request.settings)
        names = request.channels or _best(electrodes.shared_channels(recordings))
        channels = electrodes.checked_channels(names, recordings[0].channels)
        rate_hz = electrodes.checked_rate_hz(min(own.rate_hz for own in recordings))
        if request.labels or request.table:
            examples = collect_examples(
                recordings, read_labels(recordings, request), channels, rate_hz
            )
            values = slowing(examples.windows)
            alert, fault = values[examples.targets == ALERT], examples.fault
            scores = _scores(examples, values, settings) if examples.holds_both_states else {}
        else:
            alert, fault = _first_minutes(recordings, channels, rate_hz, settings)
            scores = {}
        if len(alert) < SHORTEST_BASELINE_S:
            cause = f": {fault}" if fault else ""
            raise InputError(
                f"a baseline needs a minute of alert EEG, at least {SHORTEST_BASELINE_S} s of it "
                f"clean, and there are {len(alert)} s{cause}"
            )
        request.progress(1.0)
        summary = (
            f"a heuristic, which compares theta over beta with {len(alert)} s of alert EEG; "
            "it warns and slows, and by itself never locks the rider out"
        )
        scores |= {"heuristic": True, "baseline_s": len(alert)}
        model = _model(channels, rate_hz, settings, {"baseline": alert.mean(axis=0)})
        return dataclasses.replace(
            model, validation=Validation(False, summary, scores), labels=dict(request.labels)
        )

    def start(self, model: Model) -> Scorer:
        baseline = (
            Stored(model.arrays).floats("baseline", len(model.channels)) if model.arrays else None
        )
        samples = round(electrodes.checked_rate_hz(model.rate_hz))
        return BaselineScorer(samples, load_settings(BaselineSettings, model.settings), baseline)

    def lowest_rate_hz(self, model: Model) -> float:  # noqa: ARG002
        return electrodes.LOWEST_RATE_HZ


def learning_model(stream: EegChunk, asked: Sequence[str] = ()) -> Model:
    """Return a model that takes the first minute of a stream as its baseline."""
    names = asked or _best(electrodes.eeg_channels(stream.channels))
    if not names:
        raise InputError(f"the rider's state needs raw EEG, not {', '.join(stream.channels)}")
    channels = electrodes.checked_channels(names, stream.channels)
    return _model(channels, electrodes.checked_rate_hz(stream.rate_hz), BaselineSettings(), {})


def by_electrode(model: Model) -> list[Model]:
    """Return a model for each electrode. The median of their scores is the whole model's score."""
    return [
        dataclasses.replace(
            model, channels=(name,), arrays={k: a[i : i + 1] for k, a in model.arrays.items()}
        )
        for i, name in enumerate(model.channels)
    ]


def _best(channels: Sequence[str]) -> list[str]:
    return electrodes.by_merit(channels)[:ELECTRODES]


def _model(
    channels: tuple[str, ...], rate_hz: float, settings: BaselineSettings, arrays: Arrays
) -> Model:
    validation = Validation(False, "a heuristic", {"heuristic": True})
    values = dataclasses.asdict(settings)
    warning = _FOREHEAD_WARNING if all(map(watches_eyes, channels)) else ""
    return Model(
        "fatigue",
        NAME,
        channels,
        rate_hz,
        validation,
        settings=values,
        arrays=arrays,
        warning=warning,
    )


def _fatigue(rises: Floats, settings: BaselineSettings) -> Floats:
    """Return r³ / (r³ + midpoint³), where each rise is the logarithm of the ratio r."""
    log_odds = _STEEPNESS * (rises - np.log(settings.midpoint_ratio))
    return 1 / (1 + np.exp(np.minimum(-log_odds, _MAX_LOG_ODDS)))


def _first_minutes(
    recordings: Sequence[Recording],
    channels: tuple[str, ...],
    rate_hz: float,
    settings: BaselineSettings,
) -> tuple[Floats, str]:
    """Return the slowing in each clean second of the baselines, and any fault that cost some."""
    signals = [clean_signal(recording, channels, rate_hz) for recording in recordings]
    size, values = round(rate_hz), []
    for signal in signals:
        seconds = min(round(settings.baseline_s), len(signal.samples_uv) // size)
        values.append(slowing(signal.samples_uv[: seconds * size].reshape(-1, size, len(channels))))
    return np.concatenate(values), max(signal.fault for signal in signals)


def _scores(examples: Examples, values: Floats, settings: BaselineSettings) -> dict[str, object]:
    """Score each fold against the alert seconds of the others."""
    folds = split(examples)
    rises = np.empty_like(values)
    for training, held_out in folds.pairs:
        rises[held_out] = values[held_out] - values[training & (examples.targets == ALERT)].mean(0)
    fatigue, live = (np.median(_fatigue(r, settings), axis=1) for r in (rises, folds.smooth(rises)))
    return held_out_scores(examples, folds, fatigue, live)


METHOD = Baseline()
