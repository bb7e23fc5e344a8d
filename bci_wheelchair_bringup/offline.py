"""Training and decoding on recordings, without ROS, by the code that drives the chair."""

import contextlib
import dataclasses
import datetime
from collections import deque
from collections.abc import Iterator, Sequence
from importlib import metadata
from typing import Any

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_decoding.method import STEP_S, Method, TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.operator.monitor import OperatorMonitor, Update
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.settings import AdaptiveWindowSettings
from bci_wheelchair_decoding.training import method_to_train, train
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

_CHUNK_S = 10.0


def train_model(
    paradigm: str,
    recordings: Sequence[Recording],
    request: TrainingRequest,
    method: str | Method[Any] | None = None,
) -> Model:
    """Check the recordings' signal quality, then fit and validate a model.

    Args:
        paradigm: Such as `ssvep`, `motor-imagery`, `blink` or `fatigue`.
        recordings: One rider's recordings, as `read_recording` returns them.
        request: The labels, channels and settings to train with.
        method: One of the paradigm's methods, a `.py` file that holds an estimator, or an
            `EstimatorMethod`; None for the default.

    Returns:
        The model, even if it failed: see its `validation`.

    Raises:
        InputError: If a name is unknown, or the recordings cannot be learnt from.
    """
    chosen = method if isinstance(method, Method) else method_to_train(paradigm, method)
    model = train(chosen, [check_quality(recording) for recording in recordings], request)
    synthetic = model.synthetic or any(recording.synthetic for recording in recordings)
    today, version = datetime.date.today().isoformat(), metadata.version("bci_wheelchair")
    return dataclasses.replace(model, synthetic=synthetic, trained_date=today, trained_by=version)


def decode_intents(
    recording: Recording, pipeline: Pipeline, updates: Sequence[Update] = ()
) -> Iterator[Intent]:
    """Yield every intent that the decoder node would publish during a replay.

    Args:
        recording: The EEG. Its events are never looked at.
        pipeline: The decoders, which must not have seen another recording.
        updates: The rider's state, from `operator_updates`, for the window to follow.

    Raises:
        InputError: If a model does not fit the recording.
    """
    adaptive = AdaptiveWindowSettings()
    due = deque((update.time_s, update.qoo) for update in updates if update.qoo is not None)
    for chunk in check_quality(recording).chunks(STEP_S if due else _CHUNK_S):
        while due and due[0][0] <= chunk.first_index / chunk.rate_hz:
            pipeline.request_window(adaptive.window_s(due.popleft()[1]))
        with _naming(recording):
            intents = pipeline.push(chunk)
        yield from intents


def operator_updates(recording: Recording, models: Sequence[Model] = ()) -> list[Update]:
    """Return the fatigue and QoO that the operator node would publish during a replay.

    Args:
        recording: The EEG.
        models: At most one fatigue and one QoO model. Without the first, the recording's first
            minute is the alert baseline; without the second, QoO is one minus fatigue.

    Raises:
        InputError: If the models are not of those kinds, or do not fit the recording.
    """
    kinds = {model.paradigm: model for model in models}
    if len(kinds) < len(models) or kinds.keys() - {"fatigue", "qoo"}:
        raise InputError("the rider's state takes at most one fatigue model and one QoO model")
    monitor = OperatorMonitor(kinds.get("fatigue"), kinds.get("qoo"))
    with _naming(recording):
        return [one for chunk in check_quality(recording).chunks() for one in monitor.push(chunk)]


@contextlib.contextmanager
def _naming(recording: Recording) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{recording.name}: {error}") from error


def decode_commands(
    recording: Recording,
    models: Sequence[Model] = (),
    decoders: Sequence[str] = (),
    *,
    window_s: float | None = None,
) -> list[tuple[float, Command]]:
    """Return each command and its time in the recording, in seconds.

    Args:
        recording: The EEG. Its events are never looked at.
        models: Trained models, which run side by side.
        decoders: Names of decoders that need no training, such as `blink`.
        window_s: The EEG behind each classification, 1 to 4 s; None for each model's own.

    Raises:
        InputError: If there is nothing to decode with, or a model does not fit the recording.
    """
    pipeline = Pipeline(models, decoders)
    if window_s is not None:
        pipeline.request_window(window_s)
    intents = decode_intents(recording, pipeline)
    return [(intent.time_s, intent.command) for intent in intents if intent.command]
