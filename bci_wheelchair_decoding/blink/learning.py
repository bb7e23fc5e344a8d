"""Learning a rider's blinks from recordings, with or without cues."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bci_wheelchair_decoding.blink.closure import ALPHA_WINDOW_S, AlphaMeter
from bci_wheelchair_decoding.blink.detector import BlinkDetector
from bci_wheelchair_decoding.blink.profile import OWN_TEMPLATE_POINTS, OWN_TEMPLATE_S, BlinkProfile
from bci_wheelchair_decoding.blink.smoother import Smoother
from bci_wheelchair_decoding.feed import Block, recording_blocks
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.recording import Recording

LOWEST_RATE_HZ = 100.0
MIN_BLINKS = 3
FAINT_BLINKS = BlinkProfile(height_uv=100.0)
"""Starts at the lowest threshold, so as to find a rider whose blinks are small."""

_REACH_S = 0.6
_ALPHA_MARGIN = 1.5
_ALPHA_RATIO_LIMITS = (3.0, 10.0)


class Stretch(NamedTuple):
    """Unbroken forehead signal, in the blocks that a decoder would get."""

    start_s: float
    blocks: list[Block]


class Example(NamedTuple):
    """One blink to learn from."""

    peak_s: float
    polarity: int
    height_uv: float
    shape: Floats
    alpha_ratio: float
    """Over the seconds around it, in which the eyes were open; 0 if there are too few."""


def stretches(recording: Recording, channels: Sequence[str], rate_hz: float) -> list[Stretch]:
    """Cut a recording at its gaps."""
    found: list[Stretch] = []
    for block in recording_blocks(recording, channels, rate_hz, lowest_rate_hz=LOWEST_RATE_HZ):
        if block.fresh:
            found.append(Stretch(block.time_s - len(block.samples_uv) / rate_hz, []))
        if len(block.samples_uv):
            found[-1].blocks.append(block)
    return [stretch for stretch in found if stretch.blocks]


def find_examples(stretch: Stretch, rate_hz: float) -> Iterator[Example]:
    """Yield the blinks that an untrained detector finds in sound signal."""
    detector, alpha = BlinkDetector(rate_hz, FAINT_BLINKS), AlphaMeter(rate_hz)
    blinks, ratios = [], []
    for block in stretch.blocks:
        signal_uv = block.samples_uv.mean(axis=1)
        blinks += [blink for blink in detector.push(signal_uv) if not block.fault]
        alpha.push(signal_uv)
        ratios.append(alpha.ratio)
    ends_s = [block.time_s - stretch.start_s for block in stretch.blocks]
    smoother = Smoother(rate_hz)
    smooth_uv = smoother.push(np.concatenate([b.samples_uv for b in stretch.blocks]).mean(axis=1))
    times_s = smoother.lead_s + np.arange(len(smooth_uv)) / smoother.rate_hz
    around_s = np.linspace(-0.5, 0.5, OWN_TEMPLATE_POINTS)
    for blink in blinks:
        wide_uv, shape_uv = (
            blink.polarity * np.interp(blink.peak_s + width_s * around_s, times_s, smooth_uv)
            for width_s in (2 * _REACH_S, OWN_TEMPLATE_S)
        )
        top = OWN_TEMPLATE_POINTS // 2
        height_uv = wide_uv[top] - max(wide_uv[:top].min(), wide_uv[top:].min())
        ratio = np.interp(blink.peak_s + ALPHA_WINDOW_S / 2, ends_s, ratios)
        shape = (shape_uv - shape_uv.min()) / max(np.ptp(shape_uv), 1.0)
        yield Example(stretch.start_s + blink.peak_s, blink.polarity, height_uv, shape, ratio)


def learn_profile(examples: Sequence[Example]) -> BlinkProfile | None:
    """Return the rider's profile, or None from too few blinks."""
    polarity = 1 if sum(example.polarity for example in examples) >= 0 else -1
    own = [example for example in examples if example.polarity == polarity]
    if len(own) < MIN_BLINKS:
        return None
    profile = BlinkProfile(
        polarity=polarity,
        height_uv=max(1.0, float(np.median([example.height_uv for example in own]))),
        template=np.median([example.shape for example in own], axis=0),
    )
    if open_ratio := max(example.alpha_ratio for example in own):
        ratio = float(np.clip(_ALPHA_MARGIN * open_ratio, *_ALPHA_RATIO_LIMITS))
        return dataclasses.replace(profile, closed_alpha_ratio=ratio)
    return profile
