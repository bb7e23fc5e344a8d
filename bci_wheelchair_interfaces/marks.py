"""An experimenter's marks, which are plain text on the topic `marks`."""

import re
from typing import NamedTuple

from bci_wheelchair_interfaces.errors import InputError, suggest

START, GOAL, FALSE = KINDS = ("start", "goal", "false")
"""A trial begins; the rider has reached its goal; the last command was not meant."""
MAX_PLACE_CHARACTERS = 200


class Mark(NamedTuple):
    """Its text is the kind, and then perhaps the place that the rider was asked to reach."""

    kind: str
    place: str = ""

    @classmethod
    def from_text(cls, text: str) -> "Mark":
        """Read a mark such as `start kitchen`, or raise an `InputError`."""
        kind, _, place = " ".join(text.split()).partition(" ")
        if kind.lower() not in KINDS:
            raise InputError(f"a mark cannot begin with '{kind[:40]}': {suggest(kind[:40], KINDS)}")
        if len(place) > MAX_PLACE_CHARACTERS or re.search("[\0\ud800-\udfff]", place):
            raise InputError(f"a mark's place is text of at most {MAX_PLACE_CHARACTERS} characters")
        return cls(kind.lower(), place)

    def to_text(self) -> str:
        """Return what `from_text` reads."""
        return f"{self.kind} {self.place}".strip()
