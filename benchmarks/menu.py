"""Choosing one of six places on held-out real EEG, without driving; and what rest chooses.

The rider's EEG is spliced from trials that the model never saw, and passes through the real
quality check, decoder and menu. The menu also offers Steer and Rest, so there are eight options.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bci_wheelchair_acquisition.quality import QualityMonitor
from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_control.menu.menu import Act
from bci_wheelchair_control.messages.menu import Option
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.commands import REST, Command, Intent
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_simulation.riders.trials import TrialPlayer, Trials, cut_trials
from benchmarks import report
from support import blinks
from support.menu import NAMES, Outcome, answer, open_menu

SSVEP = TrainingRequest(
    labels={"13Hz": "left", "17Hz": "right", "21Hz": "forward", "rest": "rest"},
    frequencies_hz={"left": 13, "right": 17, "forward": 21},
)
HANDS = TrainingRequest(labels={"left_hand": "left", "right_hand": "right", "rest": "rest"})
PILOT = TrainingRequest(labels={"both_hands": "left", "both_feet": "right", "rest": "rest"})
GOOD_IMAGERY = 0.8
WARM_UP_S = 10.0
"""The decoder has been running for a while when the menu opens."""

Play = Callable[[str, int], Floats]


class Fold(NamedTuple):
    """A model, and the trials that it never saw."""

    model: Model
    trials: Trials


class Head:
    """Turns what the rider does into intents."""

    def __init__(
        self, play: Play, pipeline: Pipeline, channels: Sequence[str], rate_hz: float
    ) -> None:
        self._play, self._pipeline = play, pipeline
        self._channels, self._rate_hz = tuple(channels), rate_hz
        self._quality = QualityMonitor()
        self._sent = 0
        for step in range(1, round(10 * WARM_UP_S) + 1):
            self(None, step / 10)

    def __call__(self, option: Option | None, now_s: float) -> list[Intent]:
        label = str(option.command) if option and option.command else REST
        samples_uv = self._play(label, int(now_s * self._rate_hz + 1e-6) - self._sent)
        chunk = EegChunk(samples_uv, self._channels, self._rate_hz, self._sent)
        self._sent = chunk.end_index
        return self._pipeline.push(self._quality.check(chunk))


class Blinker:
    """Plays a person's natural blinking, with gestures built from their own blinks."""

    def __init__(self, person: blinks.Person, random: np.random.Generator) -> None:
        self._person, self._random = person, random
        self._label = REST
        self._queued_uv = np.zeros((1, 2))

    def __call__(self, label: str, samples: int) -> Floats:
        if label != self._label and self._label == REST:
            self._queued_uv = self._queued_uv[:1]
        self._label = label
        while len(self._queued_uv) <= samples:
            piece_uv = self._rest() if label == REST else self._gesture(Command(label))
            piece_uv = piece_uv - piece_uv[0] + self._queued_uv[-1]
            self._queued_uv = np.concatenate([self._queued_uv, piece_uv[1:]])
        played_uv, self._queued_uv = self._queued_uv[:samples], self._queued_uv[samples:]
        return played_uv

    def _rest(self) -> Floats:
        start, stop = self._random.choice(self._person.segments)
        return self._person.recording.samples_uv[start:stop].astype(float)

    def _gesture(self, command: Command) -> Floats:
        recording, _ = self._person.perform(command, self._random)
        return recording.samples_uv[round((blinks.LEAD_S - 0.4) * blinks.RATE_HZ) :]


def fold(paradigm: str, trained: list[Path], held_out: list[Path], ask: TrainingRequest) -> Fold:
    """Train on some recordings, and cut the trials of others."""
    model = train_model(paradigm, [read_recording(path) for path in trained], ask)
    recordings = [read_recording(path) for path in held_out]
    return Fold(model, cut_trials(recordings, ask.labels, model.channels, model.rate_hz))


def ssvep_people() -> Iterator[tuple[str, list[Fold]]]:
    """Yield each person, with their last recording held out."""
    paths = sorted(report.data_folder("ssvep").glob("subject*.edf"))
    for name in sorted({path.name.partition("_")[0] for path in paths}):
        own = [path for path in paths if path.name.startswith(name)]
        yield name, [fold("ssvep", own[:-1], own[-1:], SSVEP)]


