"""The DREAMS sleep excerpts, and how the default fatigue score ranks their stages."""

import dataclasses
import itertools
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_acquisition.recordings import ReadOptions, read_recording
from bci_wheelchair_decoding.method import TrainingRequest
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.operator.fatigue import METHODS
from bci_wheelchair_decoding.operator.fatigue.context import CONTEXT_S
from bci_wheelchair_decoding.operator.monitor import OperatorMonitor
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.recording import Event, Recording

DREAMS_RATES_HZ = {1: 100.0, 3: 50.0, 4: 200.0, 8: 200.0}
STAGES = {5: "wake", 3: "stage 1", 2: "stage 2"}
STAGE_S = 5


def dreams(folder: Path) -> list[Recording]:
    """Return the sleep excerpts, with an event for each stretch of one stage."""
    recordings = []
    for number, rate_hz in DREAMS_RATES_HZ.items():
        options = ReadOptions(rate_hz=rate_hz, channel_names=("EEG",))
        recording = read_recording(folder / f"excerpt{number}.txt", options)
        codes = np.loadtxt(folder / f"Hypnogram_excerpt{number}.txt", skiprows=1, dtype=int)
        events, onset_s = [], 0
        for code, run in itertools.groupby(codes.tolist()):
            duration_s = STAGE_S * len(list(run))
            events.append(Event(onset_s, duration_s, STAGES.get(code, "other")))
            onset_s += duration_s
        recordings.append(check_quality(dataclasses.replace(recording, events=tuple(events))))
    return recordings


def live_scores(recording: Recording, model: Model | None) -> tuple[Floats, Floats]:
    """Return the times and fatigue scores that the node would publish; NaN where it would not."""
    monitor = OperatorMonitor(model)
    updates = [update for chunk in recording.chunks() for update in monitor.push(chunk)]
    return np.array([u.time_s for u in updates]), np.array([u.fatigue for u in updates], float)


def staged_scores(recording: Recording) -> tuple[Floats, Floats, Any]:
    """Return times, the default's scores, and the stage at each: that of its latest sample."""
    model = METHODS["baseline"].train([recording], TrainingRequest({"wake": "alert"}))
    times_s, scores = live_scores(recording, model)
    kept = (times_s >= CONTEXT_S) & np.isfinite(scores)
    events = np.searchsorted([event.onset_s for event in recording.events], times_s[kept]) - 1
    return times_s[kept], scores[kept], np.array([recording.events[i].name for i in events])


def stage_aucs(scores: Floats, stages: Any) -> list[float]:
    """Return how well stage 1, then stage 2, is ranked above wake."""
    pairs = [np.isin(stages, ("wake", stage)) for stage in ("stage 1", "stage 2")]
    return [float(roc_auc_score(stages[pair] != "wake", scores[pair])) for pair in pairs]
