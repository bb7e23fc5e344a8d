"""How soon a cruising chair is told to stop when its emulated headset fails, in the whole graph."""

import argparse
import signal
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bci_wheelchair_bringup.offline import train_model
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model_file import save_model
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.recording import Event, Recording
from benchmarks.report import print_hardware, print_table
from support.cyton import Cyton
from support.domains import private_domain
from support.mindwave import MindWave
from support.network import own_network
from support.probe import Probe
from support.sources import HEADSETS
from support.unplugging import ride

WATCH_S = 2.0
RELAXED, FOCUSED = 25, 80


def attention_model(folder: Path) -> str:
    """Write a model that starts the chair on made-up attention alone, and return its path."""
    focused = np.arange(360) // 30 % 2
    attention = np.where(focused, FOCUSED, RELAXED) + np.random.default_rng(0).integers(-8, 9, 360)
    events = tuple(Event(30.0 * i, 30.0, ("rest", "forward")[i % 2]) for i in range(12))
    recording = Recording(attention[:, None].astype("f4"), (ATTENTION_CHANNEL,), 1.0, events)
    request = TrainingRequest({"rest": "rest", "forward": "forward"}, settings={"start": "level"})
    save_model(train_model("attention", [recording], request), folder / "attention.model")
    return str(folder / "attention.model")


def measure(name: str, headset: Any, folder: Path, trials: int) -> Iterator[list[object]]:
    """Yield a row for each way of failing."""
    by_attention = getattr(headset, "attention_only", False)
    decoder = {"models": [attention_model(folder)]} if by_attention else None
    rng = np.random.default_rng(0)
    with own_network(), private_domain(), Probe() as probe, ride(probe, headset, decoder) as chair:

        def refocus() -> None:
            headset.attention = RELAXED
            probe.watch(4.0)
            headset.attention = FOCUSED  # and stays so through the outage
            probe.watch(3.0)

        def signal_node(number: int) -> Callable[[], None]:
            return lambda: chair.graph.processes["acquisition"].send_signal(number)

        failures = {
            "unplugged": (headset.unplug, headset.plug),
            "silent": (
                lambda: setattr(headset, "silent", True),
                lambda: setattr(headset, "silent", False),
            ),
            "node frozen": (signal_node(signal.SIGSTOP), signal_node(signal.SIGCONT)),
        }
        for failure, (interrupt, recover) in failures.items():
            delays_s, restarts = [], 0
            while len(delays_s) < trials:
                chair.start(refocus if by_attention else None)
                probe.watch(rng.uniform(0.2, 1.2))
                if chair.moving:
                    delays_s.append(chair.seconds_to_stop(interrupt))
                    probe.watch(1.0)
                    restarts += not chair.stays_still(
                        recover, 3 * WATCH_S if by_attention else WATCH_S
                    )
            yield [name, failure, trials, statistics.median(delays_s), max(delays_s), restarts]


def main() -> None:
    """Print the table."""
    headsets = {
        **HEADSETS,
        "cyton_daisy": lambda folder: Cyton(folder / "dongle", daisy=True),
        "attention_only": lambda folder: MindWave(folder / "rfcomm", attention_only=True),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=3)
    parser.add_argument("--only", choices=headsets, action="append")
    args = parser.parse_args()
    print_hardware()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table(
            ["Headset", "Failure", "Trials", "Median, s", "Longest, s", "Restarts"],
            (
                row
                for kind in args.only or headsets
                for row in measure(kind, headsets[kind](folder), folder, args.trials)
            ),
        )


if __name__ == "__main__":
    main()
