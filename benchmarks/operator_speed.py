"""What scoring the rider costs: `python -m benchmarks.operator_speed`. The EEG is synthetic."""

import signal
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import antropy
import numpy as np
from sensor_msgs.msg import Joy

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_acquisition.synthetic.settings import CHANNELS
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo.setup import set_up_demo
from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_bringup.plan import add_models, plan
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_decoding.method import STEP_S, TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.model_file import save_model
from bci_wheelchair_decoding.operator.clean import clean_signal
from bci_wheelchair_decoding.operator.fatigue import METHODS
from bci_wheelchair_decoding.operator.fatigue.networks import Network
from bci_wheelchair_decoding.operator.monitor import OperatorMonitor
from bci_wheelchair_decoding.operator.qoo.features import CONTEXT_S, RATE_HZ
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.recording import Recording
from bci_wheelchair_interfaces.ros import messages, qos
from benchmarks.report import print_hardware, print_table
from support import riders
from support.domains import private_domain
from support.probe import Probe

HEADSET = {"channels": CHANNELS, "rate_hz": 250.0}
UPDATES = 30
TURNS = 10
TURN_S = 3.0
CATCH_UP_S = 0.5


def update_cost(recording: Recording, fatigue: Model | None, qoo: Model | None) -> list[float]:
    """Return the CPU milliseconds of an update and of antropy, timed in turn, and their ratio.

    An update includes taking in its second of EEG, step by step.
    """
    monitor, chunks = OperatorMonitor(fatigue, qoo), iter(recording.chunks(STEP_S))
    signal_uv = clean_signal(recording, ("F3",), RATE_HZ).samples_uv[:, 0]
    ours, theirs = [], []
    for second in range(1, CONTEXT_S + UPDATES):
        steps = [next(chunks) for _ in range(round(1 / STEP_S))]
        context = signal_uv[max(0, second - CONTEXT_S) * RATE_HZ : second * RATE_HZ].copy()
        started_s = time.process_time()
        for step in steps:
            monitor.push(step)
        ours.append(time.process_time() - started_s)
        antropy.sample_entropy(context)
        theirs.append(time.process_time() - started_s - ours[-1])
    ours_ms, theirs_ms = (1000 * statistics.median(own[-UPDATES:]) for own in (ours, theirs))
    return [ours_ms, theirs_ms, ours_ms / theirs_ms]


def decoder_latency(folder: Path, scorers: Sequence[Model]) -> dict[str, list[float]]:
    """Return the seconds from intents' last samples to their arrival, by the operator's state.

    It is frozen and thawed in turn, so that any other load falls on both states alike.
    """
    config = Config()
    set_up_demo(config, folder, paradigm="ssvep")
    for model in scorers:
        save_model(model, folder / model.paradigm)
        add_models(config, [folder / model.paradigm])
    nodes = plan(config, only=["acquisition", "decoder", "operator"])
    latest_s: list[float] = []
    delays_s: dict[str, list[float]] = {"frozen": [], "running": []}
    with private_domain(), Probe() as probe, Graph(nodes) as graph:

        def note(intent: Joy) -> None:
            latest_s.append(probe.now_s() - messages.stamp_seconds(intent.header.stamp))

        probe.create_subscription(Joy, topics.INTENT, note, qos.STREAM)
        probe.wait_for(lambda: len(latest_s) > CONTEXT_S / STEP_S, "a full context", 3 * CONTEXT_S)
        for state, order in TURNS * [("frozen", signal.SIGSTOP), ("running", signal.SIGCONT)]:
            graph.processes["operator"].send_signal(order)
            probe.watch(CATCH_UP_S)
            latest_s.clear()
            probe.watch(TURN_S)
            delays_s[state] += latest_s
    return delays_s


def fatigue_models() -> Iterator[Model]:
    """Yield a model by each method. A network's speed does not depend on its training."""
    labelled = riders.alternating(**HEADSET)
    for name in METHODS:
        settings = {"epochs": 1} if isinstance(METHODS[name], Network) else {}
        yield train_model(
            "fatigue", [labelled], TrainingRequest(riders.STATES, settings=settings), name
        )


def main() -> None:
    """Print the tables."""
    print_hardware()
    recording = check_quality(riders.steady(0, CONTEXT_S + UPDATES, 99, **HEADSET))
    with tempfile.TemporaryDirectory() as name:
        qoo, models = riders.qoo_model(Path(name), **HEADSET), list(fatigue_models())
        print("One update of both scores, from 16 channels at 250 Hz\n")
        print_table(
            ["scores", "update, ms", "antropy's sample entropy, ms", "ratio"],
            [
                ["both heuristics", *update_cost(recording, None, None)],
                *([f"QoO model and {m.method}", *update_cost(recording, m, qoo)] for m in models),
            ],
        )
        print("The SSVEP decoder's latency in a running graph\n")
        delays_s = decoder_latency(Path(name), [qoo, models[-1]])
    print_table(
        ["operator node, QoO model and bi-LSTM", "median, ms", "95%, ms", "99%, ms"],
        (
            [state, *(1000 * np.percentile(own, [50, 95, 99])).tolist()]
            for state, own in delays_s.items()
        ),
    )


if __name__ == "__main__":
    main()
