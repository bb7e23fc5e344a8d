"""Wraps an estimator, which then gets the shared validation, thresholds and self-paced decoding."""

import dataclasses
import functools
import runpy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bci_wheelchair_decoding.classifiers import Stored
from bci_wheelchair_decoding.cued.method import CuedMethod
from bci_wheelchair_decoding.cued.parts import (
    MAX_WINDOW_STEPS,
    Classifier,
    Examples,
    Setup,
    WindowStream,
)
from bci_wheelchair_decoding.cued.settings import CuedSettings, new_default
from bci_wheelchair_decoding.estimator import storing
from bci_wheelchair_decoding.method import STEP_S, TrainingRequest
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_decoding.motor_imagery import montage
from bci_wheelchair_decoding.motor_imagery.method import ImagerySettings
from bci_wheelchair_decoding.signal.covariance import shrink
from bci_wheelchair_decoding.signal.filters import FilterBank, band_passes
from bci_wheelchair_decoding.ssvep.flicker import check_frequencies
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.recording import Recording

INPUTS = ("windows", "covariances", "log-power")
MAX_BANDS = 16

_IMAGERY_BAND_HZ = (7.0, 30.0)
_FLICKER_HALF_BAND_HZ = 1.0
_RATE_HZ = 128.0  # halves the memory of training, where the bands allow it
_USABLE_SHARE_OF_RATE = 0.4
_SHRINKAGE, _LEAST_PROBABILITY = 1e-3, 1e-4


class EstimatorMethod(CuedMethod[CuedSettings]):
    """Any object with scikit-learn's `fit`, and `predict_proba` or `decision_function`.

    Args:
        paradigm: `motor-imagery` or `ssvep`.
        estimator: The unfitted estimator; None only runs a trained model.
        bands_hz: The bands whose filtered channels are stacked as its input. By default 7 to 30 Hz
            for imagery, and 2 Hz round each flicker for SSVEP.
        takes: `windows`, shaped (n, channels, samples) in µV; `covariances`, shaped (n, channels,
            channels); or `log-power`, shaped (n, channels).
    """

    name = "estimator"
    blends_windows = False

    def __init__(
        self,
        paradigm: str,
        estimator: Any = None,
        *,
        bands_hz: Sequence[tuple[float, float]] = (),
        takes: str = INPUTS[0],
    ) -> None:
        if paradigm not in ("motor-imagery", "ssvep"):
            raise InputError(f"an estimator can decode motor-imagery or ssvep, but not {paradigm}")
        if takes not in INPUTS:
            raise InputError(f"an estimator cannot take '{takes}': {suggest(str(takes), INPUTS)}")
        self.paradigm = paradigm  # type: ignore[misc]
        self._estimator, self._bands_hz, self._takes = estimator, bands_hz, takes
        if paradigm == "motor-imagery":
            self.settings_type, self.learns_offsets = _ImagerySettings, False  # type: ignore[misc]

    @classmethod
    def from_file(cls, paradigm: str, path: Path) -> "EstimatorMethod":
        """Run the user's file, which sets `ESTIMATOR`, and perhaps `BANDS_HZ` and `TAKES`."""
        try:
            found = runpy.run_path(str(path))
        except Exception as error:
            raise InputError(f"{path} cannot be run: {type(error).__name__}: {error}") from error
        if not hasattr(found.get("ESTIMATOR"), "fit"):
            raise InputError(f"{path} must set ESTIMATOR to a scikit-learn estimator")
        options = {name.lower(): found[name] for name in ("BANDS_HZ", "TAKES") if name in found}
        return cls(paradigm, found["ESTIMATOR"], **options)

    def choose_channels(self, available: Sequence[str], asked: Sequence[str]) -> Sequence[str]:
        return asked or montage.scalp_channels(available) or available

    def plan(
        self, recordings: Sequence[Recording], request: TrainingRequest
    ) -> Setup[CuedSettings]:
        if self._estimator is None:
            raise InputError("give the estimator's Python file as the method, such as mine.py")
        setup = super().plan(recordings, request)
        if self.paradigm == "ssvep":
            check_frequencies(setup.classes, setup.frequencies_hz, setup.rate_hz)
        elif setup.frequencies_hz:
            raise InputError("--frequencies is for SSVEP: motor imagery has no flicker")
        is_slow = self._bands(setup).max() <= _USABLE_SHARE_OF_RATE * _RATE_HZ
        return (
            dataclasses.replace(setup, rate_hz=min(setup.rate_hz, _RATE_HZ)) if is_slow else setup
        )

    def prepare(self, setup: Setup[CuedSettings], signals: Sequence[Floats]) -> Arrays:  # noqa: ARG002
        filters = band_passes(self._bands(setup).tolist(), setup.rate_hz, 2)
        return {"filters": filters, "input": np.array(INPUTS.index(self._takes))}

    def open_stream(self, setup: Setup[CuedSettings]) -> WindowStream:
        return _BandStream(setup)

    def fit(self, setup: Setup[CuedSettings], examples: Examples) -> Arrays:  # noqa: ARG002
        from sklearn.base import clone

        try:
            fitted = clone(self._estimator).fit(examples.features.astype(float), examples.targets)
        except Exception as error:
            raise InputError(
                f"the estimator failed on {self._takes} shaped {examples.features.shape}, where "
                f"TAKES may be one of {', '.join(INPUTS)}: {error}"
            ) from error
        return {"estimator": storing.dump(fitted)}

    def open_classifier(self, setup: Setup[CuedSettings], fitted: Arrays) -> Classifier:
        estimator = _loaded(np.asarray(fitted["estimator"], np.uint8).tobytes())
        if not (hasattr(estimator, "predict_proba") or hasattr(estimator, "decision_function")):
            raise InputError("the estimator needs predict_proba or decision_function")
        return functools.partial(_scores, estimator, len(setup.classes))

    def _bands(self, setup: Setup[CuedSettings]) -> Floats:
        half_hz = _FLICKER_HALF_BAND_HZ
        flickers_hz = [(hz - half_hz, hz + half_hz) for hz in setup.frequencies_hz.values()]
        top_hz = _USABLE_SHARE_OF_RATE * setup.rate_hz
        try:
            given_hz = np.array(self._bands_hz, float).reshape(-1, 2)
        except (TypeError, ValueError):
            given_hz = np.zeros((1, 2))
        bands_hz = given_hz if len(given_hz) else np.array(flickers_hz or [_IMAGERY_BAND_HZ])
        if len(bands_hz) > MAX_BANDS or not all(0 < low < high <= top_hz for low, high in bands_hz):
            raise InputError(
                f"give up to {MAX_BANDS} bands as (low, high), from 0 to {top_hz:g} Hz"
            )
        return bands_hz


