"""Watching a topic for a second publisher."""

from rclpy.node import Node

from bci_wheelchair_control.core.publishers import PublisherCount
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog


class SecondPublisherWatch:
    """Counts the live publishers of a topic. Its watchdog's silence shows one that has died."""

    def __init__(self, node: Node, topic: str, watchdog: Watchdog, reason: Reason) -> None:
        self._node, self.topic = node, node.resolve_topic_name(topic)
        self._watchdog, self._reason = watchdog, reason
        self.publishers = PublisherCount()
        self._was_heard = False

    def cause(self, now_s: float) -> Reason | None:
        """Return the reason, for as long as there are two."""
        publishers, cause = self.publishers, self._watchdog.cause(now_s)
        publishers.update(self._node.count_publishers(self.topic))
        is_heard = cause is None or cause.code != "silent"
        if is_heard:
            publishers.heard()
        elif self._was_heard:
            publishers.fell_silent()
        self._was_heard = is_heard
        return self._reason if publishers.has_second else None
