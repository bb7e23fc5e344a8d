"""The warnings that go with an evaluation."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from bci_wheelchair_decoding.cued.method import TrialMethod
from bci_wheelchair_decoding.fitness import fitness_in_words
from bci_wheelchair_decoding.model import STEERING, Model
from bci_wheelchair_decoding.registry import find_method

if TYPE_CHECKING:
    from bci_wheelchair_bringup.evaluation.evaluation import Evaluation, ModelScores


def evaluation_warnings(found: "Evaluation", labels: Mapping[str, str]) -> list[str]:
    """Return all that makes these scores less than they seem."""
    warnings = [
        f"{name} was in the training data, so these scores are too good: use another recording"
        for name in found.trained_on
    ]
    for own in found.models:
        warnings += model_warnings(own.model, synthetic_eeg=found.synthetic)
        warnings += _label_warnings(own, found, labels)
    return warnings + [
        f"no motion command for {own.faulty_s:.1f} s of {own.name}: {own.commonest_fault}"
        for own in found.replays
        if own.faulty_s >= 1
    ]


def model_warnings(model: Model, *, synthetic_eeg: bool) -> list[str]:
    """Return what is doubtful about a model."""
    warnings = [model.warning] if model.warning else []
    if not model.validation.passed:
        warnings.append(f"the {model.paradigm} model is not validated: {model.validation.summary}")
    elif STEERING not in model.validation.fit_for:
        warnings.append(f"the {model.paradigm} model is {fitness_in_words(model)}")
    if model.synthetic and not synthetic_eeg:
        warnings.append(f"the {model.paradigm} model was trained on synthetic EEG")
    return warnings


def _label_warnings(
    own: "ModelScores", found: "Evaluation", labels: Mapping[str, str]
) -> list[str]:
    model = own.model
    warnings = [
        f"'{event}' is {name} here, but was {model.labels[event]} in training"
        for event, name in labels.items()
        if model.labels.get(event, name) != name
    ]
    if not isinstance(find_method(model.paradigm, model.method), TrialMethod):
        return warnings
    whose = f"the {model.paradigm} model's"
    if not own.main:
        known = ", ".join(model.settings["classes"])
        return [*warnings, f"no trial scores: they need two of {whose} classes ({known})"]
    classes = own.main.scores.classes
    if unknown := sorted(set(labels.values()) - set(classes)):
        warnings.append(
            f"{whose} trial scores leave out {', '.join(unknown)}: it has no such class"
        )
    if unlabelled := sorted(set(model.settings["classes"]) - set(classes)):
        warnings.append(f"{whose} trial scores rule out {', '.join(unlabelled)}: it has no label")
    cued = sum(cue.label in classes for replayed in found.replays for cue in replayed.cues)
    if missing := cued - own.main.scores.trials:
        warnings.append(f"{missing} of {cued} trials have no whole window of EEG, and are left out")
    return warnings
