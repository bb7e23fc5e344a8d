import numpy as np
import pytest

from bci_wheelchair_decoding.file_labels import labelled_spans
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Event, Recording


def minute(name, *events):
    return Recording(np.zeros((60, 1)), ("attention",), 1.0, events, name)


def test_a_part_of_a_files_name_labels_all_of_it_and_other_files_are_left_out():
    recordings = [minute("S01_Logic.csv"), minute("S01_memory.csv"), minute("S01_relax.csv")]
    spans = labelled_spans(recordings, {"logic": "forward", "relax": "rest"})
    assert spans == [[Event(0, 60, "forward")], [], [Event(0, 60, "rest")]]


def test_events_come_before_the_name_and_a_marker_lasts_until_the_next():
    events = Event(5, 0, "go"), Event(20, 0, "other"), Event(30, 4, "go"), Event(50, 0, "go")
    (spans,) = labelled_spans([minute("go.csv", *events)], {"go": "forward"})
    assert [(span.onset_s, span.duration_s) for span in spans] == [(5, 15), (30, 4), (50, 10)]


def test_the_longer_of_two_nested_keys_wins():
    recordings = [minute("unfocused.csv"), minute("focused.csv")]
    spans = labelled_spans(recordings, {"focused": "forward", "unfocused": "rest"})
    assert [own[0].name for own in spans] == ["rest", "forward"]


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ({}, "give --labels"),
        ({"logic": "forward", "relax": "rest"}, "fits the labels logic and relax"),
        ({"logic": "forward", "memory": "rest"}, "'memory' is neither"),
    ],
)
def test_labels_that_fit_nothing_or_clash_are_refused(labels, cause):
    with pytest.raises(InputError, match=cause):
        labelled_spans([minute("logic_then_relax.csv")], labels)
