"""A decoder that does as its channel says, for testing what surrounds decoders."""

import numpy as np

from bci_wheelchair_decoding.method import Decision, Decoder, Method
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.recording import Recording
from bci_wheelchair_interfaces.registry import Registry

RATE_HZ = 100.0
SPAN_S = 1.0
CHANNELS = ("A", "B")

_COMMANDS = (None, *Command)


class _Obedient(Decoder):
    def __init__(self):
        self.window_s, self._steps = 2.0, 0

    def request_window(self, window_s):
        self.window_s = window_s

    def step(self, block_uv):
        self._steps += 1
        command = _COMMANDS[int(block_uv[-1, 0])]
        return Decision(command, {Command.FASTER: self._steps / 100}, SPAN_S)


class _Scripted(Method):
    def train(self, recordings, request):
        raise NotImplementedError

    def start(self, model):
        return _Obedient()


METHOD = _Scripted()
METHODS = Registry("scripted method", {"obedient": f"{__name__}:METHOD"})


def register(monkeypatch):
    registry = Registry("decoder", {"scripted": f"{__name__}:METHODS"})
    monkeypatch.setattr("bci_wheelchair_decoding.pipeline.DECODERS", registry)


def model(channel="A", *, passed=True, **options):
    """Its evidence for `faster` counts the steps since it started, in hundredths."""
    return Model("scripted", "obedient", (channel,), RATE_HZ, Validation(passed, ""), **options)


def script(duration_s=5, **commands_by_channel):
    """Return a recording in which each channel issues {time: command}."""
    samples = np.zeros((round(duration_s * RATE_HZ), len(CHANNELS)), np.float32)
    for channel, commands in commands_by_channel.items():
        for time_s, command in commands.items():
            samples[round(time_s * RATE_HZ) - 1, CHANNELS.index(channel)] = _COMMANDS.index(command)
    return Recording(samples, CHANNELS, RATE_HZ, faults=np.zeros(samples.shape, np.uint8))
