"""Short synthetic sessions of cued trials, and SSVEP models trained on them."""

import dataclasses
import functools

import numpy as np

from bci_wheelchair_acquisition.synthetic.brain import record
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_bringup.offline import decode_commands, train_model
from bci_wheelchair_decoding.cued.scoring import Tally
from bci_wheelchair_decoding.cued.trials import find_cues
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.recording import Event

CHANNELS = ("POz", "O1", "Oz", "O2")
FLICKERS_HZ = {"left": 13.0, "right": 17.0}
CUE_S, PERIOD_S, FIRST_CUE_S = 5.0, 7.0, 2.0


def cues(names, rounds):
    return [
        Event(FIRST_CUE_S + PERIOD_S * index, CUE_S, name)
        for index, name in enumerate(list(names) * rounds)
    ]


def session(names=("rest", "left", "right"), rounds=5, flickers_hz=FLICKERS_HZ, **settings):
    """Return a recording of a simulated rider who follows each cue `rounds` times."""
    frequencies_hz = tuple(flickers_hz.get(command, 0.0) for command in Command)
    defaults = {"channels": CHANNELS, "frequencies_hz": frequencies_hz, "response": 2.0}
    events = cues(names, rounds)
    return record(SyntheticSettings(**defaults | settings), events, events[-1].onset_s + PERIOD_S)


def labels_of(recording):
    return {event.name: event.name for event in recording.events}


def train_ssvep(*recordings, method=None, flickers_hz=FLICKERS_HZ, channels=(), **settings):
    request = TrainingRequest(labels_of(recordings[0]), channels, flickers_hz, settings)
    return train_model("ssvep", recordings, request, method)


@functools.cache
def ssvep_model():
    """The default SSVEP method, trained on `session()`."""
    return train_ssvep(session())


def self_paced(model, recording, **options):
    tally = Tally()
    commands = decode_commands(recording, [model], **options)
    tally.add(find_cues(recording, labels_of(recording)), commands)
    return tally.summary()


def with_samples(recording, samples_uv, **changes):
    return dataclasses.replace(recording, samples_uv=samples_uv.astype(np.float32), **changes)
