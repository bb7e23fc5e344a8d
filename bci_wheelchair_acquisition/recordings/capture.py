"""The bytes of a NeuroSky headset's serial port, saved to a file."""

from pathlib import Path

from bci_wheelchair_acquisition.recordings.draft import Draft, Warn, no_usable_eeg
from bci_wheelchair_acquisition.recordings.grid import SampleGrid
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_acquisition.thinkgear import ThinkGearParser, ThinkGearStream

_READ_BYTES = 65_536


def read_capture(path: Path, _options: ReadOptions, warn: Warn) -> Draft:
    """Read a ThinkGear capture as the stream that the live source would have made of it."""
    for attention_only in (False, True):
        parser, stream = ThinkGearParser(), ThinkGearStream(attention_only=attention_only)
        grid = SampleGrid()
        with path.open("rb") as file:
            while data := file.read(_READ_BYTES):
                for chunk in stream.convert(parser.feed(data)):
                    grid.add(chunk)
        if grid.rows:
            return grid.draft(warn)
    raise no_usable_eeg("no ThinkGear packet in it has raw samples or attention")
