"""Training the demo's models, and configuring its graph."""

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from bci_wheelchair_acquisition.synthetic.brain import record
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo import PARADIGMS
from bci_wheelchair_bringup.demo.home import GEOMETRY, is_world_open, move_into_home, suits_home
from bci_wheelchair_bringup.demo.real import use_real_eeg
from bci_wheelchair_bringup.demo.ride import seat_rider
from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_bringup.plan import (
    SIMULATED_GEOMETRY,
    add_models,
    is_real_base,
    refuse_false_eeg,
)
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.model_file import save_model
from bci_wheelchair_interfaces.commands import REST, Command
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.recording import Event, Recording

TRIALS_PER_CLASS = 16
PAUSE_S = 2.5

_CLASSES = {
    "cvep": ("forward", "left", "right", REST),
    "motor-imagery": ("left", "right", REST),
    "attention": ("forward", REST),
}
_TRIAL_S = {"cvep": 3.0, "ssvep": 5.0, "motor-imagery": 5.0, "attention": 15.0}
_MINDWAVE = {"channels": ("Fp1", ATTENTION_CHANNEL), "rate_hz": 512.0}


def set_up_demo(
    config: Config,
    folder: Path,
    *,
    paradigm: str,
    tiring: bool = False,
    real: bool = False,
    progress: Callable[[float], None] = lambda _fraction: None,
) -> None:
    """Fill in all that the config leaves open, and train the rider's model into `folder`."""
    if paradigm not in PARADIGMS:
        raise InputError(f"unknown paradigm '{paradigm}': {suggest(paradigm, PARADIGMS)}")
    if real and (tiring or paradigm != "ssvep"):
        raise InputError("--real plays an alert person's SSVEP: leave out --tiring and --paradigm")
    config.update("acquisition", {"source": "synthetic", "synthetic.paradigm": paradigm})
    if paradigm == "attention":
        config.default("acquisition", {"synthetic": _MINDWAVE})
        config.default("base", {"sim.course": "doorway"})  # attention cannot steer
        config.default("control", {"motion.cruise_speed_m_s": 0.2, "safety.max_speed_m_s": 0.4})
    else:
        config.default("decoder", {"decoders": ["blink"]})
    has_errand = paradigm in ("ssvep", "cvep") and not tiring
    _choose_chair(config, GEOMETRY if has_errand and is_world_open(config) else SIMULATED_GEOMETRY)
    if has_errand and suits_home(config):
        move_into_home(config, folder)
    seat_rider(config, paradigm)
    refuse_false_eeg(config)

    path = folder / f"{paradigm}.model"
    model = use_real_eeg(config, progress) if real else _train_synthetic(config, paradigm, progress)
    save_model(model, path)
    add_models(config, [path])
    if tiring:
        from bci_wheelchair_bringup.demo.tiring import set_up_tiring

        set_up_tiring(config, folder)


def _train_synthetic(config: Config, paradigm: str, progress: Callable[[float], None]) -> Model:
    rider = config.settings("acquisition", "synthetic")
    frequencies_hz = {
        str(c): hz for c, hz in zip(Command, rider.frequencies_hz, strict=False) if hz
    }
    classes = (*frequencies_hz, REST) if paradigm == "ssvep" else _CLASSES[paradigm]
    request = TrainingRequest(
        labels={name: name for name in classes},
        frequencies_hz=frequencies_hz if paradigm == "ssvep" else {},
        progress=progress,
    )
    return train_model(paradigm, [_calibration(rider, classes)], request)


def _choose_chair(config: Config, default: str) -> None:
    config.default("base", {"base": "sim"})
    geometry = config["control"].get("geometry") or config["base"].get("geometry")
    if not geometry and is_real_base(config):
        raise InputError("a real base needs its measured geometry: give --geometry FILE")
    config.set("geometry", geometry or default)


def _calibration(rider: SyntheticSettings, classes: Sequence[str]) -> Recording:
    """Return cued trials from the same rider on another day: alert, and with other noise."""
    other_day = dataclasses.replace(rider, seed=rider.seed + 1, tires_after_s=0.0)
    random = np.random.default_rng(other_day.seed)
    names = [str(name) for _ in range(TRIALS_PER_CLASS) for name in random.permutation(classes)]
    trial_s = _TRIAL_S[rider.paradigm]
    cues = [Event(5 + i * (trial_s + PAUSE_S), trial_s, name) for i, name in enumerate(names)]
    return record(other_day, cues, cues[-1].onset_s + trial_s + PAUSE_S)
