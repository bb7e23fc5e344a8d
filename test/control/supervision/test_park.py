import pytest

from bci_wheelchair_control.supervision.park import wake_sequence
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import Origin
from support.chair import Bench

STOP, FORWARD, LEFT, RIGHT, *_ = Command
SSVEP = (STOP, FORWARD, LEFT, RIGHT)


class Rider(Bench):
    def __init__(self, *, real_base=True, when="real", **decoder):
        super().__init__(real_base=real_base, allow_synthetic_eeg=True, park={"when": when})
        self.decoder = {"commands": SSVEP, "span_s": 2.5} | decoder
        self.intent = Intent(**self.decoder)

    def wait(self, duration_s):
        self.run(duration_s)
        return self

    def give(self, *commands, every_s=3.0):
        """Return which of the commands were taken."""
        taken = []
        for command in commands:
            self.wait(every_s).say(command, **self.decoder)
            taken.append(self.output.last_command.accepted)
        return taken


def test_the_chair_parks_after_a_while_at_rest_but_not_while_in_use():
    rider = Rider().wait(15)
    assert rider.give(FORWARD) == [True]
    assert not rider.wait(25).output.is_parked
    rider.give(STOP)
    assert not rider.wait(19).output.is_parked
    assert rider.wait(2).output.is_parked


def test_two_stops_at_a_standstill_ask_for_park_and_stops_far_apart_do_not():
    rider = Rider()
    rider.give(FORWARD, STOP, STOP)
    rider.give(STOP, every_s=12)
    assert not rider.output.is_parked
    rider.give(STOP)
    assert rider.output.is_parked


def test_no_command_of_the_wake_sequence_is_obeyed_and_the_next_one_is():
    rider = Rider().wait(30)
    assert rider.give(LEFT, LEFT, STOP, RIGHT, RIGHT, LEFT, FORWARD) == [False] * 6 + [True]


@pytest.mark.parametrize(
    ("commands", "every_s"),
    [([LEFT] * 20, 3), ([LEFT, RIGHT] * 5, 12), ([LEFT, RIGHT, FORWARD] * 5, 3)],
)
def test_repeated_slow_or_jumbled_commands_do_not_wake_it(commands, every_s):
    rider = Rider().wait(30)
    assert not any(rider.give(*commands, every_s=every_s))
    assert rider.output.is_parked


@pytest.mark.parametrize("commands", [(STOP, FORWARD), (FORWARD,), (LEFT, RIGHT)])
def test_every_paradigm_can_wake_it_even_by_slow_gestures(commands):
    rider = Rider(commands=commands, span_s=6.0).wait(30)
    assert rider.output.is_parked
    rider.give(*wake_sequence(commands), every_s=10)
    assert not rider.output.is_parked


@pytest.mark.parametrize(
    ("rider", "parks"),
    [
        ({"commands": ()}, False),
        ({"commands": (), "when": "always"}, False),
        ({"origin": Origin.REPLAY}, False),
        ({"real_base": False}, False),
        ({"when": "never"}, False),
        ({"real_base": False, "origin": Origin.SYNTHETIC, "when": "always"}, True),
    ],
)
def test_by_default_only_a_live_headset_on_a_real_base_parks(rider, parks):
    assert Rider(**rider).wait(60).output.is_parked is parks


def test_a_parked_chair_shows_the_sequence_and_only_a_command_after_it_moves_it():
    bench = Bench(park={"after_s": 5})
    bench.intent = Intent(commands=SSVEP)
    assert bench.run(6)[-1].status().message.endswith("To wake it: left, then right, then left")
    for command in ("forward", "left", "right", "left", "left"):
        bench.say(command, commands=SSVEP)
        assert not any(any(output.velocity) for output in bench.run(1))
    assert bench.run(1)[-1].status().values["parked"] == "false"
    bench.say("left", commands=SSVEP)
    assert any(bench.run(0.5)[-1].velocity)
    assert bench.supervisor.park_now(bench.now_s)
    assert bench.step().reason.code == "parked"
    assert bench.is_still


def test_one_effort_that_is_reported_three_times_is_no_wake_sequence():
    rider = Rider(commands=(FORWARD,)).wait(30)
    rider.give(FORWARD, FORWARD, FORWARD, every_s=0.5)
    assert rider.output.is_parked
