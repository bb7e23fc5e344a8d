"""One reader for every kind of recording. Each format's library loads only when it is needed."""

from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_acquisition.recordings.reader import read_recording

__all__ = ["ReadOptions", "read_recording"]
