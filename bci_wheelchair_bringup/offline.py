"""Training and decoding on recordings, without ROS, by the code that drives the chair."""

import dataclasses
from collections.abc import Iterator, Sequence

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.registry import find_method
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording


def train_model(
    paradigm: str,
    recordings: Sequence[Recording],
    request: TrainingRequest,
    method: str | None = None,
) -> Model:
    """Check the recordings' signal quality, then fit and validate a model."""
    chosen = find_method(paradigm, method)
    model: Model = chosen.train([check_quality(recording) for recording in recordings], request)
    synthetic = model.synthetic or any(recording.synthetic for recording in recordings)
    return dataclasses.replace(model, synthetic=synthetic)


def decode_intents(recording: Recording, pipeline: Pipeline) -> Iterator[Intent]:
    """Yield every intent that the decoder node would publish during a replay."""
    for chunk in check_quality(recording).chunks():
        try:
            intents = pipeline.push(chunk)
        except InputError as error:
            raise InputError(f"{recording.name}: {error}") from error
        yield from intents


def decode_commands(
    recording: Recording,
    models: Sequence[Model] = (),
    decoders: Sequence[str] = (),
    *,
    window_s: float | None = None,
) -> list[tuple[float, Command]]:
    """Return each command and its time in the recording. Events are never looked at."""
    pipeline = Pipeline(models, decoders)
    if window_s is not None:
        pipeline.request_window(window_s)
    intents = decode_intents(recording, pipeline)
    return [(intent.time_s, intent.command) for intent in intents if intent.command]
