"""The one way to train: a method is found by its name or its file, and its verdict is ours."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bci_wheelchair_decoding.cued.audit import audited
from bci_wheelchair_decoding.method import Method, TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.registry import find_method, is_plugin
from bci_wheelchair_interfaces.recording import Recording


def method_to_train(paradigm: str, name: str | None = None) -> Method[Any]:
    """Return a method by name, or run a `.py` file that the user, and never a model, has named."""
    if name and name.endswith(".py"):
        from bci_wheelchair_decoding.estimator.method import EstimatorMethod

        return EstimatorMethod.from_file(paradigm, Path(name).expanduser())
    return find_method(paradigm, name)


def train(method: Method[Any], recordings: Sequence[Recording], request: TrainingRequest) -> Model:
    """Fit and validate, on recordings whose quality has been checked."""
    model = method.train(recordings, request)
    return audited(method, model, recordings, request) if is_plugin(method) else model
