import json
import signal
import urllib.error
import urllib.request

import pytest

from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.starter import Graph

pytestmark = pytest.mark.graph

NODES = [
    NodeSpec("screen", {"port": 0, "geometry": "wheelchair", "course": "open"}),
    NodeSpec("control", {"geometry": "wheelchair"}),
    NodeSpec("base", {"geometry": "wheelchair", "base": "sim"}),
]


def post(address, fields):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        answer = opener.open(address, json.dumps(fields).encode(), timeout=30)
    except urllib.error.HTTPError as refusal:
        answer = refusal
    with answer:
        return answer.read().decode()


def test_the_node_is_idle_unwatched_cannot_drive_and_gets_stop_through_in_the_end(probe):
    def topics(kind):
        found = getattr(probe, f"get_{kind}_names_and_types_by_node")("screen", "/")
        return {name for name, _ in found} - {"/rosout", "/parameter_events"}

    def reason():
        return probe.status["control"].values["reason"]

    with Graph(NODES) as graph:
        probe.wait_for(
            lambda: probe.status.keys() >= {"screen", "control", "base"}, "the nodes", 60
        )
        probe.wait_for(
            lambda: "screen" in probe.get_node_names() and topics("subscriber"), "topics"
        )
        address = probe.status["screen"].values["address"]
        assert topics("subscriber") == {"/calibration_step"}

        graph.processes["control"].send_signal(signal.SIGSTOP)
        assert "NOT obeyed" in post(address + "stop", {})
        graph.processes["control"].send_signal(signal.SIGCONT)
        probe.wait_for(lambda: reason() == "emergency_stop", "the latch")
        probe.wait_for(lambda: "was obeyed" in post(address + "stop", {}), "the confirmation")
        probe.wait_for(lambda: post(address + "reset", {"confirmed": True}) == "{}", "the release")
        probe.wait_for(lambda: reason() != "emergency_stop", "the latch to go")
        assert probe.status["control"].values["state"] == "stopped"

        assert topics("publisher") == {
            "/diagnostics",
            "/calibration_choice",
            "/led_frequencies",
            "/lights_shown",
            "/map_edit",
            "/marks",
            "/initialpose",
        }
        probe.wait_for(lambda: topics("subscriber") == {"/calibration_step"}, "the node to go idle")
