import signal

import pytest

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo.setup import set_up_demo
from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_interfaces import intent_fields, topics

pytestmark = pytest.mark.graph
pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")

from sensor_msgs.msg import Joy  # noqa: E402
from std_msgs.msg import Empty, Float32  # noqa: E402


def test_the_node_scores_without_a_model_never_holds_up_the_decoder_and_ends_with_the_eeg(probe):
    qoo, fatigue = (probe.collect(Float32, topic) for topic in (topics.QOO, topics.FATIGUE))
    intents, beats = probe.collect(Joy, topics.INTENT), probe.collect(Empty, topics.OPERATOR_ALIVE)
    nodes = [
        NodeSpec("acquisition", {"source": "synthetic"}),
        NodeSpec("decoder", {"decoders": ["blink"]}),
        NodeSpec("operator"),
    ]
    with Graph(nodes) as graph:
        probe.wait_for(lambda: intents and min(len(qoo), len(fatigue)) >= 2, "both scores", 60)
        assert 0 < fatigue[-1].data < 0.5 < qoo[-1].data < 1
        probe.wait_for(lambda: "baseline" in probe.says("operator"), "word of the baseline")
        assert probe.status["operator"].values["qoo_kind"] == "heuristic"

        graph.processes["operator"].send_signal(signal.SIGSTOP)
        before = len(intents)
        probe.wait_for(lambda: len(intents) > before + 30, "the decoder to go on")
        graph.processes["operator"].send_signal(signal.SIGCONT)

        graph.processes["acquisition"].terminate()
        graph.processes["acquisition"].wait(30)
        probe.watch(1.0)
        probe.wait_for(lambda: probe.says("operator") == "no EEG is arriving", "it to notice")
        before = len(qoo), len(fatigue)
        probe.watch(1.5)
        assert (len(qoo), len(fatigue)) == before
        beats.clear()
        probe.wait_for(lambda: len(beats) >= 3, "the sign of life to go on")


def test_a_tiring_rider_gets_a_longer_window_then_a_slower_chair_then_a_stop(probe, tmp_path):
    config = Config()
    config.update("acquisition", {"synthetic": {"tires_after_s": 4.0, "tiring_s": 35.0}})
    set_up_demo(config, tmp_path, paradigm="ssvep", tiring=True)
    intents, reasons = probe.collect(Joy, topics.INTENT), []
    probe.between_callbacks = lambda: reasons.append(probe.says("control"))
    with Graph(plan(config)) as graph:
        probe.wait_for(lambda: not graph.supervise(), "the drive to end", 150)
    assert probe.status["rider"].values["outcome"] == "locked_out"
    windows_s = [intent_fields.unpack(message).window_s for message in intents]
    assert (windows_s[0], windows_s[-1]) == (2, 4)
    assert any(2.2 < window_s < 3.8 for window_s in windows_s)
    firsts = [
        next(i for i, reason in enumerate(reasons) if words in reason)
        for words in ("seems to be tiring", "speed is limited", "too tired to drive")
    ]
    assert firsts == sorted(set(firsts))
