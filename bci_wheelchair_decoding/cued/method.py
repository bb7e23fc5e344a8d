"""Training, running and testing a method that learns from cued trials."""

import dataclasses
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np

from bci_wheelchair_decoding.classifiers import softmax
from bci_wheelchair_decoding.cued.decoder import CuedDecoder
from bci_wheelchair_decoding.cued.fingerprints import holds_any
from bci_wheelchair_decoding.cued.parts import FeaturePipeline, SettingsT, Setup
from bci_wheelchair_decoding.cued.session import Session
from bci_wheelchair_decoding.cued.settings import CuedSettings
from bci_wheelchair_decoding.cued.training import cross_fit
from bci_wheelchair_decoding.cued.trials import (
    Cue,
    days_of,
    find_cues,
    ordered_classes,
    refuse_shared_trials,
    require_events,
)
from bci_wheelchair_decoding.cued.validation import TestedWindow, validate
from bci_wheelchair_decoding.cued.window_classifiers import (
    FittedWindow,
    WindowClassifiers,
    store_classifiers,
    trained_steps,
)
from bci_wheelchair_decoding.cued.windows import (
    clean_stretches,
    last_block_of,
    steps_unbroken,
    window_features,
)
from bci_wheelchair_decoding.feed import Block, recording_blocks
from bci_wheelchair_decoding.method import Decoder, Method, TrainingRequest
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.channels import canonical_name, match_channels
from bci_wheelchair_interfaces.commands import REST
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording
from bci_wheelchair_interfaces.settings import Settings, flatten, load_settings

MAX_MODEL_CHANNELS = 64
MAX_MODEL_RATE_HZ = 256.0
"""Faster recordings are resampled to this: it holds all that a decoder looks at."""

_NO_REST_WARNING = (
    "the model has no rest class, so nothing limits the commands that it gives an idle rider"
)


def shared_channels(recordings: Sequence[Recording]) -> list[str]:
    """Return the EEG channels that every recording has, as the first one names them."""
    common = set.intersection(*({canonical_name(n) for n in own.channels} for own in recordings))
    common.discard(ATTENTION_CHANNEL)
    return [name for name in recordings[0].channels if canonical_name(name) in common]


class TrialProbabilities(NamedTuple):
    """What a model makes of the window that ends with each trial."""

    cues: list[Cue]
    """The trials that have a whole window."""
    classes: tuple[str, ...]
    probabilities: Floats
    """Shape (cues, classes)."""


class TrialMethod(Method[Decoder]):
    """A method that can classify single trials, which `evaluate` and `simulate` rely on.

    Its models have the settings `classes` and `window_s`, and their trials' `fingerprints` in the
    array `trials`.
    """

    @abstractmethod
    def trial_probabilities(
        self, model: Model, recording: Recording, labels: Mapping[str, str], window_s: float
    ) -> TrialProbabilities:
        """Classify each trial by the window that ends with it, which may be 1 s to 4 s long."""

    def was_trained_on(self, model: Model, recording: Recording, labels: Mapping[str, str]) -> bool:
        """Return whether a recording holds any trial that the model learnt from."""
        return was_trained_on(model, recording, labels)


def was_trained_on(model: Model, recording: Recording, labels: Mapping[str, str]) -> bool:
    """Return whether a recording holds a trial whose fingerprint a model has kept."""
    known = np.ravel(model.arrays.get("trials", [])).tolist()
    onsets_s = [cue.onset_s for cue in find_cues(recording, labels)]
    return bool(known) and holds_any(known, recording, onsets_s, model.channels[0])


