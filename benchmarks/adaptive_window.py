"""The adaptive window against fixed ones: `python -m benchmarks.adaptive_window`.

Each recording is decoded, self-paced, by a model of the same person's other recordings.
"""

import itertools
import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_decoding.cued.scoring import Tally
from bci_wheelchair_decoding.cued.trials import find_cues
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.operator.monitor import OperatorMonitor
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.settings import AdaptiveWindowSettings
from bci_wheelchair_interfaces.recording import Recording
from benchmarks.report import data_folder, print_hardware, print_table

SSVEP = TrainingRequest(
    {"13Hz": "left", "17Hz": "right", "21Hz": "forward", "rest": "rest"},
    frequencies_hz={"left": 13.0, "right": 17.0, "forward": 21.0},
)
IMAGERY = TrainingRequest({"left_hand": "left", "right_hand": "right", "rest": "rest"})
SWEEP_S = 40.0

CAVEAT = """\
These recordings carry no QoO labels, and nobody in them was meant to tire. The adaptive window
follows the heuristic QoO, which is one minus the default fatigue score, against a baseline from the
person's other recordings. The swept one follows a script, which goes through every length. So this
shows what adapting costs an alert rider, and not what it gains a tired one.
"""

WINDOW = AdaptiveWindowSettings()
Policy = Callable[[float, float], float]
"""Gives the window, from the time and the QoO."""

POLICIES: Mapping[str, Policy] = {
    "fixed 2 s": lambda _time_s, _qoo: 2.0,
    "fixed 4 s": lambda _time_s, _qoo: 4.0,
    "adaptive": lambda _time_s, qoo: WINDOW.window_s(qoo),
    "swept": lambda time_s, _qoo: 2 + 4 * abs(time_s / SWEEP_S % 1 - 0.5),
}


@dataclass
class Result:
    """What one policy did, over all recordings."""

    tally: Tally = field(default_factory=Tally)
    windows_s: list[float] = field(default_factory=list)

    def row(self) -> list[object]:
        """Return the figures. Accuracy is of the commands given; a cue may also go unanswered."""
        summary, latencies_s = self.tally.summary(), self.tally.hit_latencies_s
        answered = len(latencies_s) + self.tally.wrong
        return [
            statistics.fmean(self.windows_s),
            len(latencies_s) / answered if answered else None,
            summary["hit"],
            statistics.fmean(latencies_s) if latencies_s else None,
            summary["false_per_min"],
        ]


def replay(
    recording: Recording, model: Model, baseline: Model, results: Mapping[str, Result]
) -> None:
    """Decode a recording under each policy, which hears of every update as the decoder would."""
    monitor = OperatorMonitor(baseline)
    chunks = [(chunk, monitor.push(chunk)) for chunk in recording.chunks(1.0)]
    for name, policy in POLICIES.items():
        pipeline, intents = Pipeline([model]), []
        pipeline.request_window(policy(0.0, 1.0))
        for chunk, updates in chunks:
            intents += pipeline.push(chunk)
            for update in updates:
                pipeline.request_window(policy(update.time_s, update.qoo or 0.0))
        commands = [(intent.time_s, intent.command) for intent in intents if intent.command]
        results[name].tally.add(find_cues(recording, model.labels), commands)
        results[name].windows_s += [intent.window_s for intent in intents]


def report(paradigm: str, folder: str, patterns: Sequence[str], request: TrainingRequest) -> None:
    """Print one paradigm's table. A model that fails validation drives no chair, so it is out."""
    paths = sorted(path for pattern in patterns for path in data_folder(folder).glob(pattern))
    results, used = {name: Result() for name in POLICIES}, 0
    for _, own in itertools.groupby(paths, lambda path: path.stem.split("_")[0].split("R")[0]):
        recordings = [check_quality(read_recording(path)) for path in own]
        for tested in recordings:
            others = [recording for recording in recordings if recording is not tested]
            model = train_model(paradigm, others, request)
            if model.validation.passed:
                replay(tested, model, train_model("fatigue", others, TrainingRequest()), results)
                used += 1
    cues = results["adaptive"].tally.cues
    print(
        f"{paradigm}: {cues} cues in the {used} of {len(paths)} recordings with a validated model\n"
    )
    print_table(
        [
            "window",
            "mean window, s",
            "accuracy",
            "cues hit",
            "time per command, s",
            "false a minute",
        ],
        ([name, *result.row()] for name, result in results.items()),
    )


def main() -> None:
    """Print the tables."""
    print_hardware()
    print(CAVEAT)
    report("ssvep", "ssvep", ["*.edf"], SSVEP)
    report("motor-imagery", "motor_imagery", ["*R04.edf", "*R08.edf", "*R12.edf"], IMAGERY)


if __name__ == "__main__":
    main()
