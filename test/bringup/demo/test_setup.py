"""Each demo from training to goal, on simulated time. The graph's own test runs the SSVEP one."""

import pytest

from bci_wheelchair_acquisition.quality import QualityMonitor
from bci_wheelchair_acquisition.sources import SOURCES
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo import PARADIGMS, real
from bci_wheelchair_bringup.demo.setup import set_up_demo
from bci_wheelchair_bringup.plan import configured_models, plan
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_interfaces.recording import Event
from bci_wheelchair_simulation.riders.performer import Performer
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.runs.run import look_at_screen

pytestmark = pytest.mark.slow


def rehearse(config):
    """Return the performer, the chair and the commands, at the end of the drive."""
    plan(config)
    name = config.settings("acquisition").source
    source = SOURCES[name](config.settings("acquisition", name))
    pipeline = Pipeline(
        list(configured_models(config).values()), config.settings("decoder").decoders
    )
    navigation = config.settings("navigation")
    site = Site.load(navigation.map, navigation.places) if navigation.map else None
    chair = SimulatedChair(config.settings("control"), config.settings("base", "sim"), site)
    if site:
        chair.navigator.places.set_pose(site.places[navigation.start])
    performer, quality, commands = Performer(config.settings("rider")), QualityMonitor(), []
    while not performer.outcome:
        chair.tick()
        chair.tick()
        for chunk in source.read(chair.now_s).chunks:
            for intent in pipeline.push(quality.check(chunk)):
                commands += [(round(chair.now_s, 1), str(intent.command))] if intent.command else []
                chair.hear(intent)
        if cue := performer.act(chair.pose, look_at_screen(chair), chair.now_s):
            source.on_cue(Event(chair.now_s, 0, cue))
    return performer, chair, commands


@pytest.mark.parametrize("paradigm", [name for name in PARADIGMS if name != "ssvep"])
def test_the_synthetic_rider_stops_at_the_goal_and_in_the_home_parks_there(paradigm, tmp_path):
    config = Config()
    config.set("geometry", "wheelchair_lidar")  # the other demos' tests pay for depth images
    set_up_demo(config, tmp_path, paradigm=paradigm)
    performer, chair, commands = rehearse(config)
    assert (performer.outcome, chair.base.simulator.collisions) == ("arrived", 0), commands
    assert "forward" in {command for _, command in commands}
    assert chair.state.is_parked == (paradigm == "cvep")


def test_a_real_persons_eeg_rides_through_the_home(shared_data, tmp_path, monkeypatch):
    assert all((shared_data / path).exists() for path in (real.TRAINED_ON, real.RIDDEN_ON))
    monkeypatch.setenv("BCI_WHEELCHAIR_DATA", str(shared_data))
    config = Config()
    set_up_demo(config, tmp_path, paradigm="ssvep", real=True)
    assert not any(model.synthetic for model in configured_models(config).values())
    performer, chair, commands = rehearse(config)
    assert (performer.outcome, chair.base.simulator.collisions) == ("arrived", 0), commands
    assert chair.state.is_parked
