"""The result of one check."""

from enum import Enum
from typing import NamedTuple


class Verdict(str, Enum):
    """Only a failure stands in the way of driving."""

    OK = "ok"
    WARN = "warn"
    FAIL = "fail"
    SKIP = "skip"


class Finding(NamedTuple):
    """What was checked, what was found, and what to do about it."""

    check: str
    verdict: Verdict
    detail: str
    remedy: str = ""


def from_message(check: str, verdict: Verdict, message: str, otherwise: str) -> Finding:
    """Split a driver's 'problem: remedy', or add a remedy to a message that has none."""
    problem, _, remedy = message.rpartition(": ")
    if problem:
        return Finding(check, verdict, problem, remedy)
    return Finding(check, verdict, message, otherwise)
