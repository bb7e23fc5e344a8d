"""`report` and `replay` on the demo's bag, repeated to last for hours, and against the truth.

python -m benchmarks.studies [--hours 1 10] [--bag DEMO_BAG]
"""

import argparse
import itertools
import json
import math
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

from bci_wheelchair_acquisition.bags.message_types import typestore
from bci_wheelchair_acquisition.bags.messages import BagMessages, deserialise
from bci_wheelchair_acquisition.bags.writer import BagWriter
from benchmarks import report

_COMMAND = (sys.executable, "-m", "bci_wheelchair_bringup")
_ONCE = ("/drive_info", "/map", "/keepout_filter_mask")
_PEER = """import sys; from pathlib import Path; from rosbags.highlevel import AnyReader
with AnyReader([Path(sys.argv[1])]) as bag:
    print(sum(1 for c, _, data in bag.messages() if bag.deserialize(data, c.msgtype)))"""


def repeat(source: Path, target: Path, hours: float) -> None:
    """Write the drive again and again, each time later and with goals of its own."""
    messages, writer = list(BagMessages(source)), BagWriter(target, compress=True)
    length_s = math.ceil((messages[-1].received_ns - messages[0].received_ns) * 1e-9)
    fields = {m.type_name: typestore().fielddefs[m.type_name][1] for m in messages}
    stamped = {name for name, own in fields.items() if own and own[0][0] == "header"}
    states = (json.loads(deserialise(m).data) for m in messages if m.topic == "/chair_state")
    ids = {goal["id"] for state in states for goal in state["goals"]}
    for turn in range(math.ceil(3600 * hours / length_s)):
        for topic, kind, received_ns, data, *_ in messages:
            own = data
            if kind in stamped:
                seconds = struct.unpack_from("<i", data, 4)[0] + turn * length_s
                own = data[:4] + struct.pack("<i", seconds) + data[8:]
            elif topic == "/chair_state":
                text = typestore().deserialize_cdr(data, kind)
                for name in ids:
                    text.data = text.data.replace(f'"id":"{name}"', f'"id":"{name}-{turn}"')
                own = bytes(typestore().serialize_cdr(text, kind))
            if not (turn and topic in _ONCE):
                writer.write(topic, kind, received_ns + turn * length_s * 10**9, own)
    writer.close()


def measure(*command: object) -> tuple[str, float, float]:
    """Return a program's output, its seconds of CPU and its peak memory in MB."""
    with subprocess.Popen([*map(str, command)], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def true_distance_m(bag: Path) -> float:
    """Return the length of the simulator's own path."""
    poses = (deserialise(m).pose.position for m in BagMessages(bag) if m.topic == "/sim/pose")
    return sum(math.dist(a, b) for a, b in itertools.pairwise((p.x, p.y) for p in poses))


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--bag", type=Path, help="a bag of the demo; by default one is recorded")
    args = parser.parse_args()
    report.print_hardware()
    with tempfile.TemporaryDirectory() as scratch:
        bag, rows = args.bag or Path(scratch, "demo"), []
        if not args.bag:
            subprocess.run(
                [*_COMMAND, "demo", "--headless", "--bag", bag],
                check=True,
                cwd=scratch,
                capture_output=True,
            )
        drive = json.loads(measure(*_COMMAND, "report", bag, "--json")[0])["drives"][0]
        printed, cpu_s, _ = measure(*_COMMAND, "replay", bag, "--json")
        again = json.loads(printed)
        facts = {
            "Distance, m": drive["distance_m"],
            "True distance, m": true_distance_m(bag),
            "Replay, times real time": again["seconds"] / cpu_s,
            "Same commands": again["same_commands"],
            "Same decisions": again["same_decisions"],
            "MB an hour": sum(f.stat().st_size for f in bag.iterdir()) * 3.6e-3 / drive["seconds"],
        }
        report.print_table(list(facts), [list(facts.values())])
        for hours in args.hours:
            long, page = Path(scratch, f"{hours}"), Path(scratch, "report.html")
            repeat(bag, long, hours)
            printed, cpu_s, peak_mb = measure(*_COMMAND, "report", long, "--json", "-o", page)
            peer_s = measure(sys.executable, "-c", _PEER, long)[1] if hours <= 1 else None
            trips = len(json.loads(printed)["drives"][0]["trips"])
            rows.append(
                [hours, trips, cpu_s, peer_s and cpu_s / peer_s, peak_mb, page.stat().st_size / 1e6]
            )
    header = ["Hours", "Trips", "Report, s of CPU", "Times rosbags' reading", "Peak MB", "Page, MB"]
    report.print_table(header, rows)


if __name__ == "__main__":
    main()