def imagery_people() -> Iterator[tuple[str, list[Fold]]]:
    """Yield the pilot on a day that was not trained on, then the others with each run held out."""
    pilot = report.data_folder("imagery_days") / "pilot"
    days = [sorted(pilot.glob(f"day{day}_*.edf")) for day in (2, 1)]
    yield "pilot", [fold("motor-imagery", *days, PILOT)]
    for first in sorted(report.data_folder("motor_imagery").glob("S*R04.edf")):
        runs = [first.with_name(first.name.replace("R04", f"R{run:02}")) for run in (4, 8, 12)]
        yield (
            first.name[:4],
            [fold("motor-imagery", [r for r in runs if r != run], [run], HANDS) for run in runs],
        )


def cued_head(folds: Sequence[Fold], seed: int) -> Head:
    """Return a rider whose EEG is spliced from one fold's trials."""
    model, trials = folds[seed % len(folds)]
    player = TrialPlayer(trials, model.rate_hz, np.random.default_rng(seed))
    return Head(player.play, Pipeline([model]), model.channels, model.rate_hz)


def blink_head(people: Sequence[blinks.Person], seed: int) -> Head:
    """Return one of these people, with the untrained blink decoder."""
    blinker = Blinker(people[seed % len(people)], np.random.default_rng(seed))
    return Head(blinker, Pipeline(decoders=["blink"]), ("Fp1", "Fp2"), blinks.RATE_HZ)


class Tally(NamedTuple):
    """Menus that a rider answered, with the place wanted, and menus that they rested through."""

    choices: list[tuple[str, Outcome]]
    rests: list[Outcome]

    def row(self) -> list[object]:
        """Return the cells of a table's line. A choice that failed counts as endless."""
        wanted = [(Act("place", name), outcome) for name, outcome in self.choices]
        seconds = [o.seconds if o.act == act else np.inf for act, o in wanted]
        wrong = sum(_moves(o) and o.act != act for act, o in wanted)
        median_s = statistics.median(seconds)
        return [
            f"{np.isfinite(seconds).sum()} of {len(seconds)}",
            wrong,
            median_s if np.isfinite(median_s) else None,
            f"{sum(map(_moves, self.rests))} of {len(self.rests)}",
            statistics.median(outcome.seconds for outcome in self.rests),
        ]


def measure(head: Callable[[int], Head], seeds: range) -> Tally:
    """Open the menu twice for each seed: to choose a place, and to rest."""
    wishes = [(NAMES[(seed + seed // len(NAMES)) % len(NAMES)], seed) for seed in seeds]
    return Tally(
        [(name, _open(("place", name), head(seed))) for name, seed in wishes],
        [_open(None, head(seed)) for seed in seeds],
    )


def _open(wanted: tuple[str, str] | None, head: Head) -> Outcome:
    return answer(open_menu(), wanted, head, start_s=WARM_UP_S)


def _moves(outcome: Outcome) -> bool:
    return outcome.act is not None and outcome.act.kind != "park"


def _pool(tallies: Sequence[Tally]) -> Tally:
    return Tally([c for t in tallies for c in t.choices], [r for t in tallies for r in t.rests])


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["ssvep", "imagery", "blinks"])
    parser.add_argument("--runs", type=int, default=18, help="menus for each person")
    parser.add_argument("--seed", type=int, default=1000, help="the first of them")
    args = parser.parse_args()
    report.print_hardware()
    seeds = range(args.seed, args.seed + args.runs)
    rows: list[list[object]] = []
    groups: dict[str, list[Tally]] = {}
    for part, people in (("ssvep", ssvep_people), ("imagery", imagery_people)):
        for name, folds in people() if part in args.parts else ():
            accuracy = statistics.fmean(
                f.model.validation.scores["command_accuracy"] for f in folds
            )
            weak = part == "imagery" and name != "pilot" and accuracy < GOOD_IMAGERY
            tally = measure(
                lambda seed, own=folds: cued_head(own, seed), seeds[: 6 if weak else None]
            )
            groups.setdefault(part + ", weaker" * weak, []).append(tally)
            fewest = min(len(own) for f in folds for own in f.trials.values())
            rows.append([name, accuracy, fewest, *tally.row()])
    if "blinks" in args.parts:
        folders = [report.data_folder("blinks") / name for name in ("EEG-VV", "EEG-VR")]
        everyone = [p for folder in folders for p in blinks.load_people(folder) if p.quick_blinks]
        many = range(args.seed, args.seed + len(everyone) * max(1, args.runs // 6))
        groups[f"blinks, {len(everyone)} recordings"] = [
            measure(lambda seed: blink_head(everyone, seed), many)
        ]
    rows += [[f"All {name}", None, None, *_pool(own).row()] for name, own in groups.items()]
    header = ["Rider", "Validated", "Trials a class", "Right", "Wrong", "Median s"]
    report.print_table([*header, "Rest set off", "Parks after s"], rows)


if __name__ == "__main__":
    main()
