"""Results go to stdout; progress and warnings go to stderr."""

import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from bci_wheelchair_interfaces.errors import InputError


def say(text: str = "") -> None:
    """Print part of a result."""
    sys.stdout.write(printable(text) + "\n")
    sys.stdout.flush()


def note(text: str) -> None:
    """Print a remark that is not part of the result."""
    sys.stderr.write(printable(text) + "\n")


def warn(text: str) -> None:
    """Print a warning."""
    note(f"warning: {text}")


def try_to(action: Callable[[], None]) -> bool:
    """Do something whose failure must not cost the user their result; warn if it fails."""
    try:
        action()
    except InputError as error:
        warn(str(error))
        return False
    return True


def say_json(result: Any) -> None:
    """Print a result as one line of strict JSON, with null for what is not a number."""
    say(json.dumps(_plain(result), allow_nan=False))


def printable(text: str) -> str:
    """Replace control characters, so that a name from a file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t" else "?" for c in text)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Show a bar on a terminal, and yield a function that takes the fraction done."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task(escape(description), total=1.0)
        yield lambda fraction: progress.update(task, completed=fraction)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
