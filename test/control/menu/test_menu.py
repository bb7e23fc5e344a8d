"""The menu, against scripted decoders. These prove its logic; `benchmarks.menu` has real EEG."""

from dataclasses import replace

import numpy as np
import pytest

from bci_wheelchair_control.menu.menu import Act
from bci_wheelchair_control.messages.menu import MenuView
from bci_wheelchair_control.messages.state import Mode
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.errors import InputError
from support.menu import NAMES, answer, open_menu

STOP, FORWARD, LEFT, RIGHT = Command.STOP, Command.FORWARD, Command.LEFT, Command.RIGHT
THREE = Intent(commands=(STOP, FORWARD, LEFT, RIGHT))
DECODERS = {
    "three commands": (THREE, "direct"),
    "two commands": (Intent(commands=(LEFT, RIGHT)), "direct"),
    "many targets": (replace(THREE, targets=16), "look"),
    "too few targets": (replace(THREE, targets=4), "direct"),
    "blinks": (Intent(commands=(STOP, FORWARD)), "scanning"),
    "one switch": (Intent(commands=(FORWARD,)), "scanning"),
    "attention": (Intent(commands=(STOP, FORWARD, Command.FASTER)), "scanning"),
}
KITCHEN, SOFA = ("place", "kitchen"), ("place", "sofa")


def faultless(like, takes_s=1.5):
    """Gives what the rider has been doing for `takes_s`."""
    doing, since_s = None, 0.0

    def decode(option, now_s):
        nonlocal doing, since_s
        wish = (option.command, option.target) if option else (None, None)
        if wish != doing:
            doing, since_s = wish, now_s
        if now_s - since_s < takes_s:
            return [like]
        since_s = now_s
        return [replace(like, command=wish[0], target=wish[1], span_s=takes_s)]

    return decode


def weak(seed, *, separation=2.4, lean=0.0):
    """Two classes with calibrated odds, told apart 88% of the time, and no class for rest."""
    random = np.random.default_rng(seed)

    def decode(option, _now_s):
        mean = {LEFT: 0.5, RIGHT: -0.5}.get(option and option.command, 0.0) * separation
        left = 1 / (1 + np.exp(-separation * random.normal(mean) - lean))
        return [Intent(commands=(LEFT, RIGHT), probabilities={LEFT: left, RIGHT: 1 - left})]

    return decode


def say(menu, command, now_s, span_s=0.0, like=THREE):
    return menu.hear(replace(like, command=command, span_s=span_s), now_s)


def confirming_kitchen():
    menu = open_menu()
    for now_s in (1.0, 2.0):
        say(menu, None, now_s - 0.5)
        say(menu, menu.view().asks(*KITCHEN).command, now_s)
    assert (menu.view().phase, menu.view().prompt) == ("confirming", "Go to kitchen?")
    return menu


@pytest.mark.parametrize(("like", "method"), DECODERS.values(), ids=DECODERS)
def test_every_decoder_reaches_every_place_and_parks_with_no_answer(like, method):
    for name in NAMES:
        assert answer(open_menu(), ("place", name), faultless(like)).act == Act("place", name)
    menu = open_menu()
    menu.hear(like, 0.0)
    assert menu.view().method == method
    assert answer(menu, None, faultless(like)).act == Act("park")


@pytest.mark.parametrize("like", [like for like, _ in DECODERS.values()], ids=DECODERS)
@pytest.mark.parametrize("every_steps", [1, 20])
def test_a_class_that_is_stuck_confirms_nothing(like, every_steps):
    for command in like.commands:

        def stuck(_option, now_s, command=command):
            due = round(10 * now_s) % every_steps == 0
            return [replace(like, command=command if due else None, span_s=0.0)]

        assert answer(open_menu(), None, stuck, limit_s=60).act in (None, Act("park"))


def test_weak_answers_add_up_to_the_right_place():
    acts = [answer(open_menu(), SOFA, weak(seed)).act for seed in range(20)]
    assert acts.count(Act(*SOFA)) >= 18
    assert set(acts) <= {Act(*SOFA), Act("park")}


@pytest.mark.parametrize("lean", [0.0, 4.0])
def test_rest_chooses_nothing_even_if_the_decoder_leans_one_way(lean):
    acts = {answer(open_menu(), None, weak(seed, lean=lean)).act for seed in range(15)}
    assert acts == {Act("park")}


