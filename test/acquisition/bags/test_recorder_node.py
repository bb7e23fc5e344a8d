import resource
import time

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from rosbags.interfaces import QosDurability, QosReliability
from rosbags.rosbag2 import Reader
from sensor_msgs.msg import PointCloud2, Range
from std_msgs.msg import String

from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_interfaces.recording import Event
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.status import Level
from support.eeg_files import noise_uv, read
from support.probe import Probe

pytestmark = pytest.mark.graph

SAMPLES = noise_uv(25, 8).astype(np.float32)


class Headset:
    """Publishes a tenth of a second of EEG at a time, in real time."""

    def __init__(self, probe):
        self.sent = 0
        self._probe, self._due_s = probe, 0.0
        self._publisher = probe.create_publisher(PointCloud2, topics.EEG, qos.STREAM)
        probe.wait_for(self._publisher.get_subscription_count, "the recorder to subscribe")
        probe.between_callbacks = self._send

    def _send(self):
        if time.monotonic() >= self._due_s:
            self._due_s = time.monotonic() + 0.1
            chunk = EegChunk(SAMPLES, tuple("abcdefgh"), 250.0, first_index=self.sent)
            self._publisher.publish(messages.eeg_message(chunk, self._probe.now_s()))
            self.sent += len(chunk)


def recorder(folder, namespace="/"):
    return Graph([NodeSpec("recorder", {"directory": str(folder)}, namespace=namespace)])


def topics_in(folder):
    if not list(folder.glob("*.mcap")):
        return set()
    metadata = (folder / "metadata.yaml").read_text()
    return {line.split()[-1] for line in metadata.splitlines() if " name: " in line}


def test_every_topic_of_the_namespace_is_recorded_with_its_qos(ros_domain, tmp_path):
    folder = tmp_path / "bag"
    with Probe("/chair") as probe:
        latched = probe.create_publisher(String, topics.BASE_FAULT, qos.STATE)
        latched.publish(String(data="before the recorder began"))
        with recorder(folder, "/chair"):
            headset = Headset(probe)
            cues = probe.create_publisher(String, topics.CUES, qos.STREAM)
            probe.wait_for(lambda: cues.get_subscription_count() and headset.sent, "a match")
            cues.publish(String(data=Event(probe.now_s(), 2, "left").to_json()))
            others = [
                (probe.create_publisher(Range, topics.sonar("front"), qos.SENSOR), Range()),
                (probe.create_publisher(Twist, topics.CMD_VEL, qos.LATEST), Twist()),
                (probe.create_publisher(Twist, "/other_chair/cmd_vel", qos.LATEST), Twist()),
            ]
            probe.create_timer(0.05, lambda: [each.publish(message) for each, message in others])
            names = ("eeg", "cues", "base_fault", "sonar/front", "cmd_vel")
            expected = {"/diagnostics", *(f"/chair/{name}" for name in names)}
            probe.wait_for(lambda: expected <= topics_in(folder), "every topic")
            probe.wait_for(lambda: probe.says("recorder").startswith("recording"), "a report")

    with Reader(folder) as reader:
        assert {connection.topic for connection, _, _ in reader.messages()} == {
            *expected,
            "/chair/drive_info",
        }
        offered = {c.topic: c.ext.offered_qos_profiles for c in reader.connections}
    assert offered["/chair/base_fault"][0].durability == QosDurability.TRANSIENT_LOCAL
    assert offered["/chair/sonar/front"][0].reliability == QosReliability.BEST_EFFORT
    recording, _ = read(folder)
    np.testing.assert_array_equal(recording.samples_uv, np.tile(SAMPLES, (headset.sent // 25, 1)))
    assert [event.name for event in recording.events] == ["left"]


def test_after_kill_9_the_bag_is_readable_and_a_restart_adds_to_it(probe, tmp_path):
    folder = tmp_path / "bag"
    with recorder(folder) as graph:
        headset = Headset(probe)
        probe.wait_for(lambda: headset.sent >= 250, "a second of EEG")
        sent, seen_s = headset.sent, probe.now_s()
        # A second by the recorder's own reports, which a busy machine delays with its flushes.
        reports = probe.collect(DiagnosticArray, topics.DIAGNOSTICS)
        probe.wait_for(
            lambda: sum(messages.stamp_seconds(r.header.stamp) > seen_s for r in reports) > 2,
            "a second more",
        )
        graph.processes["recorder"].kill()
        graph.processes["recorder"].wait()

        survived = len(read(folder)[0].samples_uv)
        assert survived >= sent
        with Reader(folder) as reader:
            assert sum(c.topic == "/eeg" for c, _, _ in reader.messages()) * 25 >= sent
        first_file = (folder / "bag_0.mcap").read_bytes()

        graph.supervise()
        second = folder / "bag_1.mcap"
        probe.wait_for(lambda: second.exists() and second.stat().st_size > 20_000, "more EEG")
    assert (folder / "bag_0.mcap").read_bytes() == first_file
    assert len(read(folder)[0].samples_uv) > survived


def test_a_full_disk_is_reported_and_the_node_lives_on(probe, tmp_path):
    with recorder(tmp_path / "bag") as graph:
        Headset(probe)
        probe.wait_for(lambda: "/eeg" in topics_in(tmp_path / "bag"), "some EEG")
        resource.prlimit(graph.processes["recorder"].pid, resource.RLIMIT_FSIZE, (4000, 4000))
        probe.wait_for(lambda: probe.says("recorder").startswith("not recording"), "the report")
        assert probe.status["recorder"].level == Level.ERROR
        assert graph.processes["recorder"].poll() is None
    assert graph.processes["recorder"].returncode == 0
    np.testing.assert_array_equal(read(tmp_path / "bag")[0].samples_uv[:25], SAMPLES)


def test_an_existing_bag_is_reported_and_left_alone(probe, tmp_path):
    (tmp_path / "metadata.yaml").write_text("theirs")
    with recorder(tmp_path):
        probe.wait_for(lambda: "exists already" in probe.says("recorder"), "the refusal")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]
