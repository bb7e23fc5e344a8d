import signal

import numpy as np
import pytest

from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_interfaces import eeg_table, topics
from bci_wheelchair_interfaces.eeg import Fault, Origin
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Event
from support.sources import write_noise

pytestmark = pytest.mark.graph
pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")

from sensor_msgs.msg import PointCloud2  # noqa: E402
from std_msgs.msg import String  # noqa: E402

from bci_wheelchair_interfaces.ros.messages import stamp_seconds  # noqa: E402

RATE_HZ = 200


def replay(folder, seconds, **parameters):
    path, samples_uv = write_noise(folder, seconds, RATE_HZ)
    source = {"source": "replay", "replay.path": str(path)}
    return NodeSpec("acquisition", source | parameters, ends_run=True), samples_uv


def test_a_late_listener_gets_every_sample_and_cue_before_the_node_ends(probe, tmp_path):
    node, samples_uv = replay(tmp_path, 2, wait_for=["probe"])
    with Graph([node]) as graph:
        probe.wait_for(lambda: "waiting for probe" in probe.says("acquisition"), "it to wait")
        eeg, cues = probe.collect(PointCloud2, topics.EEG), probe.collect(String, topics.CUES)
        probe.wait_for(lambda: not graph.supervise(), "the replay to end")

    chunks = [eeg_table.unpack(message) for message in eeg]
    np.testing.assert_allclose(np.vstack([c.samples_uv for c in chunks]), samples_uv, atol=1e-4)
    assert {chunk.origin for chunk in chunks} == {Origin.REPLAY}
    assert chunks[-1].faults[-1].tolist() == [0, Fault.FLAT]
    (cue,) = (Event.from_json(message.data, received_s=0) for message in cues)
    first_sample_s = max(
        stamp_seconds(message.header.stamp) - (chunk.end_index - 1) / RATE_HZ
        for message, chunk in zip(eeg, chunks, strict=True)
    )
    assert (cue.name, cue.duration_s) == ("left", 0.5)
    assert cue.onset_s - first_sample_s == pytest.approx(1.0, abs=0.1)
    expected = {"channel.O1": "ok", "channel.O2": "flat", "rate_hz": "200", "source": "replay"}
    assert expected.items() <= probe.status["acquisition"].values.items()
    assert probe.says("acquisition") == "electrode O2 is flat"


def test_samples_held_up_by_a_stall_keep_their_old_stamps(probe, tmp_path):
    eeg = probe.collect(PointCloud2, topics.EEG)
    with Graph([replay(tmp_path, 60, wait_for=["probe"])[0]]) as graph:
        probe.wait_for(lambda: eeg, "EEG")
        graph.processes["acquisition"].send_signal(signal.SIGSTOP)
        probe.watch(1.0)
        before, resumed_s = len(eeg), probe.now_s()
        graph.processes["acquisition"].send_signal(signal.SIGCONT)
        probe.wait_for(lambda: len(eeg) > before, "more EEG")
    assert stamp_seconds(eeg[before].header.stamp) < resumed_s - 0.6


def test_the_node_refuses_to_start_without_a_source(probe):
    with (
        Graph([NodeSpec("acquisition")]) as graph,
        pytest.raises(InputError, match="source has no"),
    ):
        probe.wait_for(lambda: not graph.supervise(), "a refusal")
