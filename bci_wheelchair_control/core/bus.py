"""What carries messages between the chair's parts: ROS on a chair, and a queue in `simulate`."""

from collections.abc import Callable
from typing import Any, Protocol

Listener = Callable[[Any, float, float], object]
"""Takes a message's plain value, the monotonic time, and how old the message was on arrival."""


class Bus(Protocol):
    """One process's end. Its callbacks never run inside one another."""

    def now_s(self) -> float:
        """Return the monotonic time."""

    def subscribe(self, topic: str, take: Listener) -> None:
        """Call back with each message."""

    def publisher(self, topic: str) -> Callable[[Any], None]:
        """Return a function that sends a plain value."""

    def every(self, period_s: float, callback: Callable[[], object]) -> None:
        """Call back at a steady rate."""
