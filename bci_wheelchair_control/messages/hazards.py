"""`hazards`: what the cameras and the cliff sensors have found round the chair, for drawing."""

from dataclasses import dataclass

from bci_wheelchair_interfaces.codec import Message

CELL_M = 0.1

Cells = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Hazards(Message):
    """The middles of squares of `CELL_M`, as x and y in `base_link`."""

    drop: Cells = ()
    steep: Cells = ()
    low: Cells = ()
    overhang: Cells = ()
