"""A simulated rider who imagines movements. This proves plumbing, never accuracy."""

import functools

from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.registry import find_method
from support import cued

CHANNELS = ("Fp1", "Fp2", "FC3", "FC4", "C3", "Cz", "C4")


@functools.cache
def session(names=("rest", "left", "right"), rounds=8, **settings):
    defaults = {"paradigm": "motor-imagery", "channels": CHANNELS, "rate_hz": 128}
    return cued.session(names, rounds, **defaults | settings)


def train(recording, method=None, channels=(), **settings):
    request = TrainingRequest(cued.labels_of(recording), channels, settings=settings)
    return train_model("motor-imagery", [recording], request, method)


@functools.cache
def model():
    """The default method, trained on `session()`."""
    return train(session())


def accuracy(trained, recording, window_s=4.0):
    method = find_method(trained.paradigm, trained.method)
    found = method.trial_probabilities(trained, recording, cued.labels_of(recording), window_s)
    answers = [found.classes[best] for best in found.probabilities.argmax(axis=1)]
    return sum(c.label == a for c, a in zip(found.cues, answers, strict=True)) / len(answers)
