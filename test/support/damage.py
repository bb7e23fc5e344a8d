"""Ways to spoil one electrode's signal, and how the quality checks should answer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bci_wheelchair_interfaces.eeg import Fault


class Damage(NamedTuple):
    spoil: Callable
    """(the signal before, the signal to spoil, rate) -> what takes its place"""
    fault: Fault
    within_s: float


def _noise(like, size_uv):
    return np.random.default_rng(1).normal(0, size_uv, len(like))


def _hum(like, rate_hz):
    return 300 * np.sin(2 * np.pi * 60 * np.arange(len(like)) / rate_hz)


DAMAGE = {
    "zero": Damage(lambda _, now, __: np.zeros_like(now), Fault.FLAT, 0.25),
    "held": Damage(lambda before, now, _: np.full_like(now, before[-1]), Fault.FLAT, 0.25),
    "repeating": Damage(
        lambda before, now, rate_hz: np.resize(before[-int(0.7 * rate_hz) :], len(now)),
        Fault.FLAT,
        0.25,
    ),
    "dead": Damage(lambda _, now, __: _noise(now, 0.01), Fault.FLAT, 0.25),
    "railed": Damage(lambda _, now, __: np.full_like(now, -187_500.02), Fault.RAILED, 0.25),
    "near the rail": Damage(lambda _, now, __: 186_000 + _noise(now, 9), Fault.RAILED, 0.25),
    "clipped": Damage(lambda _, now, __: _noise(now, 1e5).clip(-3e3, 3e3), Fault.RAILED, 0.25),
    "not a number": Damage(lambda _, now, __: np.full_like(now, np.nan), Fault.LOST, 0.0),
    "infinite": Damage(lambda _, now, __: np.full_like(now, np.inf), Fault.LOST, 0.0),
    "hum": Damage(lambda _, now, rate_hz: now + _hum(now, rate_hz), Fault.MAINS, 0.65),
    "muscle": Damage(lambda _, now, __: now + _noise(now, 150), Fault.MUSCLE, 0.65),
}
