"""Choosing the channels that see the eyes."""

import re
from collections.abc import Sequence

from bci_wheelchair_interfaces.channels import canonical_name
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError

_NEAREST_FIRST = (("fp1", "fp2"), ("fpz",), ("af7", "af8"), ("af3", "af4"), ("afz",), ("veog",))
_NUMBERED = re.compile(r"((exg|eeg)[\s_-]*)?(ch|chan|channel)?[\s_-]*\d+")


def forehead_channels(available: Sequence[str]) -> tuple[str, ...]:
    """Return the one or two channels nearest the eyes.

    Of channels that have only numbers it takes the first two, which OpenBCI puts on Fp1 and Fp2.
    """
    names = {name: canonical_name(name) for name in available}
    electrodes = [name for name in available if names[name] != ATTENTION_CHANNEL]
    for group in _NEAREST_FIRST:
        if found := tuple(name for name in electrodes if names[name] in group):
            return found
    numbered = [name for name in electrodes if _NUMBERED.fullmatch(names[name])]
    if len(electrodes) == 1 or (electrodes and numbered == electrodes):
        return tuple(electrodes[:2])
    raise InputError(
        "blinks need a forehead electrode (Fp1, Fp2, Fpz, AF7, AF8, AF3, AF4 or AFz), or a model "
        f"trained with --channels: the EEG has {', '.join(available)}"
    )
