"""A drive's bag: its messages under the chair's own topic names, and the files that it holds."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from bci_wheelchair_acquisition.bags import folder, series
from bci_wheelchair_acquisition.bags.drive_info import DriveInfo
from bci_wheelchair_acquisition.bags.messages import BagMessages, deserialise
from bci_wheelchair_acquisition.bags.storage import Message
from bci_wheelchair_control.geometry import Geometry, load_geometry
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.model_file import load_model
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

_OWN_TOPICS = (topics.DRIVE_INFO, topics.CHAIR_STATE, topics.ALARM, topics.INTENT)


def find_bags(paths: Iterable[Path]) -> list[Path]:
    """Return each bag once, with the bags that a folder holds in place of that folder."""
    found: dict[Path, Path] = {}
    for path in paths:
        for bag in [path] if folder.is_bag(path) else series.bags_in(path) or [path]:
            found.setdefault(bag.resolve(), bag)
    return list(found.values())


class DriveBag:
    """Going through it gives each message with its topic's name in the chair's namespace."""

    def __init__(self, path: Path) -> None:
        self._messages = BagMessages(path)
        self.name = self._messages.path.resolve().name
        self.info = DriveInfo()
        """Empty for a bag of the first two releases."""
        self.namespace = ""
        for message in self._messages:
            namespace, _, name = message.topic.rpartition("/")
            if name in _OWN_TOPICS:
                self.namespace = namespace
                if name == topics.DRIVE_INFO and (content := deserialise(message)):
                    self.info = DriveInfo.from_json(getattr(content, "data", ""))
                break
        else:
            cause = next(iter(self.damage), "it has no decoder's or control node's messages")
            raise InputError(f"{path} holds no drive: {cause}")

    def __iter__(self) -> Iterator[tuple[str, Message]]:
        prefix, base = f"{self.namespace}/", self.info.config.get("base", {})
        is_real = self.info.config.get("control", {}).get("real_base")
        renamed = {topics.ODOM: base.get("odom_topic"), topics.CMD_VEL: base.get("cmd_vel_topic")}
        names: dict[str, str] = {topics.DIAGNOSTICS: topics.DIAGNOSTICS}
        for ours, theirs in renamed.items():
            if theirs and is_real and (ours == topics.ODOM or base.get("base") == "external"):
                names[prefix + ours] = ""
                names[theirs if theirs.startswith("/") else prefix + theirs] = ours
        for message in self._messages:
            if (name := names.get(message.topic)) is None:
                name = names[message.topic] = message.topic.removeprefix(prefix)
            yield name, message

    @property
    def damage(self) -> list[str]:
        """What has been found damaged so far."""
        return list(self._messages.damage)

    def geometry(self) -> Geometry | None:
        """Return the chair's geometry, if the bag holds it."""
        with self._unpacked(self.info.config.get("control", {}).get("geometry", "")) as path:
            return load_geometry(str(path)) if path else None

    def models(self) -> list[Model]:
        """Return the decoders' models. One that the bag names but lacks is an `InputError`."""
        models = []
        for name in self.info.config.get("decoder", {}).get("models", ()):
            with self._unpacked(name) as path:
                if path is None:
                    raise InputError(f"{self.name} does not hold its model {name}: give --model")
                models.append(load_model(path))
        return models

    @contextlib.contextmanager
    def _unpacked(self, name: str) -> Iterator[Path | None]:
        content = self.info.content_of(name)
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "stored_file")
            path.write_bytes(content or b"")
            try:
                yield None if content is None else path
            except InputError as error:
                raise InputError(str(error).replace(str(path), f"{name} in {self.name}")) from error
