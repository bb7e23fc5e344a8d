"""Cutting looks out of recordings, and validating on those that a fit never saw."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bci_wheelchair_decoding.classifiers import softmax
from bci_wheelchair_decoding.cued.scoring import Tally
from bci_wheelchair_decoding.cued.trials import MAX_FOLDS, Cue
from bci_wheelchair_decoding.cued.verdict import judge
from bci_wheelchair_decoding.cued.windows import last_block_of, steps_unbroken
from bci_wheelchair_decoding.cvep.decoder import CvepDecoder, Setup
from bci_wheelchair_decoding.cvep.fitting import TrialRows, fit_response
from bci_wheelchair_decoding.cvep.response import TICKS_PER_SAMPLE, FrontEnd, Response, Templates
from bci_wheelchair_decoding.cvep.threshold import decoy_scores, fit_threshold
from bci_wheelchair_decoding.feed import Block, recording_blocks
from bci_wheelchair_decoding.method import STEP_S, Decision
from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_interfaces.arrays import Floats, Integers
from bci_wheelchair_interfaces.commands import REST
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

LOWEST_RATE_HZ = 100.0
MIN_LOOK_S = 1.0
MIN_TRIALS = 4

_LEAD_IN_S = 20.0  # of EEG before held-out trials, in which a driving decoder would have locked


class Trial(NamedTuple):
    """A cue, and the code looked at; None for a rest from all of them."""

    cue: Cue
    code: int | None
    recording: int


@dataclass(frozen=True)
class Session:
    """Recordings as a decoder would get them, and their trials in order."""

    setup: Setup
    blocks: list[list[Block]]
    trials: list[Trial]

    @classmethod
    def gather(
        cls, setup: Setup, recordings: Sequence[Recording], labels: Mapping[str, str]
    ) -> "Session":
        """Find the trials. An event shows the code of its own name, or else that of its label."""
        index = {name: code for code, name in enumerate(setup.codebook.codes)}
        session = cls(setup, [], [])
        for number, recording in enumerate(recordings):
            blocks = recording_blocks(
                recording, setup.channels, setup.rate_hz, lowest_rate_hz=LOWEST_RATE_HZ
            )
            session.blocks.append(list(blocks))
            codes = {
                Cue(e.onset_s, e.duration_s, labels[e.name]): index.get(e.name, index.get(label))
                for e in recording.events
                if (label := labels.get(e.name))
            }
            session.trials.extend(Trial(cue, codes[cue], number) for cue in sorted(codes))
        return session

    def looks(self) -> Iterator[TrialRows]:
        """Yield the sound EEG of each trial that has a code."""
        setup = self.setup
        for number, blocks in enumerate(self.blocks):
            rows, ticks, tick, front_end = [], [], 0, None
            for block in blocks:
                if block.fresh or front_end is None:
                    front_end = FrontEnd(setup.rate_hz, len(setup.channels))
                    tick = round(block.time_s * setup.rate_hz) - len(block.samples_uv)
                rows.append(front_end.push(block.samples_uv))
                ticks.append(tick)
                tick += len(rows[-1]) * TICKS_PER_SAMPLE
            times_s = np.array([block.time_s for block in blocks])
            # The steps of one unbroken run share the step at which it began; others share nothing.
            unbroken = steps_unbroken(blocks, clean=True)
            runs = np.where(
                unbroken > 0, np.arange(len(blocks)) - unbroken, np.arange(len(blocks)) + 0.5
            )
            for index, (cue, code, recording) in enumerate(self.trials):
                if recording != number or code is None:
                    continue
                start_s, cue_tick = (
                    cue.onset_s + setup.settings.settle_s,
                    cue.onset_s * setup.rate_hz,
                )
                within = np.flatnonzero((times_s - STEP_S >= start_s) & (times_s <= cue.end_s))
                for _, run in itertools.groupby(within.tolist(), runs.tolist().__getitem__):
                    if len(steps := list(run)) * STEP_S >= MIN_LOOK_S:
                        own = np.concatenate([rows[step] for step in steps])
                        yield TrialRows(
                            own, len(steps), code, index, number, ticks[steps[0]], round(cue_tick)
                        )


class _Part(NamedTuple):
    """Neighbouring trials of one recording, and a response that was fitted without them."""

    trials: list[int]
    response: Response


def replay(
    setup: Setup, response: Response, threshold: float, blocks: Sequence[Block]
) -> Iterator[tuple[Block, CvepDecoder, Decision]]:
    """Run the decoder as the pipeline does: anew after a break, and deaf to faulty EEG."""
    decoder, faulty_s = None, -math.inf
    for block in blocks:
        if block.fault:
            faulty_s = block.time_s
        if len(block.samples_uv):
            if block.fresh or decoder is None:
                decoder = CvepDecoder(setup, response, threshold)
            decision = decoder.step(block.samples_uv)
            sound = block.time_s - decision.span_s >= faulty_s and not block.fault
            yield block, decoder, decision if sound else Decision()


def fit_and_validate(
    session: Session, progress: Callable[[float], None]
) -> tuple[Response, float, Validation]:
    """Return the response, the threshold, and how they did on held-out trials."""
    setup, looks = session.setup, list(session.looks())
    usable = sorted({look.trial for look in looks})
    if len(usable) < MIN_TRIALS:
        raise InputError(
            f"training needs {MIN_TRIALS} looks at a code, each a cue of at least "
            f"{setup.settings.settle_s + MIN_LOOK_S + STEP_S:g} s with sound EEG, and found "
            f"{len(usable)}{_commonest_fault(session)}"
        )
    folds, held_out = _folds(session, usable)
    parts, decoys = [], []
    for fold in np.unique(folds):
        progress(0.7 * fold / (folds.max() + 1))
        response = fit_response(setup, [look for look in looks if folds[look.trial] != fold])
        templates = Templates(response, setup.edges)
        decoys += [
            decoy_scores(look, response, templates) for look in looks if folds[look.trial] == fold
        ]
        own = np.flatnonzero(folds == fold).tolist()
        by_recording = itertools.groupby(own, lambda trial: session.trials[trial].recording)
        parts += [_Part(list(trials), response) for _, trials in by_recording]
    # Rest from all known codes may be a look at an unknown one, which can resemble them.
    resting = [run for part in parts for run in _scores_at_rest(session, part)]
    threshold = max(fit_threshold(setup, decoys), fit_threshold(setup, resting))
    progress(0.8)
    validation = _validate(session, parts, threshold, held_out)
    return fit_response(setup, looks), threshold, validation


def _commonest_fault(session: Session) -> str:
    faults = [block.fault for blocks in session.blocks for block in blocks if block.fault]
    return f": {max(set(faults), key=faults.count)}" if faults else ""


def _folds(session: Session, usable: Sequence[int]) -> tuple[Integers, str]:
    """Return each trial's fold. Any code teaches the response, so classes need no balancing."""
    recordings = np.array([trial.recording for trial in session.trials])
    if len(taught := np.unique(recordings[usable])) > 1:
        return np.searchsorted(taught, recordings) % MAX_FOLDS, "recordings"
    ranks = np.minimum(np.searchsorted(usable, np.arange(len(recordings))), len(usable) - 1)
    return ranks * MAX_FOLDS // len(usable), "trials"


