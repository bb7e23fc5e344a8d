"""Keeping a connection open without ever making the node wait."""

import contextlib
import threading
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

RETRY_S = 0.5
_CLOSE_TIMEOUT_S = 2.0


class LinkError(Exception):
    """The device cannot be reached just now. The message says what to check."""


class _Closable(Protocol):
    def close(self) -> None: ...


LinkT = TypeVar("LinkT", bound=_Closable)


class Reconnector(Generic[LinkT]):
    """Opens and closes links in a thread, since both can take seconds. The owner does the rest."""

    def __init__(self, connect: Callable[[], LinkT]) -> None:
        self.link: LinkT | None = None
        self.problem = ""
        """Why there is no link; empty until the first attempt has failed."""
        self._connect = connect
        self._dropped = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="reconnector", daemon=True)

    def current(self) -> LinkT | None:
        """Return the link if there is one. The first call starts connecting."""
        if self._thread.ident is None and not self._closing.is_set():
            self._thread.start()
        return self.link

    def drop(self, problem: str) -> None:
        """Give the link up, to be closed and opened anew."""
        self.link, self.problem = None, problem
        self._dropped.set()

    def close(self) -> None:
        """Close the link for good. A driver that hangs is left behind."""
        self._closing.set()
        self.drop("closed")
        if self._thread.is_alive():
            self._thread.join(_CLOSE_TIMEOUT_S)

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                link = self._connect()
            except LinkError as error:
                self.problem = str(error)
            except Exception as error:  # whatever a driver raises, the retries must go on
                self.problem = f"cannot connect ({type(error).__name__}: {error})"
            else:
                self._dropped.clear()
                if not self._closing.is_set():
                    self.link = link
                    self._dropped.wait()
                with contextlib.suppress(Exception):  # closing what was unplugged often fails
                    link.close()
            self._closing.wait(RETRY_S)
