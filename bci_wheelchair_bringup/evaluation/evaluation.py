"""Scoring models against the cues of recordings: trial by trial, and self-paced."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_bringup.evaluation.cautions import evaluation_warnings, model_warnings
from bci_wheelchair_bringup.evaluation.metrics import (
    TrialScores,
    bits_per_trial,
    mcnemar,
    proportion_interval,
    score_trials,
)
from bci_wheelchair_bringup.evaluation.self_paced import SELF_PACED_KEYS, Replay, replay, summarise
from bci_wheelchair_decoding.cued.audit import first_answer
from bci_wheelchair_decoding.cued.method import TrialMethod, was_trained_on
from bci_wheelchair_decoding.cued.scoring import Tally
from bci_wheelchair_decoding.cued.settings import LONGEST_WINDOW_S
from bci_wheelchair_decoding.cued.trials import (
    Cue,
    find_cues,
    ordered_classes,
    refuse_shared_trials,
    require_events,
)
from bci_wheelchair_decoding.cued.verdict import judge
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.registry import find_method, is_plugin
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

WINDOWS_S = (1.0, 2.0, 3.0, LONGEST_WINDOW_S)


@dataclass(frozen=True)
class WindowScores:
    """Trials classified by the window that ends with each."""

    window_s: float
    scores: TrialScores
    command_accuracy: float
    """Among the commands alone if there are several, since rest is often easier to tell."""
    command_chance: float
    p_value: float
    """How often guessing would reach `command_accuracy`."""
    trial_s: float | None = None
    """The mean time from a cue to its answer."""

    @property
    def itr_bits_per_min(self) -> float | None:
        """Wolpaw's rate. It assumes equally likely classes, so it takes the balanced accuracy."""
        classes = int(np.count_nonzero(np.sum(self.scores.confusion, axis=1)))
        bits = bits_per_trial(classes, self.scores.balanced_accuracy)
        return 60 * bits / self.trial_s if self.trial_s else None


@dataclass(frozen=True)
class ModelScores:
    """One model's part in an evaluation."""

    model: Model
    main: WindowScores | None = None
    """None if the model does not classify trials, or the recordings have none for it."""
    by_window: list[WindowScores] = field(default_factory=list)
    right: Mapping[tuple[int, float], bool] = field(default_factory=dict)
    """Whether `main` got each trial right, by its recording's number and its onset."""


@dataclass(frozen=True)
class Evaluation:
    """Everything that `evaluate` prints and a report shows."""

    models: list[ModelScores]
    self_paced: Mapping[str, float | None]
    """Of all the models together, as they would drive."""
    synthetic: bool
    replays: list[Replay] = field(default_factory=list)
    trained_on: list[str] = field(default_factory=list)
    """The recordings that hold trials which a model learnt from."""
    warnings: list[str] = field(default_factory=list)

    @property
    def first(self) -> ModelScores:
        """The first model that has trial scores, if any has."""
        return next((own for own in self.models if own.main), self.models[0])

    def by_recording(self) -> list[dict[str, Any]]:
        """Return each recording's accuracy, by that model, and its self-paced scores."""
        rows = []
        for number, own in enumerate(self.replays):
            right = [is_right for key, is_right in self.first.right.items() if key[0] == number]
            scores = {
                "trials": len(right),
                "accuracy": sum(right) / len(right) if right else None,
                "accuracy_interval": proportion_interval(sum(right), len(right)) if right else None,
            }
            rows.append({"recording": own.name, **scores, **summarise([own])})
        return rows

    def against(self, other: "Evaluation") -> dict[str, Any]:
        """Return McNemar's test between two evaluations, on the trials that both scored."""
        shared = sorted(self.first.right.keys() & other.first.right.keys())
        ours, theirs = (
            np.array([e.first.right[key] for key in shared], bool) for e in (self, other)
        )
        return {
            "trials": len(shared),
            "difference": float(ours.mean() - theirs.mean()) if shared else None,
            "p_value": mcnemar(ours, theirs) if shared else None,
        }

    def as_json(self) -> dict[str, Any]:
        """Return every score; those of the first model that has trial scores are at the top too."""
        return {
            **_trial_json(self.first),
            **self.self_paced,
            "models": [
                {
                    "paradigm": own.model.paradigm,
                    "method": own.model.method,
                    "validated": own.model.validation.passed,
                    "fit_for": own.model.validation.fit_for,
                    **_trial_json(own),
                }
                for own in self.models
            ],
            "by_recording": self.by_recording(),
            "recordings": [own.name for own in self.replays],
            "trained_on": self.trained_on,
            "synthetic": self.synthetic,
            "warnings": self.warnings,
        }


def evaluate(
    recordings: Sequence[Recording],
    models: Sequence[Model],
    labels: Mapping[str, str],
    *,
    decoders: Sequence[str] = (),
    window_s: float | None = None,
    progress: Callable[[float], None] = lambda _fraction: None,
) -> Evaluation:
    """Score models, and decoders that need none, on at least one recording."""
    if window_s is not None and not WINDOWS_S[0] <= window_s <= WINDOWS_S[-1]:
        raise InputError(f"the window must be {WINDOWS_S[0]:g} to {WINDOWS_S[-1]:g} s")
    ordered_classes(labels.values())
    require_events(recordings, labels)
    replays, checked = [], []
    for done, recording in enumerate(recordings):
        progress(0.3 * done / len(recordings))
        pipeline = Pipeline(models, decoders)
        if window_s is not None:
            pipeline.request_window(window_s)
        checked.append(check_quality(recording))
        replays.append(replay(checked[-1], pipeline, find_cues(recording, labels)))
    running = pipeline.models
    refuse_shared_trials(recordings, [own.cues for own in replays], running[0].channels[0])
    scored: list[ModelScores] = []

    def model_progress(fraction: float) -> None:
        progress(0.3 + 0.7 * (len(scored) + fraction) / len(running))

    for model in running:
        scored.append(_score_model(model, checked, labels, window_s, model_progress))
    trained_on = [r.name for r in recordings if any(_learnt_from(m, r) for m in models)]
    synthetic = any(recording.synthetic for recording in recordings)
    found = Evaluation(scored, summarise(replays), synthetic, replays, trained_on)
    return dataclasses.replace(found, warnings=evaluation_warnings(found, labels))


