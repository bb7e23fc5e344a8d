"""Errors that a user can put right."""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(Exception):
    """Bad input or a missing part. The message is one line that names the cause."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return the end of an error message: the nearest known word, or else all of them."""
    names = sorted(known)
    nearest = difflib.get_close_matches(word, names, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"


def import_optional(module: str, remedy: str) -> ModuleType:
    """Import a heavy or optional library, or say how to get it."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, RuntimeError) as error:  # native libraries fail in all three ways
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"cannot load {module} ({cause}): {remedy}") from error
