"""Latency, CPU time, memory and start-up of the live nodes, against empty rclpy nodes."""

import itertools
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from sensor_msgs.msg import Joy, PointCloud2
from std_msgs.msg import String

from bci_wheelchair_acquisition.synthetic.brain import record
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo.setup import set_up_demo
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_control.messages.places import PlacesState, Trip
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.environment import end_with_parent
from bci_wheelchair_interfaces.recording import Event
from bci_wheelchair_interfaces.ros import messages, qos
from benchmarks import report
from support.control_stand import ControlStand, StandInBase
from support.domains import private_domain
from support.probe import Probe
from support.scheduling import ahead_of_ordinary_programs

MEASUREMENTS = 200
CPU_SPAN_S = 30.0
STEP_SAMPLES = 25
NODES = ("acquisition", "decoder", "operator", "control", "navigation", "base")

_UNDER_WAY = (Trip.DRIVING, Trip.YIELDING)


def whole_graph(folder: Path) -> Config:
    """Return the demo's home with the operator node, and with a program in place of the rider.

    That is 16 channels at 250 Hz into the default SSVEP and blink decoders, and a lidar.
    """
    config = Config()
    set_up_demo(config, folder, paradigm="ssvep")
    config.mentioned.discard("rider")
    config.update("operator", {})
    config.set("park.when", "never")
    return config


class Tour:
    """Sends the chair to each place in turn, whenever it stands still."""

    def __init__(self, probe: Probe) -> None:
        self.endings: Counter[str] = Counter()
        """How many trips ended in each way."""
        self._state = PlacesState()
        self._turns = itertools.count()
        self._goals = probe.create_publisher(String, topics.GOAL_PLACE, qos.LATEST)
        probe.create_subscription(String, topics.PLACES, self._on_places, qos.STATE)
        probe.create_timer(2.0, self._send)

    def _on_places(self, message: String) -> None:
        before, self._state = self._state.trip, PlacesState.from_json(message.data)
        if before in _UNDER_WAY and self._state.trip not in _UNDER_WAY:
            self.endings[f"{self._state.trip.value} {self._state.problem}".strip()] += 1

    def _send(self) -> None:
        names = sorted(self._state.places)
        if names and self._state.trip not in _UNDER_WAY:
            self._goals.publish(String(data=names[next(self._turns) % len(names)]))


@contextmanager
def nodes(config: Config, names: Sequence[str], *, empty: bool) -> Iterator[list[psutil.Process]]:
    """Run real or empty nodes, and yield their processes."""
    if not empty:
        config.update("acquisition", {"wait_for": []})
        with Graph(plan(config, only=names)) as graph:
            yield [psutil.Process(graph.processes[name].pid) for name in names]
        return
    command = [sys.executable, "-m", "benchmarks.empty_node"]
    processes = [
        psutil.Popen(
            [*command, name],
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=end_with_parent,
        )
        for name in names
    ]
    try:
        yield processes
    finally:
        for process in processes:
            process.terminate()
            process.wait()


def eeg_to_cmd_vel_s(config: Config, *, empty: bool) -> list[float]:
    """Time each step that ends in a command. EEG is sent at five times its pace, to get enough."""
    rider = config.settings("acquisition", "synthetic")
    decoders, config = config["decoder"], Config(["sim"])
    config.update("decoder", decoders)
    config.set("geometry", "wheelchair")  # whose commands go straight to the wheels
    recording = record(rider, [Event(0, 0, "forward")], 4 * MEASUREMENTS)
    starts = iter(range(0, len(recording.samples_uv), STEP_SAMPLES))
    with Probe() as probe, nodes(config, ["decoder", "control"], empty=empty):
        base, eeg = StandInBase(probe), probe.create_publisher(PointCloud2, topics.EEG, qos.STREAM)
        commands: list[tuple[float, float]] = []
        sent_s: dict[float, float] = {}

        def on_intent(message: Joy, info: dict[str, Any]) -> None:
            if any(message.buttons):
                commands.append(
                    (messages.stamp_seconds(message.header.stamp), info["source_timestamp"] * 1e-9)
                )

        def send() -> None:
            start, stamp_s = next(starts), probe.now_s()
            message = messages.eeg_message(recording.chunk(start, start + STEP_SAMPLES), stamp_s)
            sent_s[round(stamp_s, 3)] = time.monotonic()
            eeg.publish(message)

        probe.create_subscription(Joy, topics.INTENT, on_intent, qos.STREAM)
        probe.wait_for(lambda: eeg.get_subscription_count() and base.heard, "the nodes")
        probe.create_timer(0.0203, send)  # out of step with the control node's own timer
        probe.wait_for(lambda: len(commands) > MEASUREMENTS + 5, "commands", 300)
    answers = [(messages.stamp_seconds(m.header.stamp), at_s) for at_s, m in base.heard]
    return [
        next(at_s for stamp_s, at_s in answers if stamp_s >= issued_s)
        - sent_s[min(sent_s, key=lambda s: abs(s - eeg_s))]
        for eeg_s, issued_s in commands[4 : MEASUREMENTS + 4]
    ]