def from_validation(model: Model) -> Evaluation:
    """Return the held-out scores that training stored in a model."""
    stored, main = model.validation.scores, None
    if "by_trial" in stored:
        held_out = stored["by_trial"]
        targets, probabilities = np.array(held_out["target"]), np.array(held_out["probabilities"])
        main = _score_window(stored["classes"], targets, probabilities, stored.get("window_s", 0.0))
    self_paced = {key: stored.get(key) for key in (*SELF_PACED_KEYS, *Tally().counts())}
    warnings = model_warnings(model, synthetic_eeg=model.synthetic)
    return Evaluation([ModelScores(model, main)], self_paced, model.synthetic, warnings=warnings)


def _score_model(
    model: Model,
    recordings: Sequence[Recording],
    labels: Mapping[str, str],
    window_s: float | None,
    progress: Callable[[float], None],
) -> ModelScores:
    method = find_method(model.paradigm, model.method)
    if not isinstance(method, TrialMethod):
        return _score_plugin(model, recordings, labels) if is_plugin(method) else ModelScores(model)
    learnt = list(model.settings["classes"])
    classes = [name for name in learnt if name in labels.values()]
    if len(classes) < 2:
        return ModelScores(model)
    known = {event: name for event, name in labels.items() if name in classes}
    main_s = round(window_s or model.settings["window_s"], 1)
    lengths_s = sorted({*WINDOWS_S, main_s})
    found, right = {}, {}
    for done, length_s in enumerate(lengths_s):
        progress(done / len(lengths_s))
        parts = [method.trial_probabilities(model, own, known, length_s) for own in recordings]
        columns = [learnt.index(name) for name in classes]
        shares = np.concatenate([part.probabilities for part in parts])[:, columns]
        readable = shares.sum(axis=1) > 0  # a flat window can give NaN
        trials = [(number, cue) for number, part in enumerate(parts) for cue in part.cues]
        trials = [trial for trial, keep in zip(trials, readable, strict=True) if keep]
        cues = [cue for _, cue in trials]
        if len({cue.label for cue in cues}) > 1:
            targets = np.array([classes.index(cue.label) for cue in cues])
            probabilities = shares[readable] / shares[readable].sum(axis=1, keepdims=True)
            trial_s = float(np.mean([max(cue.duration_s, length_s) for cue in cues]))
            found[length_s] = _score_window(classes, targets, probabilities, length_s, trial_s)
            right[length_s] = _right(trials, targets, probabilities)
    return ModelScores(model, found.get(main_s), list(found.values()), right.get(main_s, {}))


def _score_plugin(
    model: Model, recordings: Sequence[Recording], labels: Mapping[str, str]
) -> ModelScores:
    """Score a decoder that classifies no trials by the first command that it gives in each."""
    classes = ordered_classes(labels.values())
    replays = [replay(own, Pipeline([model]), find_cues(own, labels)) for own in recordings]
    trials = [(number, cue) for number, own in enumerate(replays) for cue in own.cues]
    if len({cue.label for _, cue in trials}) < 2:
        return ModelScores(model)
    targets = np.array([classes.index(cue.label) for _, cue in trials])
    answers = np.array([first_answer(cue, replays[n].commands, classes) for n, cue in trials])
    trial_s = float(np.mean([cue.duration_s for _, cue in trials]))
    main = _score_window(classes, targets, answers, trial_s, trial_s)
    return ModelScores(model, main, [main], _right(trials, targets, answers))


def _right(
    trials: Sequence[tuple[int, Cue]], targets: Integers, probabilities: Floats
) -> dict[tuple[int, float], bool]:
    keys = [(number, cue.onset_s) for number, cue in trials]
    return dict(zip(keys, (probabilities.argmax(axis=1) == targets).tolist(), strict=True))


def _score_window(
    classes: Sequence[str],
    targets: Integers,
    probabilities: Floats,
    window_s: float,
    trial_s: float | None = None,
) -> WindowScores:
    tested = judge(classes, targets, probabilities, {}).scores
    return WindowScores(
        window_s,
        score_trials(classes, targets, probabilities),
        tested["command_accuracy"],
        tested["command_chance"],
        tested["p_value"],
        trial_s,
    )


def _learnt_from(model: Model, recording: Recording) -> bool:
    return was_trained_on(model, recording, {event.name: "" for event in recording.events})


def _trial_json(own: ModelScores) -> dict[str, Any]:
    main = own.main
    names = [member.name for member in dataclasses.fields(TrialScores)]
    extras = [member.name for member in dataclasses.fields(WindowScores) if member.name != "scores"]
    return {
        **(dataclasses.asdict(main.scores) if main else dict.fromkeys(names)),
        **{name: getattr(main, name, None) for name in (*extras, "itr_bits_per_min")},
        "by_window": [
            {
                "window_s": window.window_s,
                "trials": window.scores.trials,
                "accuracy": window.scores.accuracy,
                "accuracy_interval": window.scores.accuracy_interval,
            }
            for window in own.by_window
        ],
    }
