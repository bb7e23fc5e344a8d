"""Progress in the terminal while the graph runs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.live import Live
from rich.text import Text

from bci_wheelchair_bringup.cli import output
from bci_wheelchair_control.messages.diagnostics import status_of
from bci_wheelchair_interfaces.status import Level, Status

if TYPE_CHECKING:
    from bci_wheelchair_bringup.monitor_node import Run

BAR_WIDTH = 10
WINDOW_NEWS_S = 0.45
SETTLING_S = 1.0
SLOW_START_S = 5.0


class LiveView:
    """A line for each event, above a status line that is redrawn if stderr is a terminal."""

    def __init__(self, live: Live) -> None:
        self._live = live
        self._commands_shown = 0
        self._last_said: dict[str, str] = {}
        self._address = ""
        self._window_s = 0.0

    def show(self, run: "Run") -> None:
        """Print what is new."""
        for time_s, command in run.commands[self._commands_shown :]:
            self._event(time_s, f"command: {command}")
        self._commands_shown = len(run.commands)
        window_s = run.intent.window_s if run.intent else 0.0
        if self._window_s and abs(window_s - self._window_s) >= WINDOW_NEWS_S:
            self._event(run.seconds, f"decision window: {window_s:.1f} s")
            self._window_s = window_s
        self._window_s = self._window_s or window_s
        chair = {"control": status_of(run.chair)} if run.chair else {}
        for node, status in (run.statuses | chair).items():
            self._show_status(node, status, run)
        self._live.update(Text(_status_line(run), no_wrap=True), refresh=True)

    def _show_status(self, node: str, status: Status, run: "Run") -> None:
        if node == "screen" and (address := status.values.get("address", "")) != self._address:
            self._address = address
            self._print(f"The rider's and carer's screen: {address}")
        # At first the nodes complain of each other's absence, which is no news.
        settled = run.seconds > SETTLING_S or run.waited_s > SLOW_START_S
        if not settled or (node != "control" and status.level is Level.OK):
            self._last_said.pop(node, None)
        elif self._last_said.get(node) != status.message:
            self._last_said[node] = status.message
            self._event(
                run.seconds, status.message if node == "control" else f"{node}: {status.message}"
            )

    def _event(self, time_s: float, text: str) -> None:
        self._print(f"{time_s:6.1f} s  {text}")

    def _print(self, text: str) -> None:
        self._live.console.print(Text(output.printable(text)), soft_wrap=True)


@contextmanager
def live_view() -> Iterator[LiveView]:
    """Yield a view that draws on stderr."""
    console = Console(file=sys.stderr)
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield LiveView(live)


def _status_line(run: "Run") -> str:
    if run.intent is None:
        return "Starting the nodes..."
    parts = [f"{run.seconds:6.1f} s", f"{run.distance_m:.1f} m"]
    if run.intent.window_s:
        parts.append(f"window {run.intent.window_s:.1f} s")
    command, evidence = max(run.intent.evidence.items(), key=lambda item: item[1], default=("", 0))
    filled = round(evidence * BAR_WIDTH)
    parts.append(f"[{'#' * filled:.<{BAR_WIDTH}}] {command if filled else ''}")
    return "  ".join(parts)
