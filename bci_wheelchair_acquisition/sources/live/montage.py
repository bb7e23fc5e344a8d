"""Naming a device's inputs after the electrodes that are plugged into them."""

from collections import Counter
from collections.abc import Sequence

from bci_wheelchair_interfaces.eeg import MAX_CHANNELS
from bci_wheelchair_interfaces.errors import InputError

UNUSED = "-"
MONTAGE_DOC = f"the electrode on each input, in order, with '{UNUSED}' for an unused one"


def numbered(count: int) -> list[str]:
    """Return names for inputs that have none."""
    return [f"ch{number}" for number in range(1, count + 1)]


def apply_montage(
    setting: str, montage: Sequence[str], own_names: Sequence[str]
) -> tuple[tuple[str, ...], list[int]]:
    """Return the names and positions of the inputs in use. With no montage, the device's own."""
    names = [name.strip() for name in montage or own_names]
    if len(names) != len(own_names):
        raise InputError(f"{setting} names {len(names)} channels, but there are {len(own_names)}")
    inputs = [position for position, name in enumerate(names) if name not in ("", UNUSED)]
    if not 0 < len(inputs) <= MAX_CHANNELS:
        raise InputError(f"{setting} must leave 1 to {MAX_CHANNELS} channels, not {len(inputs)}")
    channels = tuple(names[position] for position in inputs)
    commonest, count = Counter(channels).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} channels are called {commonest}: name them apart in {setting}")
    return channels, inputs
