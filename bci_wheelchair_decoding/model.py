"""A trained model: plain values and arrays, which outlive any library's classes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]

STEERING, PLACES = "steering", "places"
USES = (STEERING, PLACES)
"""What a model can be fit for: commands at the rider's own pace, and cued choices from a menu."""


@dataclass(frozen=True)
class Validation:
    """How a model did on data that it was not fitted to."""

    passed: bool
    """Whether it is fit for any use."""
    summary: str
    """One plain sentence; for a model that failed, it says why."""
    scores: Mapping[str, Any] = field(default_factory=dict)
    """Values that JSON can hold."""
    fit_for: tuple[str, ...] = ()
    """Those of `USES` that it is fit for. A model that passed and names none is fit for all."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "fit_for", (tuple(self.fit_for) or USES) if self.passed else ())


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that a method needs to run again."""

    paradigm: str
    """Such as `ssvep` or `fatigue`."""
    method: str
    """The name of the paradigm's method that trained it."""
    channels: tuple[str, ...]
    """The electrodes that it needs, in the order in which it gets them."""
    rate_hz: float
    """The rate at which it works; other streams are resampled to it."""
    validation: Validation
    """What it is fit for, and the held-out scores behind that."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The training recordings' event names, and what each was taken to mean."""
    frequencies_hz: Mapping[str, float] = field(default_factory=dict)
    """For SSVEP, the flicker that stands for each command."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The method's settings and fitted scalars, as values that JSON can hold."""
    arrays: Arrays = field(default_factory=dict)
    """What it learnt, as arrays of finite numbers."""
    synthetic: bool = False
    """Trained on synthetic EEG, so its scores say nothing about people."""
    warning: str = ""
    """What whoever trains or uses this model should be told."""
    trained_date: str = ""
    """The day, as 2026-03-14; empty in the models of the first two releases."""
    trained_by: str = ""
    """The version of this package that trained it; empty likewise."""
