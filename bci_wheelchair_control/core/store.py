"""What must outlive a process, so that no restart lifts a protection."""

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write

FORMAT_VERSION = 1
EMERGENCY_STOP, WHEEL_FAULT, PARKED = "emergency_stop", "wheel_fault", "parked"
LAST_POSE = "last_pose"
LASTING = (EMERGENCY_STOP, WHEEL_FAULT, LAST_POSE)
"""On a real base these also outlive the run, and a reboot."""


def lasting_folder(namespace: str) -> Path:
    """Return where the real chair of this namespace keeps its state."""
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state")
    return home / "bci_wheelchair" / f"chair{quote(namespace.rstrip('/').replace('/', '.'))}"


class Store:
    """Small JSON values by key, a file for each. With no folder they live as long as it does.

    Args:
        run_folder: For what ends with the run.
        lasting: For the keys in `LASTING`, if the base is real.
        latch_file: The user's own file for the emergency stop, with `.parked` beside it.
    """

    def __init__(
        self, run_folder: str = "", lasting: Path | None = None, latch_file: str = ""
    ) -> None:
        self._run_folder, self._lasting = Path(run_folder) if run_folder else None, lasting
        self._latches = {EMERGENCY_STOP: latch_file, PARKED: latch_file and f"{latch_file}.parked"}
        self._values: dict[str, Any] = {}
        self.unsaved: set[str] = set()
        """The keys whose values could not be written."""

    def get(self, key: str) -> Any:
        """Return a value, or None. A file that cannot be read gives True: a latch stays shut."""
        if key not in self._values:
            self._values[key] = next(filter(None, map(_read, self._paths(key))), None)
        return self._values[key]

    def set(self, key: str, value: Any) -> None:
        """Keep a value, or forget one that is empty or false. The disk is touched on a change."""
        if (value or None) == self.get(key):
            return
        self._values[key] = value or None
        self.unsaved.discard(key)
        for path in self._paths(key):
            try:
                _write(path, value)
            except (OSError, InputError):
                self.unsaved |= {key} if value else set()

    def _paths(self, key: str) -> list[Path]:
        folders = [self._run_folder, self._lasting if key in LASTING else None]
        own = [Path(latch)] if (latch := self._latches.get(key)) else []
        return own + [folder / f"{key}.json" for folder in folders if folder]


def _read(path: Path) -> Any:
    try:
        content = json.loads(path.read_bytes())
        return content["value"] if content["version"] == FORMAT_VERSION else True
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, KeyError, TypeError):
        return True


def _write(path: Path, value: Any) -> None:
    if not value:
        path.unlink(missing_ok=True)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()  # needs no room on a full disk, and is latch enough
    with atomic_write(path) as file:
        file.write(json.dumps({"version": FORMAT_VERSION, "value": value}).encode())
