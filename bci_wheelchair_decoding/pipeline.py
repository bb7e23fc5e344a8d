"""From chunks of EEG to intents, through any number of decoders."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from bci_wheelchair_decoding.feed import Feed, Step, StepCutter
from bci_wheelchair_decoding.method import STEP_S, Decision, Decoder, Method
from bci_wheelchair_decoding.model import USES, Model, Validation
from bci_wheelchair_decoding.registry import DECODERS, find_method, is_plugin
from bci_wheelchair_interfaces.channels import canonical_name, match_channels
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.eeg import EegChunk, Fault, Origin
from bci_wheelchair_interfaces.errors import InputError

BREAK_FAULT = "the EEG was interrupted"
UNTESTED = Validation(False, "it is a plug-in, and has not been tested on cued trials")

_ROUNDING_S = 1e-6
_WATCH_EYES = ("blink", "attention")
_FOREHEAD = ("fp", "af", "veog")


class Pipeline:
    """Runs decoders side by side on one stream, and merges their answers with stop first."""

    def __init__(
        self,
        models: Sequence[Model] = (),
        decoders: Sequence[str] = (),
        *,
        blink_stop: bool = False,
    ) -> None:
        """Set up the decoders; they meet the stream at the first `push`.

        Args:
            models: Trained models that give commands.
            decoders: Names of decoders that need no training, such as `blink:toggle`.
            blink_stop: Whether blinks stop the chair too, if the EEG has a forehead electrode.

        Raises:
            InputError: If there is no decoder, or one is unknown or gives no commands.
        """
        self._blink_stop = blink_stop
        if not models and not decoders:
            raise InputError("there is nothing to decode with: give a model or a decoder's name")
        for model in models:
            if model.paradigm not in DECODERS:
                raise InputError(f"a {model.paradigm} model scores the rider and gives no commands")
        self._trained = [(_method_of(model), model) for model in models]
        self._untrained = {name: _named_method(name) for name in decoders}
        self._stream: tuple[tuple[str, ...], float, Origin] | None = None
        self._lanes: list[_Lane] = []
        self._requested_window_s: float | None = None

    @property
    def models(self) -> list[Model]:
        """The models in use. Those of untrained decoders are known once EEG has come."""
        return [lane.model for lane in self._lanes] or [model for _, model in self._trained]

    def request_window(self, window_s: float) -> None:
        """Have each decoder use the nearest window that its model is valid for.

        Args:
            window_s: The length of EEG that is wanted behind each classification.
        """
        self._requested_window_s = window_s
        for lane in self._lanes:
            lane.request_window(window_s)

    def push(self, chunk: EegChunk) -> list[Intent]:
        """Return an intent for each step that the chunk completes.

        Args:
            chunk: The next samples, any number of them. A jump in its index is a gap.

        Raises:
            InputError: If a model does not fit the stream; a later stream may still fit.
        """
        if self._stream != (chunk.channels, chunk.rate_hz, chunk.origin):
            self.connect(chunk)
        return [self._step(step, chunk) for step in self._cutter.push(chunk)]

    def connect(self, chunk: EegChunk) -> None:
        """Start afresh on the stream that a chunk is from, as `push` does when that changes.

        Args:
            chunk: Any piece of it; its samples are not taken.
        """
        self._replaced = bool(self._lanes)
        self._stream = None
        untrained = [
            (method, _untrained_model(name, method, chunk))
            for name, method in self._untrained.items()
        ]
        running = self._trained + untrained
        if self._blink_stop and not any(model.paradigm in _WATCH_EYES for _, model in running):
            running += _blink_stop_for(chunk)
        # A clench that is meant as a switch must not count as a fault, which would stop the chair.
        clenches = any(method.reads_muscle for method, _ in running)
        self._lanes = [_Lane(method, model, chunk, clenches=clenches) for method, model in running]
        self._cutter = StepCutter(chunk.rate_hz)
        self._stop_s = -math.inf
        self._validated = all(
            model.validation.passed and (chunk.origin is Origin.SYNTHETIC or not model.synthetic)
            for model in self.models
        )
        self._fit_for = tuple(
            use
            for use in USES
            if self._validated and all(use in model.validation.fit_for for model in self.models)
        )
        offered = {command for method, model in running for command in method.commands(model)}
        self._commands = tuple(command for command in Command if command in offered)
        self._flicker = any(method.needs_flicker(model) for method, model in running)
        self._targets = max(method.targets(model) for method, model in running)
        self._stream = chunk.channels, chunk.rate_hz, chunk.origin
        if self._requested_window_s is not None:
            self.request_window(self._requested_window_s)

    def _step(self, step: Step, chunk: EegChunk) -> Intent:
        time_s = step.end_index / chunk.rate_hz
        interrupted, self._replaced = step.after_break or self._replaced, False
        if interrupted:
            self._stop_s = -math.inf  # the counter may have gone back
        decisions = [lane.decide(step) for lane in self._lanes]
        fault = next((d.fault for d in decisions if d.fault), BREAK_FAULT if interrupted else "")
        chosen = self._merge(decisions, time_s, faulty=bool(fault))
        evidence: dict[Command, float] = {}
        for decision in decisions:
            for name, value in decision.evidence.items():
                evidence[name] = min(1.0, max(evidence.get(name, 0.0), float(value)))
        # Two decoders' classes do not add up to one choice, so the first that has any speaks.
        classified = next((d for d in decisions if d.probabilities and not fault), Decision())
        return Intent(
            command=chosen.command if chosen else None,
            evidence=evidence,
            time_s=time_s,
            span_s=chosen.span_s if chosen else None,
            period_s=max(STEP_S, 1 / chunk.rate_hz),
            window_s=max(lane.window_s for lane in self._lanes),
            fault=fault,
            origin=chunk.origin,
            validated=self._validated,
            commands=self._commands,
            probabilities=classified.probabilities,
            rest_probability=classified.rest_probability,
            fit_for=self._fit_for,
            flicker=self._flicker,
            targets=self._targets,
            target=chosen.target if chosen else None,
        )

    def _merge(
        self, decisions: Sequence[Decision], time_s: float, *, faulty: bool
    ) -> Decision | None:
        """Return the one command or target that stands, if any, with the longest span."""
        issued = [d for d in decisions if d.command is not None or d.target is not None]
        issued.sort(key=lambda decision: -decision.span_s)
        stops = [decision for decision in issued if decision.command is Command.STOP]
        if stops:
            self._stop_s = time_s
            return stops[0]
        motions = [d for d in issued if time_s - d.span_s > self._stop_s - _ROUNDING_S]
        if faulty or len({(decision.command, decision.target) for decision in motions}) != 1:
            return None
        return motions[0]


class _Lane:
    """One decoder on one stream. It withholds motion that rests on faulty samples."""

    def __init__(
        self, method: Method[Decoder], model: Model, chunk: EegChunk, *, clenches: bool
    ) -> None:
        self.model = model
        self._method = method
        lowest_rate_hz = method.lowest_rate_hz(model)
        self._feed = Feed(
            model.channels,
            model.rate_hz,
            chunk,
            lowest_rate_hz=lowest_rate_hz,
            keep_hum=method.removes_hum,
        )
        self._columns = match_channels(model.channels, chunk.channels)
        self._clenches = clenches
        self._requested_window_s: float | None = None
        self._last: Decision | None = None
        self._restart()

    @property
    def window_s(self) -> float:
        return self._decoder.window_s

    def request_window(self, window_s: float) -> None:
        self._requested_window_s = window_s
        self._decoder.request_window(window_s)

    def decide(self, step: Step) -> Decision:
        block = self._feed.take(step)
        if block.fresh and self._last is not None:
            self._restart()
        if block.fresh:
            self._faulty_until_s = -math.inf
        command = target = None
        if len(block.samples_uv):
            self._last = self._decoder.step(block.samples_uv)
            command, target = self._last.command, self._last.target
        # A model slower than the steps keeps its evidence and its fault until its next sample.
        last = self._last or Decision()
        excused = bool(block.fault and len(block.samples_uv)) and self._can_do_with(step)
        fault = last.fault if excused else block.fault or last.fault
        if fault or (excused and not self._method.reads_muscle):
            self._faulty_until_s = block.time_s
        span_s = last.span_s + self._feed.memory_s
        tainted = block.time_s - span_s < self._faulty_until_s - _ROUNDING_S
        if tainted and command is not Command.STOP:
            command = target = None
        if tainted:
            last = Decision(evidence=last.evidence)
        return dataclasses.replace(last, command=command, target=target, span_s=span_s, fault=fault)

    def _can_do_with(self, step: Step) -> bool:
        """Return whether a step's faults leave this decoder enough channels."""
        if step.faults is None:
            return True
        bits = np.bitwise_or.reduce(step.faults[:, self._columns], axis=0).tolist()
        sound = sum(own in ((0, Fault.MUSCLE) if self._clenches else (0,)) for own in bits)
        return sound == len(bits) or (sound >= 2 and not self._method.needs_every_channel)

    def _restart(self) -> None:
        self._decoder = self._method.start(self.model)
        self._last = None
        self._faulty_until_s = -math.inf
        if self._requested_window_s is not None:
            self._decoder.request_window(self._requested_window_s)


