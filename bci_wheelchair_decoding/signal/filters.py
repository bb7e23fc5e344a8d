"""Causal IIR filters for streams."""

import functools
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

MAX_SECTIONS = 16

_PIECE_SAMPLES = 64  # the work per sample grows with the piece, so long blocks are cut up
_MEMORY_ENERGY = 0.99
_LONGEST_MEMORY_SAMPLES = 1 << 14


def butterworth(low_hz: float | None, high_hz: float | None, rate_hz: float, order: int) -> Floats:
    """Return a Butterworth filter as second-order sections, shape (sections, 6), as SciPy would.

    It passes `low_hz` to `high_hz`; None leaves that side open.
    """
    edges_hz = [edge for edge in (low_hz, high_hz) if edge is not None]
    if not edges_hz or np.any(np.diff([0, *edges_hz, rate_hz / 2]) <= 0):
        raise ValueError(f"no filter passes {low_hz} to {high_hz} Hz at a rate of {rate_hz} Hz")
    edges = np.tan(np.pi * np.array(edges_hz) / rate_hz)
    prototype = np.exp(1j * np.pi * (2 * np.arange((order + 1) // 2) + order + 1) / (2 * order))
    sections = []
    for pole in prototype:
        real = abs(pole.imag) < 1e-9
        if len(edges) == 2:
            half = pole * (edges[1] - edges[0]) / 2
            roots = half + np.array([1, -1]) * np.sqrt(half**2 - edges.prod())
            groups = [roots] if real else [np.array([root, root.conjugate()]) for root in roots]
            sections += [_section(group, [1, -1], np.sqrt(edges.prod())) for group in groups]
        else:
            poles = edges[0] * np.array([pole] if real else [pole, pole.conjugate()])
            zero, passed = (-1, 0.0) if low_hz is None else (1, np.inf)
            sections.append(_section(poles, [zero] * len(poles), passed))
    return np.array(sections)


def band_passes(bands_hz: Sequence[tuple[float, float]], rate_hz: float, order: int) -> Floats:
    """Return a Butterworth band-pass for each band, shape (bands, sections, 6)."""
    return np.stack([butterworth(low_hz, high_hz, rate_hz, order) for low_hz, high_hz in bands_hz])


def notch(centre_hz: float, width_hz: float, rate_hz: float) -> Floats:
    """Return one second-order section, shape (6,), that removes a single frequency."""
    gain = 1 / (1 + np.tan(np.pi * width_hz / rate_hz))
    middle = -2 * gain * np.cos(2 * np.pi * centre_hz / rate_hz)
    return np.array([gain, middle, gain, 1, middle, 2 * gain - 1])


def _section(analogue_poles: Floats, zeros: Sequence[int], passed: float) -> Floats:
    """Return one section by the bilinear transform, with a gain of 1 at the frequency `passed`."""
    top, bottom = np.poly(zeros), np.poly((1 + analogue_poles) / (1 - analogue_poles)).real
    z = np.exp(2j * np.arctan(passed))
    top = top * abs(np.polyval(bottom, z) / np.polyval(top, z))
    return np.concatenate([np.pad(part, (0, 3 - len(part))) for part in (top, bottom)])


class FilterBank:
    """Runs several filters over every channel of a stream.

    A whole block is one matrix product, in state-space form: at the size of a decoder step that
    is many times faster than a call to `sosfilt` for each band. The filters start as if the first
    sample had always been there, so an electrode's offset does not make them ring.
    """

    def __init__(self, sections: Floats) -> None:
        """Take second-order sections, shape (bands, sections, 6)."""
        sections = np.asarray(sections, float)
        self._design = _design(sections.tobytes(), sections.shape)
        self._offset: Floats | None = None
        self._state: Floats = np.empty(0)

    @property
    def memory_samples(self) -> int:
        """How long the slowest filter takes to give out 99% of an impulse's energy."""
        return self._design.memory_samples

    def push(self, block: Floats) -> Floats:
        """Filter a block, shape (samples, channels), into shape (bands, samples, channels)."""
        design, count = self._design, len(block)
        if count > _PIECE_SAMPLES:
            starts = range(0, count, _PIECE_SAMPLES)
            return np.concatenate([self.push(block[i : i + _PIECE_SAMPLES]) for i in starts], 1)
        if count == 0:
            return np.empty((design.bands, *block.shape))
        if self._offset is None:
            self._offset = block[0].astype(float)
            self._state = np.zeros((design.bands, design.states, block.shape[1]))
        stacked = np.empty((design.bands, count + design.states, block.shape[1]))
        stacked[:, :count] = block - self._offset
        stacked[:, count:] = self._state
        result = design.block_matrix(count) @ stacked
        self._state = result[:, count:]
        if design.passes_offset:
            return result[:, :count] + design.offset_gain * self._offset
        return result[:, :count]


class _Design:
    """What the streams through one bank share."""

    def __init__(self, sections: Floats) -> None:
        if sections.ndim != 3 or sections.shape[2] != 6 or sections.shape[1] > MAX_SECTIONS:
            raise ValueError(f"filter sections cannot have the shape {sections.shape}")
        a0, a1, a2 = np.moveaxis(sections[..., 3:], -1, 0)
        if not np.all((a0 == 1) & (abs(a2) < 1) & (abs(a1) < 1 + a2)):
            raise ValueError("a filter is unstable")
        self._sections = sections
        self._matrices: dict[int, Floats] = {}
        self.bands, self.states = len(sections), 2 * sections.shape[1]
        gains = sections[..., :3].sum(-1) / sections[..., 3:].sum(-1)
        self.offset_gain = gains.prod(-1)[:, None, None]
        self.passes_offset = bool(np.any(abs(self.offset_gain) > 1e-12))

    def block_matrix(self, count: int) -> Floats:
        """Return the map from a block and the state before it to the output and the state after."""
        if count not in self._matrices:
            # Filtering the identity gives the response to each sample and to each state.
            matrix = np.tile(np.eye(count + self.states), (self.bands, 1, 1))
            for index in range(self._sections.shape[1]):
                b0, b1, b2, _, a1, a2 = self._sections[:, index].T[..., None]
                first, second = matrix[:, count + 2 * index], matrix[:, count + 2 * index + 1]
                for sample in range(count):
                    given = matrix[:, sample].copy()
                    matrix[:, sample] = output = b0 * given + first
                    first[:] = b1 * given - a1 * output + second
                    second[:] = b2 * given - a2 * output
            self._matrices[count] = matrix
        return self._matrices[count]

    @functools.cached_property
    def memory_samples(self) -> int:
        delays = np.exp(-2j * np.pi * np.fft.rfftfreq(_LONGEST_MEMORY_SAMPLES)) ** np.c_[:3]
        longest = 0
        for band in self._sections:
            response = np.prod((band[:, :3] @ delays) / (band[:, 3:] @ delays), axis=0)
            energy = np.cumsum(np.fft.irfft(response) ** 2)
            longest = max(longest, int(np.searchsorted(energy, _MEMORY_ENERGY * energy[-1])))
        return longest


@functools.lru_cache(maxsize=16)
def _design(content: bytes, shape: tuple[int, ...]) -> _Design:
    """Return a shared design, since a decoder is built anew after every break in its stream."""
    return _Design(np.frombuffer(content).reshape(shape))
