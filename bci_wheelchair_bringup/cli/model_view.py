"""A model in words, as `train` and `info` print it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bci_wheelchair_bringup.cli import output
from bci_wheelchair_decoding.model import Model


def has_failed(model: Model) -> bool:
    """Tell a model that failed its test from a heuristic, which had nothing to be tested on."""
    return not model.validation.passed and not model.validation.scores.get("heuristic")


def _gives_commands(model: Model) -> bool:
    from bci_wheelchair_decoding.registry import SCORERS

    return model.paradigm not in SCORERS


def as_json(model: Model, path: Path) -> dict[str, Any]:
    """Return all but a model's arrays."""
    validation = model.validation
    return {
        "model": str(path),
        "paradigm": model.paradigm,
        "method": model.method,
        "channels": model.channels,
        "rate_hz": model.rate_hz,
        "labels": model.labels,
        "frequencies_hz": model.frequencies_hz,
        "settings": model.settings,
        "trained_date": model.trained_date or None,
        "trained_by": model.trained_by or None,
        "synthetic": model.synthetic,
        "warning": model.warning,
        "validation": {
            **validation.scores,
            "passed": validation.passed,
            "summary": validation.summary,
            "fit_for": validation.fit_for if _gives_commands(model) else (),
        },
    }


def show(model: Model, lead: str) -> None:
    """Print what a model is, and how it was validated."""
    from bci_wheelchair_decoding.fitness import fitness_in_words

    output.say(f"{lead}: {model.paradigm} by {model.method}")
    output.say(f"Channels: {', '.join(model.channels)} at {model.rate_hz:g} Hz")
    when = f"on {model.trained_date} by version {model.trained_by}"
    output.say(f"Trained {when if model.trained_date else 'on a day that it does not record'}")
    verdict = "Validation passed" if model.validation.passed else "Not validated"
    output.say(
        f"{'Validation FAILED' if has_failed(model) else verdict}: {model.validation.summary}"
    )
    if _gives_commands(model):
        output.say(f"This model is {fitness_in_words(model)}.")
    scores = _single_values(model.validation.scores)
    for name, text in scores.items():
        output.say(f"  {name:<{max(map(len, scores))}}  {text}")
    if model.synthetic:
        output.say("The EEG was synthetic, so these scores say nothing about people.")


def _single_values(scores: Mapping[str, Any]) -> dict[str, str]:
    """Return the scores that fit on a line; `--json` has the tables too."""
    return {
        name.replace("_", " "): f"{value:.3g}" if isinstance(value, float) else str(value)
        for name, value in scores.items()
        if isinstance(value, int | float | str) and name != "heuristic"
    }
