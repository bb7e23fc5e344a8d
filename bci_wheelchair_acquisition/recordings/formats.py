"""Tells a file's format: by its first bytes where they say, otherwise by its name."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from bci_wheelchair_acquisition.recordings.draft import Draft, Warn
from bci_wheelchair_acquisition.recordings.options import ReadOptions
from bci_wheelchair_interfaces.errors import InputError


class Format(NamedTuple):
    """One kind of recording, and the function that reads it."""

    name: str
    module: str
    function: str
    signatures: tuple[bytes, ...] = ()
    suffixes: tuple[str, ...] = ()

    def reader(self) -> Callable[[Path, ReadOptions, Warn], Draft]:
        """Load the reader, and with it the format's library."""
        module = importlib.import_module(f"bci_wheelchair_acquisition.{self.module}")
        return getattr(module, self.function)


_BAG = Format(
    "rosbag2",
    "bags.reader",
    "read_bag",
    (b"\x89MCAP", b"SQLite format 3"),
    (".mcap", ".db3", ".mcap.zstd", ".db3.zstd"),
)
_CAPTURE = Format("ThinkGear", "recordings.capture", "read_capture")
_TEXT = Format("text", "recordings.text.reader", "read_text_recording")
_FORMATS = (
    _BAG,
    Format("EDF", "recordings.edf", "read_edf", (), (".edf", ".rec")),
    Format("BDF", "recordings.edf", "read_edf", (b"\xffBIOSEMI",), (".bdf",)),
    Format("GDF", "recordings.gdf", "read_gdf", (b"GDF 1.", b"GDF 2."), (".gdf",)),
    Format("XDF", "recordings.xdf", "read_xdf", (b"XDF:",), (".xdf", ".xdfz", ".xdf.gz")),
    Format("FIF", "recordings.mne_formats", "read_fif", (), (".fif", ".fif.gz")),
    Format("BrainVision", "recordings.mne_formats", "read_brainvision", (), (".vhdr", ".ahdr")),
    Format("EEGLAB", "recordings.mne_formats", "read_eeglab", (), (".set",)),
    Format("Neuroscan", "recordings.mne_formats", "read_cnt", (), (".cnt",)),
)
_HEADER_BESIDE = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_UNREAD = {
    b"#ROSBAG": "a ROS 1 bag: convert it with rosbags-convert",
    b"PK\x03\x04": "a spreadsheet or a zip archive: save it as CSV, or unpack it",
    b"\x1f\x8b": "compressed: unpack it first",
    b"MATLAB": "a MATLAB file, of which only EEGLAB's .set is read",
}
_HEAD_BYTES = 4096


def identify(path: Path) -> tuple[Format, Path]:
    """Return a recording's format, and the file or folder to hand to its reader."""
    if path.is_dir():
        return _BAG, path
    if path.exists() and not path.is_file():  # a pipe or a port would never end
        raise InputError("it is not a regular file")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if path.name == "metadata.yaml":
        return _BAG, path.parent
    if (suffix := _HEADER_BESIDE.get(path.suffix.lower())) and path.with_suffix(suffix).is_file():
        return identify(path.with_suffix(suffix))
    if not head:
        raise InputError("it is empty")
    matches = [kind for kind in _FORMATS if head.startswith(kind.signatures)]
    matches += [kind for kind in _FORMATS if path.name.lower().endswith(kind.suffixes)]
    if matches:
        return matches[0], path
    for signature, what in _UNREAD.items():
        if head.startswith(signature):
            raise InputError(f"it is {what}")
    return (_CAPTURE if head.count(b"\xaa\xaa") > 1 else _TEXT), path