@dataclasses.dataclass(frozen=True, kw_only=True)
class _ImagerySettings(CuedSettings):
    """The defaults of our own imagery methods, so that `compare` is fair."""

    window_s: float = new_default("window_s", ImagerySettings.window_s)
    settle_s: float = new_default("settle_s", ImagerySettings.settle_s)
    refractory_s: float = new_default("refractory_s", ImagerySettings.refractory_s)
    false_per_min: float = new_default("false_per_min", ImagerySettings.false_per_min)


class _BandStream(WindowStream):
    def __init__(self, setup: Setup[CuedSettings]) -> None:
        stored = Stored(setup.arrays)
        sections = stored.floats("filters", None, None, 6)
        stored.require("filters", len(sections) <= MAX_BANDS, "has too many bands")
        self._takes = INPUTS[int(stored.integers("input", below=len(INPUTS)))]
        self._bank, self._step_samples = FilterBank(sections), STEP_S * setup.rate_hz
        self.memory_s = self._bank.memory_samples / setup.rate_hz
        shape = len(sections) * len(setup.channels), int(MAX_WINDOW_STEPS * self._step_samples)
        self._recent = np.zeros(shape, np.float32)

    def push(self, block_uv: Floats) -> None:
        rows = self._bank.push(block_uv).swapaxes(1, 2).reshape(len(self._recent), -1)
        self._recent = np.hstack([self._recent, rows], dtype=np.float32)[:, len(block_uv) :]

    def features(self, steps: int) -> Floats:
        window: Any = self._recent[:, -int(steps * self._step_samples) :]
        if self._takes == "windows":
            return window
        covariance = window.astype(float) @ window.T / window.shape[1]
        if self._takes == "covariances":
            return shrink(covariance, _SHRINKAGE)
        return np.log(covariance.diagonal() + np.finfo(float).tiny)


@functools.lru_cache(maxsize=8)
def _loaded(content: bytes) -> Any:
    """Load once: that is slow, and a decoder is built again after each break in the EEG."""
    return storing.load(np.frombuffer(content, np.uint8))


def _scores(estimator: Any, classes: int, features: Floats) -> Floats:
    """Return log-odds; NaN, which gives no command, for windows that the estimator refuses."""
    features = features.astype(float)
    try:
        if hasattr(estimator, "predict_proba"):
            return np.log(np.maximum(estimator.predict_proba(features), _LEAST_PROBABILITY))
        margins = np.reshape(estimator.decision_function(features), (len(features), -1))
    except (ValueError, np.linalg.LinAlgError):
        return np.full((len(features), classes), np.nan)
    return np.hstack([-margins, margins]) / 2 if classes == 2 else margins
