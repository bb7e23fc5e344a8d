"""SSVEP on the public recordings, leaving one recording out within each person.

python -m benchmarks.ssvep [--methods cca-riemann,cca]
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_bringup.cli.options import add_channels, add_settings, names
from bci_wheelchair_bringup.offline import decode_commands, train_model
from bci_wheelchair_decoding.cued.method import CuedMethod
from bci_wheelchair_decoding.cued.scoring import Tally
from bci_wheelchair_decoding.cued.trials import find_cues
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.registry import find_method
from bci_wheelchair_decoding.ssvep import METHODS
from bci_wheelchair_interfaces.recording import Recording
from benchmarks.report import data_folder, print_hardware, print_table

LABELS = {"13Hz": "left", "17Hz": "right", "21Hz": "forward", "rest": "rest"}
FREQUENCIES_HZ = {"left": 13.0, "right": 17.0, "forward": 21.0}
TRIAL_WINDOWS_S = (1.0, 2.0, 3.0, 4.0)
SELF_PACED_WINDOWS_S = (2.0, 4.0)
SCORE_NAMES = ("hit", "wrong", "false a minute", "median latency, s")


@dataclass
class Results:
    """One method's scores, pooled over the recordings that were left out."""

    right: dict[float, list[bool]] = field(default_factory=lambda: defaultdict(list))
    by_window: dict[float, Tally] = field(default_factory=lambda: defaultdict(Tally))
    by_person: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))

    def add(self, person: str, model: Model, recording: Recording) -> None:
        """Test a model on a recording that it has not seen."""
        method = find_method(model.paradigm, model.method)
        assert isinstance(method, CuedMethod)
        for window_s in TRIAL_WINDOWS_S:
            cues, classes, chances = method.trial_probabilities(model, recording, LABELS, window_s)
            guesses = [classes[index] for index in chances.argmax(axis=1)]
            self.right[window_s] += [c.label == g for c, g in zip(cues, guesses, strict=True)]
        cues = find_cues(recording, LABELS)
        for window_s in SELF_PACED_WINDOWS_S:
            commands = decode_commands(recording, [model], window_s=window_s)
            self.by_window[window_s].add(cues, commands)
            if window_s == model.settings["window_s"]:
                self.by_person[person].add(cues, commands)


def read_people() -> dict[str, list[Recording]]:
    """Return each person's recordings, with their signal quality checked."""
    people = defaultdict(list)
    for path in sorted(data_folder("ssvep").glob("*.edf")):
        people[path.stem.partition("_")[0]].append(check_quality(read_recording(path)))
    return people


def leave_one_out(recordings: Sequence[Recording]) -> Iterator[tuple[list[Recording], Recording]]:
    """Yield the recordings to train on, and the one to test on."""
    for tested in recordings:
        yield [recording for recording in recordings if recording is not tested], tested


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", type=names, default=tuple(METHODS), metavar="A,B,...")
    add_channels(parser)
    add_settings(parser, "false_per_min=0.3")
    args = parser.parse_args()
    request = TrainingRequest(LABELS, args.channels, FREQUENCIES_HZ, dict(args.settings))
    people = read_people()
    results = {method: Results() for method in args.methods}
    costs_s: dict[str, list[float]] = defaultdict(list)
    passed: dict[str, int] = defaultdict(int)
    for method, result in results.items():
        for person, recordings in people.items():
            for training, tested in leave_one_out(recordings):
                start_s = time.process_time()
                model = train_model("ssvep", training, request, method)
                costs_s[method].append((time.process_time() - start_s) / len(training))
                passed[method] += model.validation.passed
                result.add(person, model, tested)

    print_hardware()
    print_table(
        ["Method", "Window, s", *SCORE_NAMES],
        (
            [f"`{method}`", window_s, *tally.summary().values()]
            for method, result in results.items()
            for window_s, tally in result.by_window.items()
        ),
    )
    print_table(
        ["Method", *(f"{s:g} s" for s in TRIAL_WINDOWS_S), "Validated", "Training, s a recording"],
        (
            [
                f"`{method}`",
                *(sum(right) / len(right) for right in result.right.values()),
                f"{passed[method]} of {len(costs_s[method])}",
                round(sorted(costs_s[method])[len(costs_s[method]) // 2], 1),
            ]
            for method, result in results.items()
        ),
    )
    by_person = results[args.methods[0]].by_person
    print_table(
        [f"Person, by `{args.methods[0]}`", *SCORE_NAMES],
        ([person, *tally.summary().values()] for person, tally in by_person.items()),
    )


if __name__ == "__main__":
    main()
