"""How long waking from park takes, and how often rest wakes the chair, on real EEG.

python -m benchmarks.park

Every model is tested on a recording that it was not trained on. A waking rider is made of real
trials of the command that the screen asks for next, each from its cue, so every step and every
retry pays for the gaze to settle. The rate of false wakes is far too low to count in this much
rest, so it is estimated twice: with the person's own pieces of rest in random order, which keeps
bursts together, and with each command at random at its measured rate plus half an event.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_bringup.offline import decode_intents, train_model
from bci_wheelchair_control.settings import ParkSettings
from bci_wheelchair_control.supervision.park import Park
from bci_wheelchair_decoding.cued.trials import find_cues
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_interfaces.commands import REST, Command, Intent
from bci_wheelchair_interfaces.recording import Recording
from benchmarks.report import data_folder, print_hardware, print_table
from benchmarks.ssvep import FREQUENCIES_HZ, LABELS, leave_one_out, read_people

WAKES = 300
GIVE_UP_S = 120.0
HOURS = 500
SETTLE_S = 1.0
"""A command this soon after a cue belongs to the trial before."""


@dataclass
class Piece:
    """A stretch of EEG, as the commands that it gave and their times from its start."""

    duration_s: float
    commands: list[tuple[float, Intent]]


@dataclass
class Person:
    """One person's trials by class, and their rest in its own order."""

    commands: tuple[Command, ...] = ()
    trials: dict[str, list[Piece]] = field(default_factory=lambda: defaultdict(list))
    rest: list[Piece] = field(default_factory=list)

    def add_trials(self, recording: Recording, pipeline: Pipeline) -> None:
        """Decode a cued recording. Rest lasts until the next cue."""
        intents, cues = list(decode_intents(recording, pipeline)), find_cues(recording, LABELS)
        self.commands = intents[0].commands
        for index, cue in enumerate(cues):
            end_s = cue.onset_s + cue.duration_s + SETTLE_S
            if cue.label != REST:
                self.trials[cue.label].append(_cut(intents, cue.onset_s, end_s, SETTLE_S))
                continue
            rested = index == 0 or cues[index - 1].label == REST
            end_s = cues[index + 1].onset_s if index + 1 < len(cues) else end_s
            self.rest.append(_cut(intents, cue.onset_s + (0 if rested else 2 * SETTLE_S), end_s))

    def add_rest(self, recording: Recording, pipeline: Pipeline) -> None:
        """Decode a recording in which no command was meant."""
        intents = list(decode_intents(recording, pipeline))
        self.commands = intents[0].commands
        starts_s = np.arange(0, intents[-1].time_s - 10, 10.0)
        self.rest += [_cut(intents, start_s, start_s + 10) for start_s in starts_s]

    def parked(self) -> Park:
        """Return this person's chair, parked."""
        park = Park(ParkSettings(), real_base=True)
        park.adopt(Intent(commands=self.commands), parked=True)
        return park

    def wake_s(self, random: np.random.Generator) -> float:
        """Return how long one attempt takes."""
        park, now_s = self.parked(), 0.0
        while park.done < len(park.sequence) and now_s < GIVE_UP_S:
            park.is_due(now_s, busy=False)
            done, trials = park.done, self.trials[park.sequence[park.done]]
            trial = trials[random.integers(len(trials))]
            taken_s = trial.duration_s
            for time_s, intent in trial.commands:
                _wakes(park, intent, now_s + time_s)
                if park.done != done:
                    taken_s = time_s
                    break
            now_s += taken_s
        return now_s

    def false_wakes(self, pieces: Iterable[Piece]) -> int:
        """Return how often this rest wakes the chair, which parks again at once."""
        park, now_s, wakes = self.parked(), 0.0, 0
        for piece in pieces:
            for time_s, intent in piece.commands:
                if _wakes(park, intent, now_s + time_s):
                    wakes += 1
                    park.restart()
            now_s += piece.duration_s
        return wakes

    def wakes_in_8_h(self, random: np.random.Generator) -> float:
        """Return the higher of the two estimates."""
        rest_s, total_s = sum(piece.duration_s for piece in self.rest), HOURS * 3600
        order = random.integers(len(self.rest), size=round(total_s / rest_s * len(self.rest)))
        given = [intent for piece in self.rest for _, intent in piece.commands]
        events = []
        for command in self.commands:
            count = sum(intent.command is command for intent in given) + 0.5
            intent = Intent(command, span_s=3.0, commands=self.commands)
            times_s = random.uniform(0, total_s, round(count * total_s / rest_s))
            events += [(time_s, intent) for time_s in times_s.tolist()]
        at_random = [Piece(total_s, sorted(events, key=lambda event: event[0]))]
        shuffled = (self.rest[index] for index in order)
        return max(self.false_wakes(shuffled), self.false_wakes(at_random)) * 8 / HOURS