def test_three_classes_that_are_not_fit_to_steer_get_cued_questions():
    menu = open_menu()
    menu.hear(replace(THREE, fit_for=("places",), probabilities={LEFT: 0.5, RIGHT: 0.5}), 0.0)
    assert menu.view().method == "cued"


def test_stop_alone_gets_no_menu_nor_does_a_plain_program_unless_it_is_asked_for():
    for like, method, takes_commands in (
        (Intent(commands=(STOP,)), "auto", False),
        (Intent(), "auto", False),
        (Intent(), "direct", True),
        (THREE, "off", False),
    ):
        menu = open_menu(method=method)
        menu.hear(like, 0.0)
        assert menu.exists == bool(menu.view().options) == takes_commands


def test_a_rider_who_cannot_give_commands_wakes_the_chair_by_cued_answers():
    def decode(option, now_s, classes=weak(0)):  # noqa: B008
        return [replace(*classes(option, now_s), fit_for=("places",))]

    menu = open_menu(mode=Mode.PARKED)
    assert answer(menu, None, decode, limit_s=600).act is None
    assert answer(menu, ("wake", ""), decode, 600.0).act == Act("wake")


def test_an_answer_whose_eeg_began_before_the_question_does_not_count():
    menu = confirming_kitchen()
    yes = menu.view().asks(*KITCHEN).command
    assert say(menu, yes, 4.0, span_s=2.5) is None
    assert say(menu, yes, 5.0, span_s=2.5) == Act(*KITCHEN)


@pytest.mark.parametrize("how", ["no", "stop", "silence"])
def test_a_choice_can_be_cancelled(how):
    menu = confirming_kitchen()
    command = {"no": menu.view().asks(*SOFA).command, "stop": STOP, "silence": None}[how]
    assert say(menu, command, 3.0) is None
    assert menu.tick(15.0 if how == "silence" else 3.0) is None
    assert (menu.view().phase, len(menu.view().options)) == ("choosing", len(NAMES) + 2)


def test_the_place_of_a_trip_that_was_cut_short_comes_first_on_a_command_of_its_own():
    menu = open_menu()
    menu.offer(NAMES, 0.0, resume="sofa")
    say(menu, None, 0.0)
    first, second, *_ = menu.view().options
    assert first.label == "Go on to sofa"
    assert first.command is not second.command
    assert answer(menu, SOFA, faultless(THREE)).act == Act(*SOFA)


def test_a_rider_with_one_switch_steers_from_a_list_of_moves():
    menu, decode = open_menu(), faultless(Intent(commands=(FORWARD,)))
    now_s = 0.0
    while menu.view().prompt != "Which way?":
        assert now_s < 100
        option = menu.view().asks("steer")
        now_s += 0.1
        menu.hear(*decode(option, now_s), now_s)
        menu.tick(now_s)
    assert answer(menu, ("move", "back"), decode, now_s).act == Act("move", "back")


def test_a_chair_that_may_not_move_offers_only_rest():
    menu = open_menu()
    say(menu, None, 0.0)
    menu.offer(NAMES, 1.0, can_move=False)
    assert [option.kind for option in menu.view().options] == ["park"]


def test_a_place_that_is_removed_cannot_be_confirmed():
    menu = confirming_kitchen()
    yes = menu.view().asks(*KITCHEN).command
    menu.offer(["sofa"], 2.5)
    assert say(menu, yes, 3.0) is None


def test_a_place_may_be_called_anything():
    names = ["Steer", "No", '<b>"é"</b>', *(f"room {number}" for number in range(40))]
    for name in (*names[:3], names[-1]):
        assert answer(open_menu(names), ("place", name), faultless(THREE)).act == ("place", name)


def test_scanning_waits_while_each_choice_is_spoken():
    blinks = DECODERS["blinks"][0]
    silent, spoken = (answer(open_menu(speak=on), SOFA, faultless(blinks)) for on in (False, True))
    assert spoken.act == silent.act
    assert spoken.seconds > silent.seconds + 2


def test_the_view_survives_the_wire_and_other_text_is_refused():
    view = confirming_kitchen().view()
    assert MenuView.from_json(view.to_json()) == view
    for text in ("", "[]", '{"version": 2}', '{"version": 1, "options": [3]}'):
        with pytest.raises(InputError):
            MenuView.from_json(text)
