"""Telling a second publisher from the remains of one that was killed."""


class PublisherCount:
    """DDS lists a killed publisher for 20 s more, and its successor must not count as a second."""

    def __init__(self) -> None:
        self._listed = 0
        self._departed = 0
        self._sequence = 0

    @property
    def has_second(self) -> bool:
        """Whether more than one live program publishes."""
        return self._listed - self._departed > 1

    def update(self, listed: int) -> None:
        """Take the number of publishers that DDS lists. One that goes may be the dead one."""
        self._departed = max(0, self._departed - max(0, self._listed - listed))
        self._listed = listed

    def heard(self) -> None:
        """Note a message, which proves that one of them lives."""
        self._departed = max(0, min(self._departed, self._listed - 1))

    def note_sequence(self, number: int | None) -> None:
        """Take a message's publication sequence number, if the middleware gives one.

        Each publisher counts for itself. A count that goes back with no silence before it shows
        that a publisher which was taken for dead had only paused.
        """
        if number:
            if number <= self._sequence:
                self._departed = 0
            self._sequence = number

    def fell_silent(self) -> None:
        """Note that the topic has timed out, so that its one publisher may be dead."""
        self._sequence = 0
        if self._listed - self._departed == 1:
            self._departed += 1
