"""The bus of an offline run: queues on simulated time, where the live chair has ROS."""

from collections import deque
from collections.abc import Callable
from typing import Any

from bci_wheelchair_control.core.bus import Listener

_ROUNDING_S = 1e-9


class Network:
    """Every message arrives `delay_s` after it was sent, at its process's next turn."""

    def __init__(self, delay_s: float) -> None:
        self.delay_s, self.now_s = delay_s, 0.0
        self.processes: dict[str, Process] = {}
        self.latest: dict[str, Any] = {}
        """The last value sent on each topic."""

    def start(self, name: str) -> "Process":
        """Return a new process's end of the bus. It takes the place of any of that name."""
        self.processes[name] = Process(self)
        return self.processes[name]

    def send(self, topic: str, value: Any, age_s: float = 0.0) -> None:
        """Send a value that is already this old."""
        self.latest[topic] = value
        for process in self.processes.values():
            if take := process.listeners.get(topic):
                process.inbox.append((self.now_s + self.delay_s, self.now_s - age_s, take, value))

    def run(self, name: str, *, timers: bool = True) -> None:
        """Give a process its turn, if it is alive."""
        if process := self.processes.get(name):
            process.run(timers=timers)


class Process:
    """One node's end of the network."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.listeners: dict[str, Listener] = {}
        self.inbox: deque[tuple[float, float, Listener, Any]] = deque()
        self._timers: dict[Callable[[], object], tuple[float, float]] = {}

    def now_s(self) -> float:
        return self._network.now_s

    def subscribe(self, topic: str, take: Listener) -> None:
        self.listeners[topic] = take

    def publisher(self, topic: str) -> Callable[[Any], None]:
        return lambda value: self._network.send(topic, value)

    def every(self, period_s: float, callback: Callable[[], object]) -> None:
        self._timers[callback] = (self.now_s(), period_s)

    def run(self, *, timers: bool) -> None:
        """Deliver what has arrived, and then call the timers that are due."""
        now_s = self.now_s()
        while self.inbox and self.inbox[0][0] <= now_s + _ROUNDING_S:
            _, stamp_s, take, value = self.inbox.popleft()
            take(value, now_s, now_s - stamp_s)
        for callback, (due_s, period_s) in self._timers.items() if timers else ():
            if due_s <= now_s + _ROUNDING_S:
                self._timers[callback] = (now_s + period_s, period_s)
                callback()
