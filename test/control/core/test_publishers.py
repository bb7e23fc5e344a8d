"""Two live publishers are always told from one, whatever died before them."""

from bci_wheelchair_control.core.publishers import PublisherCount


def after_a_silence():
    """The one publisher has fallen silent, and another has begun."""
    count = PublisherCount()
    count.update(1)
    count.note_sequence(500)
    count.fell_silent()
    count.update(2)
    count.note_sequence(1)
    count.heard()
    assert not count.has_second
    return count


def test_a_second_publisher_still_counts_once_dds_has_dropped_a_dead_one():
    count = after_a_silence()
    for listed, has_second in ((3, True), (2, True), (1, False)):
        count.update(listed)
        count.heard()
        assert count.has_second is has_second


def test_a_publisher_that_had_only_paused_counts_again():
    count = after_a_silence()
    count.note_sequence(501)
    count.note_sequence(2)
    assert count.has_second
