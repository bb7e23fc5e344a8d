"""The parts that a cue-trained method supplies, and what it is given to build them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Generic, TypeVar

from bci_wheelchair_decoding.cued.settings import LONGEST_WINDOW_S, CuedSettings
from bci_wheelchair_decoding.method import STEP_S
from bci_wheelchair_decoding.model import Arrays
from bci_wheelchair_interfaces.arrays import Floats, Integers

SettingsT = TypeVar("SettingsT", bound=CuedSettings)

Classifier = Callable[[Floats], Floats]
"""Maps features, (windows, ...), to log-odds, (windows, classes), of any offset and scale."""


def steps_in(duration_s: float) -> int:
    """Return a duration as a count of decoder steps."""
    return max(1, round(duration_s / STEP_S))


MAX_WINDOW_STEPS = steps_in(LONGEST_WINDOW_S)


@dataclass(frozen=True, eq=False)
class Setup(Generic[SettingsT]):
    """What is settled before any label is looked at."""

    channels: tuple[str, ...]
    rate_hz: float
    classes: tuple[str, ...]
    """`rest` first if it is one, then commands. Targets count along these."""
    settings: SettingsT
    frequencies_hz: Mapping[str, float] = field(default_factory=dict)
    arrays: Arrays = field(default_factory=dict)
    """What `prepare` returned."""


@dataclass(frozen=True, eq=False)
class Examples:
    """Features of training windows of one length, in time order."""

    features: Floats
    targets: Integers
    trials: Integers
    """Windows of one trial overlap, so any inner split must keep equal values here together."""
    recordings: Integers
    window_s: float


class WindowStream(ABC):
    """Follows a stream without knowing any label, and describes its latest window."""

    memory_s: float = 0.0
    """How much older than a window the EEG is that its filters carry into it."""

    @abstractmethod
    def push(self, block_uv: Floats) -> None:
        """Take one step's block."""

    @abstractmethod
    def features(self, steps: int) -> Floats:
        """Return the features of the latest blocks, in one shape for any count; change nothing.

        That many have been pushed, and they are at most `MAX_WINDOW_STEPS`.
        """


class FeaturePipeline(ABC, Generic[SettingsT]):
    """How one method gets from EEG to class scores."""

    learns_offsets: ClassVar[bool] = True
    """Whether calibration may shift each class's score, which undoes a fitted prior."""
    blends_windows: ClassVar[bool] = True
    """If not, its features depend on the window's length, and the nearest trained one is used."""

    def choose_channels(self, available: Sequence[str], asked: Sequence[str]) -> Sequence[str]:
        """Return the model's channels, given those of every recording and those asked for."""
        return asked or available

    def prepare(self, setup: Setup[SettingsT], signals: Sequence[Floats]) -> Arrays:  # noqa: ARG002
        """Fit what needs no labels, such as filters, ocular weights or a reference mean.

        `signals` are the unbroken, fault-free stretches of the recordings, unfiltered.
        """
        return {}

    def recentre(self, setup: Setup[SettingsT], signals: Sequence[Floats]) -> Arrays:  # noqa: ARG002
        """Return the arrays to replace so that a model starts from these, a later day's signals."""
        return {}

    @abstractmethod
    def open_stream(self, setup: Setup[SettingsT]) -> WindowStream:
        """Return a fresh stream."""

    @abstractmethod
    def fit(self, setup: Setup[SettingsT], examples: Examples) -> Arrays:
        """Fit what needs labels, with every class taken as equally likely. Runs for each fold."""

    @abstractmethod
    def open_classifier(self, setup: Setup[SettingsT], fitted: Arrays) -> Classifier:
        """Return the classifier that `fit` made."""
