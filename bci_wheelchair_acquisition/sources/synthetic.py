"""The simulated rider's EEG as a source."""

import dataclasses

from bci_wheelchair_acquisition.sources.source import Delivery, Source
from bci_wheelchair_acquisition.synthetic.brain import SyntheticBrain
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_interfaces.eeg import EegChunk, Origin
from bci_wheelchair_interfaces.recording import Event
from bci_wheelchair_interfaces.status import Level, Status

MAX_BACKLOG_S = 1.0


class SyntheticSource(Source):
    """Does what `cues` asks, so it serves both the demo's rider and a calibration."""

    settings_type = SyntheticSettings

    def __init__(self, settings: SyntheticSettings) -> None:
        self._brain = SyntheticBrain(settings)
        self._start_s: float | None = None
        self._skipped = 0

    def read(self, now_s: float) -> Delivery:
        brain, rate_hz = self._brain, self._brain.settings.rate_hz
        if self._start_s is None:
            self._start_s = now_s
        first_index = brain.samples_made + self._skipped
        due = int((now_s - self._start_s) * rate_hz) - first_index
        if due > MAX_BACKLOG_S * rate_hz:
            self._skipped += due  # a stall is a break in the stream, as with a headset
            return Delivery()
        if due <= 0:
            return Delivery()
        device_time_s = (first_index + due - 1) / rate_hz
        samples_uv = brain.generate(due)
        channels = brain.settings.channels
        return Delivery(
            (EegChunk(samples_uv, channels, rate_hz, first_index, device_time_s, Origin.SYNTHETIC),)
        )

    def status(self) -> Status:
        return Status(Level.OK, "Generating synthetic EEG")

    def on_cue(self, cue: Event) -> None:
        skipped_s = self._skipped / self._brain.settings.rate_hz
        onset_s = 0.0 if self._start_s is None else cue.onset_s - self._start_s - skipped_s
        self._brain.attend(dataclasses.replace(cue, onset_s=onset_s))
