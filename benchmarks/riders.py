"""The recorded people who ride in the closed-loop benchmarks, each on EEG their model never saw."""

import dataclasses
import functools
import statistics
from pathlib import Path

from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.model_file import load_model, save_model
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_simulation.riders.blinks import gesture_s
from bci_wheelchair_simulation.riders.trials import Trials, cut_trials
from benchmarks import menu, report
from support import blinks

SSVEP_PEOPLE = [f"subject{number:02}" for number in (1, 2, 3, 6, 8, 10, 12)]
PILOT = "pilot"
BLINKS = "blinks"


class RealBlinks:
    """A rider with blinks alone: gestures built from one person's blinks, through the decoder."""

    commands = frozenset({Command.STOP, Command.FORWARD})
    stop_delay_s = gesture_s(Command.STOP)

    def __init__(self, seed: int) -> None:
        self._head = menu.blink_head(_blinkers(), seed)

    def __call__(self, wish: Command | None, now_s: float) -> list[Intent]:
        return self._head(Option("", command=wish), menu.WARM_UP_S + now_s)


@functools.cache
def _blinkers() -> list[blinks.Person]:
    folders = [report.data_folder("blinks") / name for name in ("EEG-VV", "EEG-VR")]
    return [one for folder in folders for one in blinks.load_people(folder) if one.quick_blinks]


def group(name: str, cache: Path | None) -> list[str]:
    """Return the people of `ssvep`, `imagery` or `weak-imagery`; any other name stands for itself.

    Imagery is the pilot and those whose models validate at 0.8 or better, on average.
    """
    if not name.endswith("imagery"):
        return SSVEP_PEOPLE if name == "ssvep" else [name]
    people = {"imagery": [PILOT], "weak-imagery": []}
    for path in sorted(report.data_folder("motor_imagery").glob("S*R04.edf")):
        models = [held_out(path.name[:4], number, cache)[0] for number in range(3)]
        accuracy = statistics.fmean(m.validation.scores["command_accuracy"] for m in models)
        people["imagery" if accuracy >= menu.GOOD_IMAGERY else "weak-imagery"].append(path.name[:4])
    return people[name]


def held_out(
    person: str, number: int, cache: Path | None = None, false_per_min: float | None = None
) -> tuple[Model, Trials]:
    """Return a model and the trials for a person's nth run, which hold out each recording in turn.

    The pilot always rides on the first day's EEG with the second day's model.
    """
    return _fold(person, number % len(_splits(person)), cache, false_per_min)


def _splits(person: str) -> list[tuple[list[Path], list[Path]]]:
    if person == PILOT:
        folder = report.data_folder("imagery_days") / PILOT
        return [(sorted(folder.glob("day2_*.edf")), sorted(folder.glob("day1_*.edf")))]
    if person in SSVEP_PEOPLE:
        paths = sorted(report.data_folder("ssvep").glob(f"{person}_*.edf"))
    else:
        paths = [report.data_folder("motor_imagery") / f"{person}R{n:02}.edf" for n in (4, 8, 12)]
    return [([path for path in paths if path != unseen], [unseen]) for unseen in paths]


@functools.cache
def _fold(
    person: str, index: int, cache: Path | None, false_per_min: float | None
) -> tuple[Model, Trials]:
    seen, unseen = _splits(person)[index]
    paradigm = "ssvep" if person in SSVEP_PEOPLE else "motor-imagery"
    request = menu.SSVEP if paradigm == "ssvep" else menu.PILOT if person == PILOT else menu.HANDS
    if false_per_min:
        request = dataclasses.replace(request, settings={"false_per_min": false_per_min})
    file = cache and cache / f"{person}_{index}_{false_per_min or 'default'}.model"
    if file and file.exists():
        model = load_model(file)
    else:
        model = train_model(paradigm, [read_recording(path) for path in seen], request)
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
            save_model(model, file)
    recordings = [read_recording(path) for path in unseen]
    return model, cut_trials(recordings, request.labels, model.channels, model.rate_hz)
