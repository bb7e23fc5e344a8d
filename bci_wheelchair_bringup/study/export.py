"""A drive for other tools: its EEG and events as EDF+, FIF or BIDS, and its path as CSV."""

import datetime
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from bci_wheelchair_acquisition.bags.drive_info import DriveInfo
from bci_wheelchair_acquisition.bags.reader import onsets_in
from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_bringup.study.measures import DriveReport
from bci_wheelchair_bringup.study.summary import write_table
from bci_wheelchair_control.core.plane import relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.eeg import ATTENTION_CHANNEL
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write
from bci_wheelchair_interfaces.recording import Event

GAP = "BAD_ACQ_SKIP"
"""MNE's name for samples that were never taken."""


class Export:
    """Times in every file count from the first sample of EEG, or else from the drive's start.

    Args:
        path: The bag.
        report: Its drive.
        anonymize: Whether to leave out dates, the map's frame and the names of places.
        warn: Is told of damage and gaps.
    """

    def __init__(
        self, path: Path, report: DriveReport, *, anonymize: bool, warn: Callable[[str], None]
    ) -> None:
        self._path, self._report, self._anonymize, self._warn = path, report, anonymize, warn
        self._onsets_s = onsets_in(path, f"{report.log.bag.namespace}/eeg", report.log.start_s)
        log = report.log
        names = {
            *log.places,
            *(trip.place for trip in report.trips),
            *(m.place for _, m in log.marks),
        }
        # In an order that does not give the alphabet's away.
        ordered = dict.fromkeys([*(trip.place for trip in report.trips), *log.places, *names])
        self._codes = {
            name.casefold(): f"place{n}" for n, name in enumerate(filter(None, ordered), 1)
        }

    def write_path(self, path: Path) -> None:
        """Write a row for each reading of odometry."""
        log = self._report.log
        if not log.track:
            raise InputError(f"{log.bag.name} has no odometry, so it has no path")
        origin = Pose(*log.track.poses[0, 1:]) if self._anonymize else Pose()
        frame = "start" if self._anonymize else "map" if log.track.is_on_map else "odom"
        poses = (relative(Pose(*row), origin) for row in log.track.poses[:, 1:].tolist())
        times_s = self._onsets_s(log.track.poses[:, 0]).tolist()
        columns = ("time_s", *Pose._fields, "frame")
        rows = ((time_s, *pose, frame) for time_s, pose in zip(times_s, poses, strict=True))
        write_table(path, columns, (dict(zip(columns, row, strict=True)) for row in rows))

    def write_eeg(self, path: Path) -> None:
        """Write EDF+ or FIF, by the path's suffix."""
        raw = self._raw()
        with tempfile.TemporaryDirectory() as scratch:
            whole = Path(scratch, f"drive_raw{path.suffix.lower()}")
            try:
                if whole.suffix == ".fif":
                    raw.save(whole, verbose="error")
                else:
                    raw.export(whole, physical_range="channelwise", verbose="error")
            except (ValueError, RuntimeError) as error:
                raise InputError(f"cannot write {path}: {error}") from error
            if len([*Path(scratch).iterdir()]) > 1:
                raise InputError(f"cannot write {path}: a FIF file holds 2 GB at most")
            with atomic_write(path) as file:
                file.write(whole.read_bytes())

    def write_bids(self, root: Path, rider: str) -> Path:
        """Add a run to a BIDS dataset, which is made if need be, and return its file."""
        import mne_bids

        subject, condition = (
            re.sub(r"[^A-Za-z0-9]", "", n) for n in (rider, self._report.info.condition)
        )
        if not subject:
            raise InputError("BIDS needs a rider's code of letters and digits: give --rider")
        if (
            root.exists()
            and any(root.iterdir())
            and not (root / "dataset_description.json").exists()
        ):
            raise InputError(f"{root} is neither empty nor a BIDS dataset")
        where = mne_bids.BIDSPath(
            subject, task="drive", acquisition=condition or None, datatype="eeg", root=root
        )
        taken = [
            int(own.run)
            for own in where.match()
            if own.run and own.acquisition == where.acquisition
        ]
        where.update(run=max(taken, default=0) + 1)
        raw = self._raw()
        try:
            done = mne_bids.write_raw_bids(
                raw, where, allow_preload=True, format="EDF", verbose="error"
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot write to {root}: {error}") from error
        return Path(done.fpath)

    def _raw(self) -> Any:
        import mne

        recording = read_recording(self._path, warn=self._warn)
        is_gap: Any = ~np.isfinite(recording.samples_uv).all(axis=1)
        # Held at the last value, since a step to zero would cost an EDF its resolution.
        rows = np.maximum.accumulate(np.where(is_gap, is_gap.argmin(), np.arange(len(is_gap))))
        kinds = ["misc" if name == ATTENTION_CHANNEL else "eeg" for name in recording.channels]
        scales = np.array([1e-6 if kind == "eeg" else 1.0 for kind in kinds])
        info = mne.create_info(list(recording.channels), recording.rate_hz, kinds)
        info["description"] = "Synthetic EEG" if recording.synthetic else None
        values = np.nan_to_num(recording.samples_uv[rows]) * scales
        raw = mne.io.RawArray(values.T, info, verbose="error")
        if not self._anonymize:
            start_s = self._report.log.start_s
            first_s = start_s - float(self._onsets_s(np.array([start_s]))[0])
            raw.set_meas_date(datetime.datetime.fromtimestamp(first_s, datetime.timezone.utc))
        edges_s = np.flatnonzero(np.diff(is_gap, prepend=False, append=False)) / recording.rate_hz
        events = [
            *(Event(e.onset_s, e.duration_s, self._unnamed(e.name)) for e in recording.events),
            *(Event(start, end - start, GAP) for start, end in edges_s.reshape(-1, 2)),
            *self._happenings(),
            *[Event(0.0, 0.0, "synthetic EEG")] * recording.synthetic,
        ]
        # The last command comes just after the last sample.
        last_s = recording.duration_s - 1 / recording.rate_hz
        inside = [
            (min(e.onset_s, last_s), e.duration_s, _one_line(e.name))
            for e in events
            if 0 <= e.onset_s < last_s + 1
        ]
        if inside:
            raw.set_annotations(mne.Annotations(*zip(*inside, strict=True)), verbose="error")
        return raw

    def _happenings(self) -> Iterator[Event]:
        report, zero_s = self._report, self._report.log.start_s
        found = [
            *((c.time_s, 0.0, f"command/{c.command}") for c in report.commands),
            *((stop.time_s, 0.0, f"stop/{stop.reason}") for stop in report.stops),
            *(
                (t.start_s, t.driving_s, f"trip/{t.status}/{self._unnamed(t.place)}")
                for t in report.trips
            ),
            *(
                (t - zero_s, 0.0, f"mark/{m.kind}/{self._unnamed(m.place)}")
                for t, m in report.log.marks
            ),
        ]
        onsets_s = self._onsets_s(zero_s + np.array([own[0] for own in found])).tolist()
        for onset_s, (_, duration_s, name) in zip(onsets_s, found, strict=True):
            yield Event(onset_s, duration_s, name.rstrip("/"))

    def _unnamed(self, text: str) -> str:
        if not (self._anonymize and self._codes):
            return text
        names = "|".join(map(re.escape, sorted(self._codes, key=len, reverse=True)))
        whole_words = rf"(?<![^\W_])(?:{names})(?![^\W_])"
        coded, count = re.subn(whole_words, lambda found: self._codes[found[0]], text.casefold())
        return coded if count else text


def write_files(info: DriveInfo, folder: Path) -> None:
    """Write the config, and the files that the bag holds, into a folder that is empty."""
    import yaml

    config = {node: {"ros__parameters": values} for node, values in info.config.items()}
    files = {"config.yaml": yaml.safe_dump(config, allow_unicode=True, sort_keys=False).encode()}
    for number, own in enumerate(info.files):
        name = PurePath(own.path).name.lstrip(".").replace("\0", "") or "file"
        if own.content is not None:
            files[f"{number}_{name}" if name in files else name] = own.content
    for name, content in files.items():
        with atomic_write(folder / name) as file:
            file.write(content)


def _one_line(text: str) -> str:
    """Keep a name from breaking EDF+'s or BIDS's table of events, or starting a formula in it."""
    text = "".join(letter if letter.isprintable() else " " for letter in text).strip() or "marker"
    return f"'{text}" if text.startswith(("=", "+", "@", '"')) else text
