"""Ranking methods on the same held-out trials, and testing whether the order is more than luck."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_bringup.evaluation.metrics import holm, mcnemar, score_trials
from bci_wheelchair_bringup.evaluation.self_paced import SELF_PACED_KEYS
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_decoding.registry import DECODERS, SCORERS
from bci_wheelchair_decoding.training import method_to_train, train
from bci_wheelchair_interfaces.arrays import Booleans
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.recording import Recording
from bci_wheelchair_interfaces.settings import parameters

SIGNIFICANCE = 0.05

_SHOWN_KEYS = ("window_s", *SELF_PACED_KEYS, "speed_error")


@dataclass(frozen=True)
class Entry:
    """One method's held-out scores."""

    method: str
    validated: bool
    accuracy: float
    accuracy_interval: tuple[float, float] | None
    kappa: float | None
    others: Mapping[str, float | None]


@dataclass(frozen=True)
class PairedTest:
    """McNemar's test between two methods, of which `better` is ranked higher."""

    better: str
    worse: str
    difference: float
    p_value: float
    corrected_p_value: float
    """By Holm's method, over every pair: the winner was not chosen beforehand."""


@dataclass(frozen=True)
class Comparison:
    """Everything that `compare` prints and its report shows."""

    paradigm: str
    recordings: list[str]
    ranking: list[Entry]
    """Best first."""
    tests: list[PairedTest]
    """Empty unless every method reports its held-out trials one by one."""
    trials: int | None
    chance: float | None
    held_out: str | None
    skipped: Mapping[str, str]
    """The methods that refused these recordings, and why."""
    synthetic: bool

    def against_best(self, method: str) -> float | None:
        """Return the corrected p-value of a method's distance from the first."""
        pair = (self.ranking[0].method, method)
        return next((t.corrected_p_value for t in self.tests if (t.better, t.worse) == pair), None)

    @property
    def verdict(self) -> str:
        """What the ranking is worth, in one sentence."""
        best, *others = (entry.method for entry in self.ranking)
        if not others:
            return f"only {best} could be trained"
        if not self.tests:
            return f"{best} ranks first; these methods give no single trials to test that on"
        level = [name for name in others if (self.against_best(name) or 0) >= SIGNIFICANCE]
        if level:
            return f"{best} ranks first, but its lead over {', '.join(level)} could be luck"
        return f"{best} ranks first, and beats every other method by more than luck"

    def as_json(self) -> dict[str, Any]:
        """Return every score and test."""
        values = dataclasses.asdict(self)
        for entry in values["ranking"]:
            entry |= entry.pop("others")
        return {**values, "verdict": self.verdict}


def compare(
    paradigm: str,
    recordings: Sequence[Recording],
    request: TrainingRequest,
    methods: Sequence[str] = (),
) -> Comparison:
    """Cross-validate the named methods, or all of the paradigm's, as `train` does."""
    names = list(dict.fromkeys(methods or (SCORERS if paradigm in SCORERS else DECODERS)[paradigm]))
    settings = _share_settings(paradigm, names, request.settings)
    checked = [check_quality(recording) for recording in recordings]
    validations: dict[str, Validation] = {}
    skipped: dict[str, str] = {}

    def progress(fraction: float) -> None:
        request.progress((len(validations) + len(skipped) + fraction) / len(names))

    for name in names:
        own = dataclasses.replace(request, settings=settings[name], progress=progress)
        try:
            validation = train(method_to_train(paradigm, name), checked, own).validation
            if validation.scores.get("accuracy") is None:
                raise InputError(f"{name} has no held-out accuracy: {validation.summary}")
            validations[name] = validation
        except InputError as error:
            skipped[name] = str(error)
    if not validations:
        raise InputError(skipped[names[0]])
    shared = _shared_trials(list(validations.values()))
    results = {name: _entry(name, own, shared) for name, own in validations.items()}
    ranking = sorted((entry for entry, _ in results.values()), key=lambda entry: -entry.accuracy)
    first = validations[ranking[0].method].scores
    return Comparison(
        paradigm,
        [recording.name for recording in recordings],
        ranking,
        _paired_tests({e.method: results[e.method][1] for e in ranking}) if shared else [],
        len(shared) or None,
        first.get("chance"),
        first.get("held_out"),
        skipped,
        any(recording.synthetic for recording in recordings),
    )


def _share_settings(
    paradigm: str, names: Sequence[str], values: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """Give each method the settings that it has, and refuse one that none has."""
    shares, known = {}, set()
    for name in names:
        settings_type = method_to_train(paradigm, name).settings_type
        own = {parameter.name for parameter in parameters(settings_type)}
        shares[name] = {key: value for key, value in values.items() if key in own}
        known |= own
    for key in values.keys() - known:
        raise InputError(f"unknown setting '{key}': {suggest(key, known)}")
    return shares


def _shared_trials(validations: Sequence[Validation]) -> list[int]:
    """Return the trials that every method scored; a fault on one method's channel drops some."""
    scored = [set(own.scores.get("by_trial", {}).get("index", ())) for own in validations]
    return sorted(set.intersection(*scored))


def _entry(name: str, validation: Validation, shared: list[int]) -> tuple[Entry, Booleans]:
    """Return a method's scores, and whether it got each shared trial right."""
    stored = validation.scores
    others = {
        key: value
        for key, value in stored.items()
        if key.startswith(_SHOWN_KEYS) and isinstance(value, int | float | None)
    }
    if not shared:
        entry = Entry(name, validation.passed, stored["accuracy"], None, None, others)
        return entry, np.empty(0, bool)
    held_out = stored["by_trial"]
    row_of = {trial: row for row, trial in enumerate(held_out["index"])}
    rows = [row_of[trial] for trial in shared]
    targets, probabilities = (np.array(held_out[key])[rows] for key in ("target", "probabilities"))
    scores = score_trials(stored["classes"], targets, probabilities)
    entry = Entry(
        name, validation.passed, scores.accuracy, scores.accuracy_interval, scores.kappa, others
    )
    return entry, probabilities.argmax(axis=1) == targets


def _paired_tests(right: Mapping[str, Booleans]) -> list[PairedTest]:
    pairs = list(itertools.combinations(right, 2))
    p_values = [mcnemar(right[better], right[worse]) for better, worse in pairs]
    return [
        PairedTest(better, worse, float(right[better].mean() - right[worse].mean()), p, corrected)
        for (better, worse), p, corrected in zip(pairs, p_values, holm(p_values), strict=True)
    ]
