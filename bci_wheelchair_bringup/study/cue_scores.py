"""A drive's commands against its cues, by the rules of `evaluate`. Without cues there are none."""

import contextlib
from collections.abc import Mapping
from typing import Any

from bci_wheelchair_acquisition.recordings import ReadOptions
from bci_wheelchair_acquisition.recordings.events import with_durations
from bci_wheelchair_bringup.evaluation.metrics import bits_per_trial, proportion_interval
from bci_wheelchair_bringup.study.log import DriveLog
from bci_wheelchair_decoding.cued.scoring import Tally
from bci_wheelchair_decoding.cued.trials import CLASSES, Cue
from bci_wheelchair_interfaces.commands import REST, Command
from bci_wheelchair_interfaces.errors import InputError


def cue_scores(log: DriveLog, labels: Mapping[str, str]) -> dict[str, Any] | None:
    """Score the cues that are named as commands, by the bag's models, or by `labels`."""
    if not log.cues:
        return None
    known = {name: name for name in CLASSES}
    with contextlib.suppress(InputError):
        known |= {k: v for model in log.bag.models() for k, v in model.labels.items()}
    known = {event: name for event, name in (known | dict(labels)).items() if name in CLASSES}
    events = sorted(set(log.cues), key=lambda event: event.onset_s)
    events = list(with_durations(events, ReadOptions().event_duration_s, known, lambda _: None))
    cues = [Cue(e.onset_s, e.duration_s, known[e.name]) for e in events if e.name in known]
    cues = [cue for cue in cues if cue.label != Command.STOP]
    if not cues:
        return None
    tally = Tally()
    tally.add(cues, [(given.time_s, given.name) for given in log.commands])
    asked = [cue for cue in cues if cue.label != REST]
    hits, classes = len(tally.hit_latencies_s), len({cue.label for cue in asked})
    answers, minutes = hits + tally.wrong, sum(cue.duration_s for cue in asked) / 60
    bits = answers * bits_per_trial(classes, hits / answers) if answers else 0.0
    return {
        **tally.summary(),
        **tally.counts(),
        "hit_interval": proportion_interval(hits, tally.cues) if tally.cues else None,
        "itr_bits_per_min": bits / minutes if classes > 1 and minutes else None,
    }