class CuedMethod(TrialMethod, FeaturePipeline[SettingsT]):
    """A feature pipeline, with the training, validation and self-paced decoding that all share."""

    paradigm: ClassVar[str]
    name: ClassVar[str]
    settings_type: ClassVar[type[Settings]] = CuedSettings

    def train(self, recordings: Sequence[Recording], request: TrainingRequest) -> Model:
        if not recordings or not request.labels:
            raise InputError(f"{self.name} learns from trials: give recordings and --labels")
        setup = self.plan(recordings, request)
        require_events(recordings, request.labels)
        cues = [find_cues(r, request.labels) for r in recordings]
        blocks = [self._blocks(setup, recording) for recording in recordings]
        seen = refuse_shared_trials(recordings, cues, setup.channels[0])
        session = Session(setup, blocks, cues, days_of(recordings))
        lengths = trained_steps(setup.settings)
        session.require_trials(ordered_classes(request.labels.values()), lengths[-1])
        signals = [stretch for own in blocks for stretch in clean_stretches(own)]
        setup = dataclasses.replace(setup, arrays=self.prepare(setup, signals))
        tested = {}
        for done, steps in enumerate(lengths, 1):
            request.progress(done / (len(lengths) + 1))
            tested[steps] = self.fit_window(setup, session, steps)
        classifiers, validation = (
            [one.classifier for one in tested.values()],
            validate(setup, session, tested),
        )
        request.progress(1.0)
        setup = dataclasses.replace(setup, arrays={**setup.arrays, "trials": np.array(seen, "i8")})
        return dataclasses.replace(
            self.assemble(setup, classifiers, validation),
            labels=dict(request.labels),
            synthetic=any(recording.synthetic for recording in recordings),
        )

    def start(self, model: Model) -> Decoder:
        return CuedDecoder(self, self.setup_of(model))

    def plan(self, recordings: Sequence[Recording], request: TrainingRequest) -> Setup[SettingsT]:
        """Settle the classes, channels, rate and settings, or say what is wrong with them."""
        if request.table:
            raise InputError(f"{self.name} learns from events, and has no use for --table")
        classes = ordered_classes(request.labels.values())
        if len(classes) < 2:
            raise InputError("--labels must name at least two classes, such as a command and rest")
        first = recordings[0]
        channels = tuple(self.choose_channels(shared_channels(recordings), request.channels))
        if not channels:
            raise InputError("the recordings have no EEG channel in common")
        if len(channels) > MAX_MODEL_CHANNELS:
            raise InputError(f"a model has at most {MAX_MODEL_CHANNELS} channels: use --channels")
        if len(set(match_channels(channels, first.channels))) < len(channels):
            raise InputError(f"a channel is named twice in {', '.join(channels)}")
        rate_hz = min(MAX_MODEL_RATE_HZ, *(recording.rate_hz for recording in recordings))
        settings = self._settings(request.settings)
        return Setup(channels, rate_hz, classes, settings, dict(request.frequencies_hz))

    def fit_window(self, setup: Setup[SettingsT], session: Session, steps: int) -> TestedWindow:
        """Return the classifier for one window length, with its held-out scores."""
        return cross_fit(self, setup, session, steps)

    def warnings(self, setup: Setup[SettingsT]) -> list[str]:
        """Return what whoever trains or uses such a model should be told."""
        return [] if REST in setup.classes else [_NO_REST_WARNING]

    def assemble(
        self, setup: Setup[SettingsT], classifiers: Sequence[FittedWindow], validation: Validation
    ) -> Model:
        """Return the model that `setup_of` takes apart again."""
        return Model(
            self.paradigm,
            self.name,
            setup.channels,
            setup.rate_hz,
            validation,
            frequencies_hz=setup.frequencies_hz,
            settings={"classes": setup.classes, **flatten(dataclasses.asdict(setup.settings))},
            arrays={**setup.arrays, **store_classifiers(classifiers)},
            warning="; ".join(self.warnings(setup)),
        )

    def setup_of(self, model: Model) -> Setup[SettingsT]:
        """Return what a model was trained with."""
        values = dict(model.settings)
        classes = tuple(values.pop("classes"))
        if len(classes) < 2 or classes != ordered_classes(classes):
            raise InputError("the model is damaged: its classes are too few or out of order")
        if len(model.channels) > MAX_MODEL_CHANNELS or model.rate_hz > MAX_MODEL_RATE_HZ:
            raise InputError("the model is damaged: it has too many channels or too high a rate")
        settings = self._settings(values)
        return Setup(
            model.channels, model.rate_hz, classes, settings, model.frequencies_hz, model.arrays
        )

    def trial_probabilities(
        self, model: Model, recording: Recording, labels: Mapping[str, str], window_s: float
    ) -> TrialProbabilities:
        setup = self.setup_of(model)
        window = WindowClassifiers(self, setup).at(window_s)
        blocks = self._blocks(setup, recording, self.lowest_rate_hz(model))
        times_s = np.array([block.time_s for block in blocks])
        whole = steps_unbroken(blocks, clean=False) >= window.steps
        ends = {
            cue: end
            for cue in find_cues(recording, labels)
            if (end := last_block_of(cue, times_s)) is not None and whole[end]
        }
        if not ends:
            return TrialProbabilities([], setup.classes, np.empty((0, len(setup.classes))))
        wanted = np.isin(np.arange(len(blocks)), list(ends.values()))
        features = np.array(list(window_features(self, setup, blocks, wanted, window.steps)))
        rows = np.searchsorted(np.flatnonzero(wanted), list(ends.values()))
        probabilities = softmax(window.scores(features))[rows]
        return TrialProbabilities(list(ends), setup.classes, probabilities)

    def recentred(self, model: Model, recording: Recording) -> Model:
        """Return the model, starting from the signal of this recording. No label is looked at."""
        setup = self.setup_of(model)
        signals = clean_stretches(self._blocks(setup, recording, self.lowest_rate_hz(model)))
        changed = self.recentre(setup, signals)
        return dataclasses.replace(model, arrays={**model.arrays, **changed}) if changed else model

    def _settings(self, values: Mapping[str, Any]) -> SettingsT:
        return cast("SettingsT", load_settings(self.settings_type, values))

    @staticmethod
    def _blocks(
        setup: Setup[SettingsT], recording: Recording, lowest_rate_hz: float = 0.0
    ) -> list[Block]:
        channels, rate_hz = setup.channels, setup.rate_hz
        return list(recording_blocks(recording, channels, rate_hz, lowest_rate_hz=lowest_rate_hz))
