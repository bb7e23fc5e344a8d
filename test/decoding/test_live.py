import math

import pytest

from bci_wheelchair_decoding.live import LiveDecoding
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.settings import AdaptiveWindowSettings, DecoderSettings
from bci_wheelchair_interfaces.eeg import Fault
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.status import Level
from support import scripted_decoder
from support.scripted_decoder import model, script


@pytest.fixture(autouse=True)
def _scripted(monkeypatch):
    scripted_decoder.register(monkeypatch)


def live(*models):
    return LiveDecoding(Pipeline(models or [model()]), DecoderSettings())


def test_an_intent_bears_the_stamp_of_the_last_sample_that_it_used():
    stamped = live().push(script().chunk(0, 25), 100.0, 100.0, 0.0)
    assert [stamp_s for _, stamp_s in stamped] == pytest.approx([99.85, 99.95])


def test_a_backlog_gives_its_stops_and_only_its_newest_motion():
    decoding = live()
    recording = script(A={1: "left", 2: "stop", 3.5: "forward", 4.9: "right"})
    stamped = decoding.push(recording.chunk(0, 500), 100.0, 100.0, 0.0)
    assert [intent.command for intent, _ in stamped if intent.command] == ["stop", "right"]
    assert decoding.status(0.0).values["late_commands"] == "2"


def test_eeg_that_waited_in_a_queue_gives_no_motion_and_the_status_says_so():
    decoding = live()
    stamped = decoding.push(script(A={1: "left"}).chunk(0, 100), 100.0, 103.0, 0.0)
    decoding.published(100.0, 103.0)
    assert not any(intent.command for intent, _ in stamped)
    assert "too late" in decoding.status(0.0).message


def test_a_model_that_does_not_fit_is_an_error_and_a_fault_at_the_pace_of_steps():
    decoding, chunk = live(model("Oz")), script().chunk(0, 1)
    stamped = [one for i in range(100) for one in decoding.push(chunk, 1.0, 1.0, i / 100)]
    assert 10 <= len(stamped) <= 20
    assert all("missing channel Oz" in intent.fault for intent, _ in stamped)
    status = decoding.status(1.0)
    assert (status.level, status.message) == (Level.ERROR, stamped[0][0].fault)


def test_the_status_follows_the_stream():
    decoding, recording = live(), script()
    recording.faults[10:20] = Fault.RAILED
    messages = [decoding.status(0.0).message]
    for start in (0, 10):
        decoding.push(recording.chunk(start, start + 10), 1.0, 1.0, 0.0)
        messages.append(decoding.status(0.1).message)
    assert [*messages, decoding.status(2.0).message] == [
        "waiting for EEG",
        "decoding",
        "electrode A is railed",
        "no usable EEG is arriving",
    ]


@pytest.mark.parametrize(
    ("doubtful", "words"),
    [(model(passed=False), "not validated"), (model(warning="it is jumpy"), "it is jumpy")],
)
def test_a_doubtful_model_is_a_warning(doubtful, words):
    decoding = live(doubtful)
    decoding.push(script().chunk(0, 10), 1.0, 1.0, 0.0)
    assert decoding.status(0.0).level is Level.WARN
    assert words in decoding.status(0.0).message


@pytest.mark.parametrize(
    ("qoo", "window_s"),
    [(1.0, 2), (0.7, 2), (0.6, 2.5), (0.5, 3), (0.3, 4), (0.0, 4), (math.nan, 4)],
)
def test_the_window_follows_equation_14(qoo, window_s):
    decoding = live()
    decoding.follow_qoo(qoo)
    [(intent, _)] = decoding.push(script().chunk(0, 10), 1.0, 1.0, 0.0)
    assert intent.window_s == pytest.approx(window_s)
    assert decoding.status(0.0).values["window_s"] == f"{window_s:g}"


@pytest.mark.parametrize("values", [{"low_qoo": 0.7}, {"shortest_s": 3, "longest_s": 2}])
def test_an_adaptive_window_that_runs_backwards_is_refused(values):
    with pytest.raises(InputError, match="adaptive_window"):
        AdaptiveWindowSettings(**values)
