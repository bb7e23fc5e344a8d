import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from bci_wheelchair_acquisition.bags.eeg_writer import EegBagWriter
from bci_wheelchair_acquisition.synthetic.brain import record
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.recording import Event
from support.buildings import write_building
from support.chair import write_course
from support.data import ROOT

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "examples"


@contextmanager
def running(*arguments, **options):
    with subprocess.Popen([sys.executable, *arguments], text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_each_example_is_under_forty_lines():
    lengths = {path.name: len(path.read_text().splitlines()) for path in EXAMPLES.glob("*.py")}
    assert len(lengths) == 5
    assert max(lengths.values()) < 40, lengths


@pytest.mark.graph
def test_an_own_decoder_drives_a_plugin_base(probe, tmp_path):
    info = tmp_path / "trolley-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: trolley\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[bci_wheelchair.bases]\ntrolley = plugin_base:Trolley\n"
    )
    path = os.pathsep.join([str(tmp_path), str(EXAMPLES), os.environ.get("PYTHONPATH", "")])
    drive = "drive --nodes control,base --base trolley --geometry wheelchair --headless"
    with (
        running(
            "-m", "bci_wheelchair_bringup", *drive.split(), env={**os.environ, "PYTHONPATH": path}
        ),
        running(EXAMPLES / "own_decoder.py"),
    ):
        probe.wait_for(
            lambda: (
                "base" in probe.status and float(probe.status["base"].values["distance_m"]) > 0.2
            ),
            "the trolley to move",
            90,
        )


@pytest.mark.graph
def test_a_program_sends_the_chair_to_a_place(probe, tmp_path):
    from bci_wheelchair_control.client import ChairClient

    course = write_course(tmp_path, start=(1.5, 2, 0), boxes=[[3, 3, 4, 4]], size=(6, 4))
    write_building(tmp_path, course, hall=[1.5, 2, 0], kitchen=[3, 2, 0])
    site = [f"--{name}={tmp_path / name}.yaml" for name in ("map", "places")]
    drive = "drive --source synthetic --decoder blink:stop --base sim --start hall --headless"
    with running("-m", "bci_wheelchair_bringup", *drive.split(), *site):
        probe.wait_for(
            lambda: "control" in probe.status and probe.status["control"].values["ready"] == "true",
            "the chair to be ready",
            120,
        )
        with ChairClient() as chair:
            assert chair.state().localization == "located"
            assert chair.go_to("attic").status == "rejected"
            goal = chair.wait(chair.go_to(Pose(4.5, 1.2, 0.0)), timeout_s=0.3)
            assert (goal.status, chair.cancel(goal).status) == ("active", "canceled")
        command = [sys.executable, EXAMPLES / "go_to_place.py", "kitchen"]
        assert subprocess.check_output(command, text=True, timeout=90).strip() == "arrived"


def test_a_file_is_decoded_as_the_command_line_does(cli, tmp_path):
    cues = [Event(3.0 + 5 * n, 4.0, ("left", "right", "rest")[n % 3]) for n in range(30)]
    recording = record(SyntheticSettings(), cues, 155)
    with EegBagWriter(tmp_path / "bag") as bag:
        for chunk in recording.chunks():
            bag.write_eeg(chunk, 1 + chunk.end_index / chunk.rate_hz)
        for cue in cues:
            bag.write_cue(Event(1 + cue.onset_s, cue.duration_s, cue.name))
    hz = SyntheticSettings().frequencies_hz
    labels = [
        "--labels=left=left,right=right,rest=rest",
        f"--frequencies=left={hz[2]},right={hz[3]}",
    ]
    cli("train", "ssvep", tmp_path / "bag", *labels, "--method=cca", "-o", tmp_path / "me.model")
    command = [sys.executable, EXAMPLES / "decode_file.py", tmp_path / "bag", tmp_path / "me.model"]
    printed = subprocess.check_output(command, text=True).splitlines()
    expected = cli("decode", tmp_path / "bag", "--model", tmp_path / "me.model").out.splitlines()
    assert len(printed) == len(expected) > 10