def _blink_stop_for(chunk: EegChunk) -> list[tuple[Method[Decoder], Model]]:
    """Return the blink stop if it will work. A channel with only a number could be anywhere."""
    forehead = [name for name in chunk.channels if canonical_name(name).startswith(_FOREHEAD)]
    method = _named_method("blink:stop")
    try:
        model = method.untrained_model(forehead, chunk.rate_hz)
    except InputError:
        return []
    return [(method, model)] if model and chunk.rate_hz >= method.lowest_rate_hz(model) else []


def _method_of(model: Model) -> Method[Decoder]:
    listed = DECODERS[model.paradigm]
    is_listed = model.method in listed
    return listed[model.method] if is_listed else find_method(model.paradigm, model.method)


def _named_method(name: str) -> Method[Decoder]:
    paradigm, _, method = name.partition(":")
    methods = DECODERS[paradigm]
    return methods[method or next(iter(methods))]


def _untrained_model(name: str, method: Method[Decoder], chunk: EegChunk) -> Model:
    model = method.untrained_model(chunk.channels, chunk.rate_hz)
    if model is None:
        raise InputError(f"the {name} decoder needs a model: make one with 'bci-wheelchair train'")
    return dataclasses.replace(model, validation=UNTESTED) if is_plugin(method) else model