def range_to_zero_s(*, empty: bool) -> list[float]:
    """Time a close range to the zero that answers it."""
    graph: AbstractContextManager[Any] | None = (
        nodes(Config(), ["control"], empty=True) if empty else None
    )
    random, found = np.random.default_rng(0), []
    with Probe() as probe, ControlStand(probe, {}, graph) as stand:
        for _ in range(MEASUREMENTS):
            stand.cruise()
            probe.watch(random.uniform(0.02, 0.07))
            stand.range_m = 0.3
            message, sent_s = stand.range_message(), time.monotonic()
            stand.sonars[0].publish(message)
            probe.wait_for(lambda: not stand.is_moving, "a stop")
            found.append(stand.heard[-1][0] - sent_s)
            stand.range_m = float("inf")
    return found


def load(config: Config, *, empty: bool) -> dict[str, float]:
    """Return what the nodes take while the chair drives to places."""
    with Probe() as probe:
        started_s = time.monotonic()
        with nodes(config, NODES, empty=empty) as processes:
            probe.wait_for(
                lambda: (
                    len(probe.status) == len(NODES)
                    and (empty or probe.says("decoder") == "decoding")
                ),
                "the nodes",
            )
            ready_s = time.monotonic() - started_s
            if not empty:
                Tour(probe)
                probe.wait_for(
                    lambda: probe.status["control"].values["state"] == "cruising", "motion"
                )
            probe.watch(3)
            before = [sum(process.cpu_times()[:2]) for process in processes]
            probe.watch(CPU_SPAN_S)
            used = [
                100 * (sum(p.cpu_times()[:2]) - b) / CPU_SPAN_S
                for p, b in zip(processes, before, strict=True)
            ]
            resident_mb = [process.memory_info().rss / 1e6 for process in processes]
            return {
                "CPU, % of one core": sum(used),
                **{f"CPU of {name}": share for name, share in zip(NODES, used, strict=True)},
                "Resident memory, MB": sum(resident_mb),
                **{f"Memory of {name}": mb for name, mb in zip(NODES, resident_mb, strict=True)},
                "Start to first intent, s": ready_s,
            }


def help_s() -> float:
    """Return the time that `--help` takes."""
    started_s = time.monotonic()
    subprocess.run(
        [sys.executable, "-m", "bci_wheelchair_bringup", "--help"], check=True, capture_output=True
    )
    return time.monotonic() - started_s


def main() -> None:
    """Print the table."""
    report.print_hardware()
    columns = []
    # Without the priority, this process's own delays would be measured.
    with private_domain(), tempfile.TemporaryDirectory() as folder, ahead_of_ordinary_programs():
        config = whole_graph(Path(folder))
        for empty in (False, True):
            column = load(config, empty=empty)
            delays_s = {
                "Last EEG sample to cmd_vel": eeg_to_cmd_vel_s(config, empty=empty),
                "Close range to zero cmd_vel": range_to_zero_s(empty=empty),
            }
            for name, seconds in delays_s.items():
                column[f"{name}, median ms"], column[f"{name}, p99 ms"] = (
                    np.percentile(seconds, [50, 99]) * 1e3
                )
            columns.append(column)
    real, floor = columns
    rows = [
        [name, float(real[name]), float(floor[name]), real[name] / floor[name]] for name in real
    ]
    report.print_table(
        ["", "Real nodes", "Empty nodes", "Ratio"], [*rows, ["--help, s", help_s(), None, None]]
    )


if __name__ == "__main__":
    main()