def _held_out(
    session: Session, part: _Part, threshold: float = math.inf
) -> Iterator[tuple[Block, CvepDecoder, Decision]]:
    first, last = session.trials[part.trials[0]], session.trials[part.trials[-1]]
    from_s, to_s = first.cue.onset_s, last.cue.end_s + STEP_S / 2
    blocks = [b for b in session.blocks[first.recording] if from_s - _LEAD_IN_S < b.time_s < to_s]
    steps = replay(session.setup, part.response, threshold, blocks)
    return (step for step in steps if step[0].time_s > from_s)


def _scores_at_rest(session: Session, part: _Part) -> Iterator[Floats]:
    """Yield the codes' scores, shape (steps, codes), for each trial that has no code."""
    cues = [
        session.trials[trial].cue for trial in part.trials if session.trials[trial].code is None
    ]
    steps = [
        (block.time_s, decoder.code_scores(STEP_S))
        for block, decoder, _ in (_held_out(session, part) if cues else ())
        if not block.fault
    ]
    for cue in cues:
        start_s = cue.onset_s + session.setup.settings.settle_s
        if run := [scores for time_s, scores in steps if start_s < time_s <= cue.end_s]:
            yield np.array(run)


def scores_at_ends(
    cues: Sequence[Cue], steps: Sequence[tuple[float, Floats | None]]
) -> list[Floats | None]:
    """Return the codes' scores as each cue ends, given those at each time; None if it has none."""
    times_s = np.array([time_s for time_s, _ in steps])
    return [None if (end := last_block_of(c, times_s)) is None else steps[end][1] for c in cues]


def _validate(
    session: Session, parts: Sequence[_Part], threshold: float, held_out: str
) -> Validation:
    setup, tally = session.setup, Tally()
    ends: dict[int, Floats | None] = {}
    for part in parts:
        cues, commands, steps = [session.trials[trial].cue for trial in part.trials], [], []
        for block, decoder, decision in _held_out(session, part, threshold):
            steps.append((block.time_s, decoder.code_scores(setup.settings.window_s)))
            if decision.command:
                commands.append((block.time_s, decision.command))
        tally.add(cues, commands)
        ends |= dict(zip(part.trials, scores_at_ends(cues, steps), strict=True))
    scored = {trial: own for trial, own in sorted(ends.items()) if own is not None}
    trials = [session.trials[trial] for trial in scored]
    if all(trial.cue.label == REST for trial in trials):
        raise InputError("no trial of a command has EEG up to its end, so nothing can be validated")
    classes = [REST, *map(str, setup.codes_of)]
    targets = np.array([classes.index(trial.cue.label) for trial in trials])
    scores = np.array([setup.class_scores(own.tolist()) for own in scored.values()])
    right = [
        own.argmax() == trial.code
        for own, trial in zip(scored.values(), trials, strict=True)
        if trial.code is not None
    ]
    details = {
        "held_out": held_out,
        "window_s": setup.settings.window_s,
        "unusable_trials": len(session.trials) - len(trials),
        "codes": len(setup.meanings),
        "code_accuracy": float(np.mean(right)),
        "threshold": threshold,
        **tally.summary(),
        "by_trial": {
            "index": list(scored),
            "target": targets.tolist(),
            "probabilities": softmax(scores).round(4).tolist(),
        },
    }
    return judge(classes, targets, scores, details)
