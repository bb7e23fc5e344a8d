"""What is known of one rider's eyes, and how a model stores it."""

from dataclasses import dataclass

import numpy as np

from bci_wheelchair_decoding.classifiers import Stored, prefixed
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_interfaces.arrays import Floats

OWN_TEMPLATE_S = 0.32
OWN_TEMPLATE_POINTS = 33
_PREFIX = "blink."


@dataclass(frozen=True, eq=False)
class BlinkProfile:
    """The defaults suit anyone."""

    polarity: int = 0
    """1 if blinks point up, -1 if down, 0 to find out from the stream."""
    height_uv: float = 180.0
    """The height to expect until the stream has shown some blinks."""
    closed_alpha_ratio: float = 4.5
    """An `AlphaMeter` reads more than this only while the eyes are shut."""
    template: Floats | None = None
    """The rider's usual blink, pointing up, over `OWN_TEMPLATE_S` around the peak."""

    def to_arrays(self) -> Arrays:
        """Return the profile as part of a model."""
        arrays = {name: np.array(value) for name, value in vars(self).items() if value is not None}
        return prefixed(_PREFIX, arrays)

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "BlinkProfile":
        """Read the profile out of a model."""
        stored = Stored(arrays, _PREFIX)
        has_template = f"{_PREFIX}template" in arrays
        return cls(
            polarity=int(stored.integers("polarity", low=-1, below=2)),
            height_uv=float(stored.positive("height_uv")),
            closed_alpha_ratio=float(stored.positive("closed_alpha_ratio")),
            template=stored.floats("template", OWN_TEMPLATE_POINTS) if has_template else None,
        )
