"""Correlating a signal with blinks of several lengths at once."""

from collections.abc import Sequence

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

WIDTHS_S = np.geomspace(0.18, 1.4, 8)
"""From one blink of a fast run to a slow, deliberate one."""


def generic_templates(rate_hz: float) -> list[Floats]:
    """Return a raised cosine of each width."""
    return [np.hanning(round(width_s * rate_hz) + 1) for width_s in WIDTHS_S]


class TemplateBank:
    """Templates that all end at the newest sample. Offset and drift do not affect the match."""

    def __init__(self, templates: Sequence[Floats]) -> None:
        self.lengths = [len(template) for template in templates]
        self.length = max(self.lengths)
        self._covered = np.zeros((self.length, len(templates)))
        # For each template, orthonormal vectors: an offset, a slope, and the rest of its shape.
        self._bases = np.zeros((3, self.length, len(templates)))
        for column, template in enumerate(templates):
            size = len(template)
            basis, scales = np.linalg.qr(np.c_[np.ones(size), np.arange(size), template])
            self._bases[:, -size:, column] = (basis * np.sign(np.diag(scales))).T
            self._covered[-size:, column] = 1.0

    def correlate(self, windows_uv: Floats) -> Floats:
        """Return correlations (windows, templates) for windows of shape (windows, `length`)."""
        centred_uv = windows_uv - windows_uv[:, -1:]
        offset, slope, shape = centred_uv @ self._bases
        energy = centred_uv**2 @ self._covered - offset**2 - slope**2
        return shape / np.sqrt(np.maximum(energy, 1.0))
