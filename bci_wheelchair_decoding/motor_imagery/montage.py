"""Which electrodes to use when the user names none."""

import re
from collections.abc import Sequence

from bci_wheelchair_interfaces.channels import canonical_name

MAX_CHOSEN = 24
"""More cost time at every step, and a session has too few trials to learn their weights."""

# Most useful first, in mirrored pairs.
_MOTOR_STRIP = "c3 c4 cz cp3 cp4 fc3 fc4 c1 c2 c5 c6 cp1 cp2 fc1 fc2 cpz fcz"
_SURROUND = "pz o1 o2 f3 f4 p3 p4 fz cp5 cp6 fc5 fc6 p1 p2 poz oz"
_RANKS = {name: rank for rank, name in enumerate(f"{_MOTOR_STRIP} {_SURROUND}".split())}

_EYE = re.compile(r"fp[12z]|.*eog.*")
_NEAR_EYES_OR_NOT_EEG = re.compile(r"af\w+|f(7|8|9|10)|nz|.*(ecg|ekg|emg).*")
_MAX_EYE_CHANNELS = 4


def watches_eyes(channel: str) -> bool:
    """Return whether a channel is on the forehead, or is an EOG."""
    return bool(_EYE.fullmatch(canonical_name(channel)))


def eye_channels(available: Sequence[str]) -> list[str]:
    """Return the channels from which to estimate what the eyes add to the others."""
    return [name for name in available if watches_eyes(name)][:_MAX_EYE_CHANNELS]


def scalp_channels(available: Sequence[str]) -> list[str]:
    """Return the motor strip and what surrounds it, which shows what is not motor activity."""
    usable = [
        name
        for name in available
        if not watches_eyes(name) and not _NEAR_EYES_OR_NOT_EEG.fullmatch(canonical_name(name))
    ]
    if not motor_strip(usable):
        return usable  # nothing says which of them lie over the motor cortex
    ranked = sorted(usable, key=lambda name: _RANKS.get(canonical_name(name), len(_RANKS)))
    return [name for name in usable if name in ranked[:MAX_CHOSEN]]


def motor_strip(available: Sequence[str]) -> list[str]:
    """Return the FC, C and CP channels."""
    return [name for name in available if canonical_name(name) in _MOTOR_STRIP.split()]
