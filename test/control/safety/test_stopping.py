import math

import pytest

from bci_wheelchair_control.safety.stopping import StopCheck
from bci_wheelchair_interfaces.commands import Command, Intent
from support.chair import Bench, Drive, write_course


@pytest.mark.parametrize(
    ("commands", "real_base", "travel_m"),
    [
        ((Command.FORWARD,), True, 1.5),
        ((Command.FORWARD,), False, math.inf),
        ((Command.FORWARD, Command.STOP), True, math.inf),
        ((), True, math.inf),
    ],
)
def test_a_real_base_goes_only_so_far_for_a_decoder_with_no_stop(commands, real_base, travel_m):
    check = StopCheck(real_base=real_base, waits_for_lights=False)
    check.on_intent(Intent(commands=commands))
    assert check.max_travel_m == travel_m


@pytest.mark.parametrize("flicker", [True, False])
def test_lights_that_have_shown_must_keep_showing_for_a_rider_who_needs_them(flicker):
    check = StopCheck(real_base=True, waits_for_lights=False)
    check.on_intent(Intent(commands=(Command.STOP,), flicker=flicker))
    check.on_lights(0.0, shown=False)
    assert check.cause(5.0) is None
    check.on_lights(5.0, shown=True)
    assert check.cause(5.5) is None
    assert bool(check.cause(6.0)) is flicker
    check.on_lights(6.0, shown=True)
    check.on_lights(6.1, shown=False)
    assert bool(check.cause(6.1)) is flicker


@pytest.mark.parametrize("geometry", ["wheelchair", "wheelchair_lidar"])
def test_with_no_stop_one_command_moves_a_real_base_a_metre_and_a_half(tmp_path, geometry):
    chair = Drive(write_course(tmp_path, start=(2, 5, 0)), geometry=geometry)
    chair.hear(Intent(commands=(Command.FORWARD, Command.LEFT)))
    chair.run(2)
    chair.say("forward").run(10)
    assert 0.8 < chair.truth.distance_m <= 1.5
    assert "no stop command" in chair.output.status().values["leash"]


def test_losing_the_page_that_shows_the_flicker_stops_the_chair():
    bench = Bench(own_lights=True)
    bench.intent = Intent(commands=tuple(Command), flicker=True)
    bench.cruise().supervisor.guards.stopping.on_lights(bench.now_s, shown=True)
    assert bench.run(0.8)[-1].reason.code == "lights_lost"
    assert bench.is_still
