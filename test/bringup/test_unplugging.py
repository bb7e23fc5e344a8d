"""benchmarks/unplug.py measures how soon the chair stops; here it is whether, and why."""

import pytest

from bci_wheelchair_interfaces.status import Level
from support.network import own_network
from support.sources import HEADSETS

pytestmark = pytest.mark.graph


@pytest.fixture(autouse=True)
def network():
    with own_network():
        yield


@pytest.mark.parametrize("name", HEADSETS)
def test_unplugging_stops_the_chair_and_plugging_in_does_not_restart_it(name, probe, tmp_path):
    from support.unplugging import ride

    headset = HEADSETS[name](tmp_path)
    with ride(probe, headset) as chair:
        chair.start()
        chair.seconds_to_stop(headset.unplug)
        probe.wait_for(lambda: chair.control_says("reason") == "silent", "silence as the reason")
        probe.wait_for(lambda: probe.status["acquisition"].level is Level.ERROR, "an error")
        assert getattr(headset, "port", "LSL stream") in probe.says("acquisition")
        assert chair.stays_still(headset.plug, 1.0)
        assert chair.graph.supervise()
        assert not chair.graph.restarts