def _wakes(park: Park, intent: Intent, now_s: float) -> bool:
    return bool(intent.command and park.wakes(intent.command, now_s, intent.span_s or 0.0))


def _cut(intents: Sequence[Intent], start_s: float, end_s: float, skip_s: float = 0.0) -> Piece:
    inside = (i for i in intents if i.command and start_s + skip_s <= i.time_s < end_s)
    return Piece(end_s - start_s, [(intent.time_s - start_s, intent) for intent in inside])


def ssvep_people() -> Iterator[tuple[str, Person]]:
    """Yield each person of the SSVEP set."""
    request = TrainingRequest(LABELS, (), FREQUENCIES_HZ)
    for name, recordings in read_people().items():
        person = Person()
        for training, tested in leave_one_out(recordings):
            person.add_trials(tested, Pipeline([train_model("ssvep", training, request)]))
        yield name, person


def resting_people() -> Iterator[tuple[str, Person, Person]]:
    """Yield each person's two runs of rest, as their imagery model and the blinks hear them."""
    folder = data_folder("motor_imagery")
    request = TrainingRequest({"left_hand": "left", "right_hand": "right", "rest": REST})
    for name in sorted({path.stem[:4] for path in folder.glob("*.edf")}):
        runs = {int(path.stem[-2:]): path for path in folder.glob(f"{name}*.edf")}
        model = train_model("motor-imagery", [read_recording(runs[n]) for n in (4, 8, 12)], request)
        imagery, blinks = Person(), Person()
        for recording in (read_recording(runs[n]) for n in (1, 2) if n in runs):
            imagery.add_rest(recording, Pipeline([model]))
            blinks.add_rest(recording, Pipeline(decoders=["blink"]))
        if imagery.rest:
            yield name, imagery, blinks


def _rest_cells(person: Person, random: np.random.Generator) -> list[float]:
    return [
        sum(piece.duration_s for piece in person.rest) / 60,
        sum(len(piece.commands) for piece in person.rest),
        person.false_wakes(person.rest),
        person.wakes_in_8_h(random),
    ]


def main() -> None:
    """Print the tables."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    random, rows, all_s = np.random.default_rng(0), [], []
    for name, person in ssvep_people():
        times_s = [person.wake_s(random) for _ in range(WAKES)]
        all_s += times_s
        rows.append([name, *np.percentile(times_s, [50, 90]), *_rest_cells(person, random)])
    print_hardware()
    rest = ["Rest, min", "False commands", "False wakes", "Estimate in 8 h"]
    rows.append(["all", *np.percentile(all_s, [50, 90]), *[None] * len(rest)])
    print_table(["SSVEP", "Median wake, s", "p90, s", *rest], rows)
    people = list(resting_people())
    print_table(["Imagery", *rest], ([n, *_rest_cells(p, random)] for n, p, _ in people))
    everyone = Person(people[0][2].commands, rest=[p for *_, b in people for p in b.rest])
    print_table(["Blinks", *rest], [["all", *_rest_cells(everyone, random)]])


if __name__ == "__main__":
    main()
