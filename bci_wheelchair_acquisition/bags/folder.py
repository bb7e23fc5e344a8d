"""A bag's folder."""

import os
import re
from pathlib import Path

from bci_wheelchair_interfaces.errors import InputError

METADATA = "metadata.yaml"

_STORAGE_SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")


def check_new_bag(path: Path) -> None:
    """Refuse a place for a bag that is taken or cannot be written. An empty folder will do."""
    path = Path(path)
    try:
        if path.is_symlink() and not path.exists():
            raise InputError(f"cannot write the bag {path}: it is a link to nowhere")
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(
                f"{path} exists already, and a bag never overwrites: choose a new name, "
                "or give a parent folder and --auto-name"
            )
        nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    except OSError as error:
        raise InputError(f"cannot write the bag {path}: {error.strerror}") from error
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write the bag {path}: {nearest} is not a writable folder")


def is_bag(path: Path) -> bool:
    """Return whether a path is a bag's folder."""
    try:
        return path.is_dir() and ((path / METADATA).exists() or bool(storage_files(path)))
    except OSError:
        return False


def storage_files(folder: Path) -> list[Path]:
    """Return a bag's files in the order of their numbers. A crash may have left no metadata."""
    names = {path.name for path in folder.iterdir() if path.is_file()}
    # While rosbag2 compresses a file both forms exist, and only the plain one is sure to be whole.
    found = [n for n in names if n.endswith(_STORAGE_SUFFIXES)]
    found = [n for n in found if not (n.endswith(".zstd") and n.removesuffix(".zstd") in names)]
    in_order = sorted(found, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(12), name))
    return [folder / name for name in in_order]
