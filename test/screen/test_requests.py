import io
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from bci_wheelchair_control.geometry import Pose, Velocity
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import EegChunk
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_screen.board import Board
from bci_wheelchair_screen.floor import Picture
from bci_wheelchair_screen.guide import Step
from bci_wheelchair_screen.head import place_on_head
from bci_wheelchair_screen.stopping import StopCheck
from bci_wheelchair_screen.targets import rider_targets
from bci_wheelchair_screen.traces import MAX_TRACES, Traces
from support.screen import TARGETS, FakeChair

DARK = [0.0] * 5


def test_every_value_lapses_when_its_source_falls_silent():
    chair = FakeChair()
    chair.speak(0.0)
    live, old = (chair.handler.look({}, 0, now_s) for now_s in (0.5, 3.0))
    for key in ("chair", "evidence", "qoo", "fatigue", "pose", "speed_m_s", "eeg_latency_ms"):
        assert live[key]
        assert not old.get(key)
    assert (live["ranges"], old["ranges"]) == ({"front": 0.6}, {"front": None})
    assert {electrode["state"] for electrode in old["electrodes"]} == {"unknown"}
    assert {node["level"] for node in old["nodes"]} == {"stale"}


@given(st.floats(width=32), st.floats(width=32))
def test_any_reading_gives_strict_json(first, second):
    board = Board()
    board.on_score("qoo", first, 0.0)
    board.on_pose(Pose(first, second, 0.0), 0.0)
    board.on_velocity(Velocity(first, second), 0.0)
    board.on_range("front", first, 0.0)
    board.on_scan(first, second, [first, second, 1.0], 0.0)
    board.on_eeg(EegChunk(np.array([[first, second]] * 9), ("O1", "attention"), 250.0), 0.0, first)
    assert json.dumps([board.snapshot(0.0), board.traces.since(0)], allow_nan=False)


def test_a_large_map_is_drawn_smaller_and_keeps_its_thin_walls():
    cells = np.full((10, 5000), -1, np.int8)
    cells[:, 4001] = 100
    picture = Picture.of(OccupancyMap(cells, 0.05, Pose(0, 0, 0)), "map")
    opaque = np.asarray(Image.open(io.BytesIO(picture.png)).convert("RGBA"))[0, :, 3] == 255
    assert len(opaque) < 2048
    wall_m = opaque.argmax() / len(opaque) * picture.placing["size_m"][0]
    assert wall_m == pytest.approx(200.05, abs=0.15)


def test_a_stop_that_the_decoder_added_by_itself_is_shown_with_its_gesture():
    chair = FakeChair(TARGETS[1:])
    chair.intent = Intent(commands=(Command.STOP, Command.LEFT))
    chair.speak(0.0)
    stop = chair.handler.look({}, 0, 0.0)["targets"][0]
    assert (stop["command"], "Blink" in stop["how"]) == ("stop", True)


def test_a_failed_sonar_is_not_shown_as_clear():
    board = Board()
    for name, range_m in {"a": math.inf, "b": math.nan, "c": -math.inf}.items():
        board.on_range(name, range_m, 0.0)
    assert board.snapshot(0.0)["ranges"] == {"a": "clear", "b": None, "c": 0.0}


def test_traces_lose_the_offset_keep_the_rhythm_and_give_each_row_once():
    wave_uv = 5000 + 40 * np.sin(math.tau * 10 * np.arange(1000) / 500)
    channels = tuple(f"E{number}" for number in range(20))
    traces, rows = Traces(), []
    for first in range(0, 1000, 37):
        had = traces.count
        traces.add(EegChunk(np.tile(wave_uv[first : first + 37, None], 20), channels, 500.0, first))
        rows += traces.since(had)["rows"]
    assert np.shape(rows) == (250, MAX_TRACES)
    assert np.abs(rows[150:]).max() == pytest.approx(40, abs=3)


def test_electrodes_lie_where_the_ten_twenty_system_puts_them():
    assert place_on_head("Cz") == 0
    assert place_on_head("EEG C3-Ref") == pytest.approx(-0.4)
    assert place_on_head("T4") == pytest.approx(0.8)
    assert place_on_head("O1") == pytest.approx(place_on_head("Fp1").conjugate())
    assert place_on_head("Fp1").imag > 0.7
    assert place_on_head("EXG 3") is None


def test_a_flicker_outranks_a_blink_for_the_same_command():
    model = Model("ssvep", "x", ("O1",), 250, Validation(True, ""), frequencies_hz={"forward": 15})
    found = rider_targets([model], ["blink"])
    assert [(target.command, target.hz) for target in found] == [("stop", 0), ("forward", 15)]


