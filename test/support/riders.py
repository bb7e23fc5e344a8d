"""Synthetic riders who are alert or tired. They prove plumbing, never accuracy."""

import dataclasses
import itertools

import numpy as np

from bci_wheelchair_acquisition.synthetic.brain import record
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.operator.run_table import append_run
from bci_wheelchair_interfaces.recording import Event

STATES = {"alert": "alert", "tired": "fatigued"}
SMALL = {"channels": ("Fp1", "F3", "Cz", "C3"), "rate_hz": 128.0}


def steady(tiredness, seconds, seed, name="", **headset):
    """Return a recording of a rider who stays about as tired as given, from 0 to 1."""
    settings = SyntheticSettings(**(SMALL | headset), seed=seed)
    whole = record(settings, [], seconds)
    samples_uv = whole.samples_uv
    if tiredness:
        # The same seed gives the same noise, so a blend of the two lies between them.
        spent = dataclasses.replace(settings, tires_after_s=1e-3, tiring_s=0.1)
        samples_uv = samples_uv + tiredness * (record(spent, [], seconds).samples_uv - samples_uv)
    return dataclasses.replace(whole, samples_uv=samples_uv, name=name or f"run{seed}.csv")


def alternating(stretches=8, stretch_s=30, seed=0, **headset):
    """Return one recording in which `alert` and `tired` events take turns."""
    parts = [steady(i % 2, stretch_s, 100 * seed + i, **headset) for i in range(stretches)]
    names = itertools.cycle(STATES)
    events = tuple(Event(i * stretch_s, stretch_s, next(names)) for i in range(stretches))
    samples_uv = np.concatenate([own.samples_uv - own.samples_uv.mean(axis=0) for own in parts])
    return dataclasses.replace(parts[0], samples_uv=samples_uv, events=events)


def runs(table, count=12, seconds=30, **headset):
    """Return runs that go worse the more tired the rider is, having written their table."""
    recordings = []
    for seed, tiredness in enumerate(np.random.default_rng(0).permutation(count) / (count - 1)):
        recordings.append(steady(tiredness, seconds, seed, **headset))
        append_run(
            table,
            recording=recordings[-1].name,
            seconds=60 + 90 * tiredness,
            collisions=round(3 * tiredness),
            rating=round(10 - 8 * tiredness),
        )
    return recordings


def qoo_model(folder, **headset):
    table = folder / "runs.csv"
    return train_model("qoo", runs(table, **headset), TrainingRequest(table=table))


def save_csv(recording, folder):
    """Write a recording, with a time column, under its own name."""
    times_s = np.arange(len(recording.samples_uv)) / recording.rate_hz
    rows, header = np.c_[times_s, recording.samples_uv], ",".join(["time", *recording.channels])
    np.savetxt(folder / recording.name, rows, "%.7f", ",", header=header, comments="")
    return folder / recording.name
