"""Which electrodes the scores use."""

import re
from collections.abc import Sequence

from bci_wheelchair_interfaces.channels import canonical_name, match_channels
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

MAX_CHANNELS = 64
LOWEST_RATE_HZ = 50.0
"""Any slower, and too little of the beta band is left."""

_MAX_FAULTY_SHARE = 0.25
_NOT_EEG = re.compile(rf"{ATTENTION_CHANNEL}|.*(eog|ecg|ekg|emg).*")
# Far from the eyes, the jaw and the neck first; then any other; then those beside the eyes.
_BY_MERIT = (
    re.compile(r"(f|fc|c|cp|p)z"),
    re.compile(r"(f|fc|c|cp|p)[1-4]"),
    re.compile(r"(?!fp|af|f[789]|f?t).*"),
    re.compile(r".*"),
)


def eeg_channels(channels: Sequence[str]) -> list[str]:
    """Return the channels that carry EEG."""
    return [name for name in channels if not _NOT_EEG.fullmatch(canonical_name(name))]


def by_merit(channels: Sequence[str]) -> list[str]:
    """Return the channels in order of how little eyes and muscles disturb them."""

    def rank(name: str) -> int:
        return next(i for i, kind in enumerate(_BY_MERIT) if kind.fullmatch(canonical_name(name)))

    return sorted(channels, key=rank)


def shared_channels(recordings: Sequence[Recording]) -> list[str]:
    """Return the EEG channels that every recording has, but for those that are often faulty."""
    names = eeg_channels(recordings[0].channels)
    for recording in recordings:
        if not eeg_channels(recording.channels):
            raise InputError(
                f"{recording.name} has no raw EEG, only {', '.join(recording.channels)}"
            )
        own = {canonical_name(name) for name in recording.channels}
        names = [name for name in names if canonical_name(name) in own]
    if not names:
        raise InputError("the recordings have no EEG channel in common")
    sound = [name for name in names if not any(_often_faulty(name, r) for r in recordings)]
    return sound or names  # training then names the fault


def checked_channels(names: Sequence[str], available: Sequence[str]) -> tuple[str, ...]:
    """Return a model's channels as the EEG spells them, or say what is wrong with them."""
    found = tuple(available[column] for column in match_channels(names, available))
    if len(set(found)) < len(found):
        raise InputError(f"a channel is named twice in {', '.join(names)}")
    if len(found) > MAX_CHANNELS:
        raise InputError(f"a model has at most {MAX_CHANNELS} channels: use --channels")
    return found


def checked_rate_hz(rate_hz: float) -> float:
    """Return the rate, having made sure that the scores can work at it."""
    if rate_hz < LOWEST_RATE_HZ:
        raise InputError(
            f"the EEG is sampled at {rate_hz:g} Hz, "
            f"and the rider's state needs at least {LOWEST_RATE_HZ:g} Hz"
        )
    return rate_hz


def _often_faulty(name: str, recording: Recording) -> bool:
    if recording.faults is None or not len(recording.faults):
        return False
    own = recording.faults[:, match_channels([name], recording.channels)[0]]
    return bool((own != 0).mean() > _MAX_FAULTY_SHARE)