@pytest.mark.parametrize(
    ("answered", "speed_m_s", "words"),
    [
        (True, 0.0, "was obeyed"),
        (False, 0.0, "does not answer"),
        (True, 0.3, "still turn"),
        (True, math.nan, "still turn"),
        (True, None, "do not report"),
    ],
)
def test_stop_is_obeyed_only_if_control_answers_and_the_wheels_stand(answered, speed_m_s, words):
    check = StopCheck()
    check.ask(0.0)
    assert check.outcome(0.0).phase == "waiting"
    if answered:
        check.on_answer(0.01)
    for now_s in np.arange(0.05, 3.0, 0.05):
        if speed_m_s is not None:
            check.on_pose(Pose(speed_m_s * now_s), now_s)
    assert words in check.outcome(3.0).text
    assert (check.outcome(3.0).phase == "obeyed") == (words == "was obeyed")


def test_noisy_odometry_does_not_undo_a_stop_that_was_obeyed_but_its_silence_does():
    check, random = StopCheck(), np.random.default_rng(0)
    check.ask(0.0)
    check.on_answer(0.0)
    for now_s in np.arange(0, 40, 0.04):
        check.on_pose(Pose(*random.normal(0, [0.0005, 0.0005, 0.002])), now_s)
        assert now_s < 1 or check.outcome(now_s).phase == "obeyed"
    assert "NOT confirmed" in check.outcome(41.5).text


def test_hammering_stop_neither_floods_control_nor_puts_off_the_bad_news():
    chair = FakeChair()
    chair.answers = False
    for press in range(1500):
        chair.handler.stop(press / 1000)
    assert 10 <= chair.sent.count("stop") <= 15
    assert chair.handler.stop_outcome(1.5).phase == "failed"


def test_stop_is_repeated_until_it_is_heard_and_forgotten_once_released():
    chair = FakeChair()
    handler = chair.handler
    chair.answers = False
    handler.stop(0.0)
    handler.tick(0.5)
    with pytest.raises(InputError, match="no emergency stop"):
        handler.reset(0.6)
    chair.answers = True
    handler.tick(1.0)
    chair.speak(1.1)
    handler.tick(1.5)
    assert chair.sent.count("stop") == 3
    handler.reset(2.0)
    chair.speak(2.5)
    assert handler.look({}, 0, 2.5)["stop"] is None


def test_leds_are_lit_by_consent_alone_and_put_out_by_stop():
    chair = FakeChair()
    chair.handler.look({}, 0, 0.0)
    assert chair.sent == []
    chair.handler.switch_lights("leds")
    chair.handler.stop(1.0)
    assert chair.sent == [[0.0, 7.0, 5.0, 6.0, 0.0], "consent", "stop", DARK, "withdraw"]


def test_frames_count_only_from_the_page_that_has_consent():
    handler = FakeChair().handler
    report = {
        "consent": handler.switch_lights("screen"),
        "refresh_hz": 60,
        "frames": 6,
        "dropped": 1,
    }
    for sent in (report, report | {"consent": "old"}, report | {"frames": math.nan}, "text"):
        handler.look({"display": sent}, 0, 0.0)
    values = handler.lights.values(0.5)
    assert (values["frames"], values["dropped_frames"], values["targets_in_view"]) == (
        "6",
        "1",
        "true",
    )
    assert (handler.shows_lights(0.5), handler.shows_lights(1.0)) == (True, False)
    assert handler.lights.values(2.0)["targets_in_view"] == "false"


def test_stop_during_trials_pauses_them_and_leaves_no_stop_pending():
    chair = FakeChair()
    chair.handler.on_step(Step("trials", "Left"), 0.0)
    chair.handler.stop(0.1)
    assert "withdraw" in chair.sent
    assert "No chair is being driven" in chair.handler.stop_outcome(2.0).text


def test_the_node_listens_only_while_a_page_looks():
    chair = FakeChair()
    chair.handler.look({}, 0, 0.0)
    chair.handler.tick(1.0)
    assert chair.listening
    chair.handler.tick(6.0)
    assert not chair.listening


def test_a_step_survives_its_topic_and_other_text_is_refused():
    step = Step("trials", "Left", choices={"pause": "Pause"}, figures=[], targets=list(TARGETS))
    assert Step.from_json(step.to_json()) == step
    for text in ("", "3", "{}", '{"version": 2}', '{"version": 1, "targets": [1]}'):
        with pytest.raises(InputError):
            Step.from_json(text)
