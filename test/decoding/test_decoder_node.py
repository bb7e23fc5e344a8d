import dataclasses
from contextlib import contextmanager

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")

from sensor_msgs.msg import Joy, PointCloud2
from std_msgs.msg import Float32

from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.offline import decode_commands
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_decoding.model_file import save_model
from bci_wheelchair_interfaces import intent_fields, topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.status import Level
from support import cued

pytestmark = pytest.mark.graph


class Link:
    """Feeds the node a second of EEG at a time, and waits for its answer."""

    def __init__(self, probe):
        self.probe = probe
        self.heard = probe.collect(Joy, topics.INTENT)
        self.eeg = probe.create_publisher(PointCloud2, topics.EEG, qos.STREAM)
        probe.wait_for(lambda: probe.says("decoder") == "waiting for EEG", "the decoder")
        probe.wait_for(self.eeg.get_subscription_count, "a listener")
        probe.wait_for(lambda: probe.count_publishers(topics.INTENT), "a publisher")
        probe.watch(0.5)

    def send(self, chunk, stamp_s, expected=10):
        before = len(self.heard)
        self.eeg.publish(messages.eeg_message(chunk, stamp_s))
        self.probe.wait_for(lambda: len(self.heard) >= before + expected, "intents")
        return [intent_fields.unpack(message) for message in self.heard[before:]]


@contextmanager
def decoder(probe, folder):
    save_model(cued.ssvep_model(), folder / "rider.model")
    with Graph([NodeSpec("decoder", {"models": [str(folder / "rider.model")]})]) as graph:
        yield Link(probe)
        assert graph.processes["decoder"].poll() is None, graph.log("decoder")


def test_the_node_issues_the_commands_of_decode_and_none_for_stale_eeg(probe, tmp_path):
    recording = cued.session(("left", "right"), rounds=1, seed=1)
    with decoder(probe, tmp_path) as link:
        assert not link.heard
        stamp_s = probe.now_s() + 3600  # never late, however busy the computer is
        fresh = [i for chunk in recording.chunks(1.0) for i in link.send(chunk, stamp_s)]
        stamps_s = [messages.stamp_seconds(message.header.stamp) for message in link.heard[-2:]]
        stale = [i for chunk in recording.chunks(1.0) for i in link.send(chunk, probe.now_s() - 5)]
    expected = decode_commands(recording, [cued.ssvep_model()])
    assert [(intent.time_s, intent.command) for intent in fresh if intent.command] == expected != []
    assert stamps_s == pytest.approx([stamp_s - 0.1, stamp_s], abs=1e-4, rel=0)
    assert not any(intent.command for intent in stale)


def test_the_node_outlives_a_misfit_and_follows_qoo(probe, tmp_path):
    chunk = cued.session(rounds=1).chunk(0, 250)
    misfit = dataclasses.replace(chunk, channels=("POz", "O1", "Cz", "O2"))
    with decoder(probe, tmp_path) as link:

        def shown():
            assert "missing channel Oz" in link.send(misfit, probe.now_s(), expected=1)[0].fault
            probe.watch(0.3)
            return "missing channel Oz" in probe.says("decoder")

        probe.wait_for(shown, "the misfit on /diagnostics")
        assert probe.status["decoder"].level is Level.ERROR
        qoo = probe.create_publisher(Float32, topics.QOO, qos.LATEST)

        def adapted():
            qoo.publish(Float32(data=0.5))
            link.send(chunk, probe.now_s())
            return probe.status["decoder"].values["window_s"] == "3"

        probe.wait_for(adapted, "a window of 3 s")


def test_a_damaged_model_ends_the_node_with_one_line(probe, tmp_path):
    (tmp_path / "rider.model").write_text("weights")
    with (
        Graph([NodeSpec("decoder", {"models": [str(tmp_path / "rider.model")]})]) as graph,
        pytest.raises(InputError, match=r"decoder node failed: .* is not a model file"),
    ):
        probe.wait_for(lambda: not graph.supervise(), "the node to end")
