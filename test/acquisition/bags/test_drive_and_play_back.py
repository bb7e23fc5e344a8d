import json
import subprocess
import sys
import time

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")

from geometry_msgs.msg import TwistStamped
from rosbags.rosbag2 import Reader
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Joy, PointCloud2

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_interfaces import intent_fields, topics
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.ros import messages, qos
from support.blinks import RATE_HZ, drawn_blinks
from support.domains import private_domain
from support.eeg_files import read

pytestmark = pytest.mark.graph

DECODER = "blink:toggle"  # the quickest way to a command


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    """A bag of a drive on drawn blinks, the samples that were played, and the live commands."""
    folder = tmp_path_factory.mktemp("drive")
    signal_uv = drawn_blinks([1, 2.5, 4], duration_s=5).round(2)
    np.savetxt(folder / "blinks.csv", signal_uv, "%.2f", header="Fp1")
    command = [sys.executable, "-m", "bci_wheelchair_bringup", "drive", "--headless", "--json"]
    command += ["--replay", folder / "blinks.csv", "--rate", str(RATE_HZ), "--decoder", DECODER]
    command += ["--base", "sim", "--bag", folder / "bag", "--set", "decoder.max_age_s=2"]
    with private_domain():
        result = json.loads(subprocess.check_output(command, timeout=120))
    return folder / "bag", signal_uv, result["commands"]


def test_a_drive_decoded_from_its_bag_gives_the_commands_that_were_issued_live(drive, cli):
    bag, signal_uv, live = drive
    assert "forward" in [entry["command"] for entry in live]
    assert cli("decode", bag, "--decoder", DECODER).json_lines() == live
    np.testing.assert_array_equal(read(bag)[0].samples_uv[:, 0], signal_uv.astype(np.float32))
    with Reader(bag) as reader:
        assert {"/eeg", "/intent", "/cmd_vel", "/odom", "/diagnostics"} <= set(reader.topics)


def test_the_nodes_follow_a_bag_that_is_played_with_its_clock(drive, probe):
    """The probe does what `ros2 bag play --clock --topics /eeg` does."""
    with Reader(drive[0]) as reader:
        queue = [(ns * 1e-9, bytes(data)) for c, ns, data in reader.messages() if c.topic == "/eeg"]
    config = Config(["sim"])
    config.set("use_sim_time", True)
    config.update("decoder", {"decoders": [DECODER], "max_age_s": 2.0})
    clock = probe.create_publisher(Clock, topics.CLOCK, qos.SENSOR)
    eeg = probe.create_publisher(PointCloud2, topics.EEG, qos.STREAM)
    intents = probe.collect(Joy, topics.INTENT)
    velocities = probe.collect(TwistStamped, topics.CMD_VEL)

    with Graph(plan(config, only=["decoder", "control", "base"])):
        probe.wait_for(
            lambda: len(probe.status) == 3 and eeg.get_subscription_count(), "the nodes to start"
        )
        first_s = queue[0][0]
        offset_s = first_s - 0.5 - time.monotonic()

        def play():
            now_s = time.monotonic() + offset_s
            clock.publish(Clock(clock=messages.to_stamp(now_s)))
            while queue and queue[0][0] <= now_s:
                eeg.publish(queue.pop(0)[1])

        probe.create_timer(0.025, play)
        probe.wait_for(lambda: any(any(m.buttons) for m in intents) and not queue, "the command")

    issued = {intent_fields.unpack(message).command for message in intents}
    assert Command.FORWARD in issued
    stamp_s = messages.stamp_seconds(velocities[-1].header.stamp)
    assert first_s < stamp_s <= time.monotonic() + offset_s < time.time() - 5
