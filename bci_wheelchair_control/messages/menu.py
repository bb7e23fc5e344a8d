"""What the rider sees of the menu, and is asked to do now. The `menu` topic carries it as JSON."""

from dataclasses import dataclass

from bci_wheelchair_interfaces.codec import Message
from bci_wheelchair_interfaces.commands import Command


@dataclass(frozen=True)
class Option:
    """One choice. To pick it, the rider gives the command shown on it, and rests if none is."""

    kind: str
    """`place`, `steer`, `move`, `look`, `menu`, `park`, `wake`, or `no` to a confirmation."""
    name: str = ""
    """The place, or the command of a move."""
    label: str = ""
    command: Command | None = None
    target: int | None = None
    """Its own light, with a decoder that has many."""
    belief: float | None = None
    """How likely the answers to cued questions make it, 0 to 1."""


@dataclass(frozen=True)
class MenuView(Message):
    """The whole menu at one moment."""

    phase: str = "closed"
    """`closed`, `choosing`, `confirming`, `going`, `steering` or `waking`."""
    method: str = ""
    """`direct`, `look`, `cued` or `scanning`."""
    prompt: str = ""
    hint: str = ""
    notice: str = ""
    """What has just happened, such as an arrival."""
    options: tuple[Option, ...] = ()
    place: str = ""
    """The place being confirmed or driven to."""
    serial: int = 0
    """Goes up whenever what is asked changes."""
    speech: str = ""
    """What to say aloud at that change."""
    speak: bool = False

    def asks(self, kind: str, name: str = "") -> Option | None:
        """Return the option that a rider must answer with, if any.

        Args:
            kind: The `Option.kind` that the rider wants.
            name: Its `Option.name`.
        """
        wanted = [o for o in self.options if (o.kind, o.name) == (kind, name)]
        return next(iter(wanted or [o for o in self.options if o.kind == "no"]), None)
