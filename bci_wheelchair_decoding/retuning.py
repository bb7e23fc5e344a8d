"""Changing when a trained model gives a command, without training it again."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from bci_wheelchair_decoding.model import Model
from bci_wheelchair_interfaces.errors import InputError, suggest

SCALE = "threshold_scale"
NAMES = (SCALE, "certainty", "hold_s", "refractory_s", "window_s", "confirm")
_THRESHOLDS = ("thresholds", "threshold")


def retuned(model: Model, values: Mapping[str, Any]) -> Model:
    """Return the model with those values that it has a use for. It keeps its old verdict."""
    for name in values.keys() - NAMES:
        raise InputError(f"model.{name} cannot be changed after training: {suggest(name, NAMES)}")
    scale = values.get(SCALE, 1.0)
    if type(scale) not in (int, float) or not 0.01 <= scale <= 100:
        raise InputError(f"model.{SCALE} must be a number from 0.01 to 100")
    scaled = {name: scale * model.arrays[name] for name in _THRESHOLDS if name in model.arrays}
    settings = {name: values.get(name, value) for name, value in model.settings.items()}
    return dataclasses.replace(model, settings=settings, arrays={**model.arrays, **scaled})


def can_retune(model: Model, name: str) -> bool:
    """Return whether a value would change this model."""
    return name in model.settings or (name == SCALE and any(n in model.arrays for n in _THRESHOLDS))
