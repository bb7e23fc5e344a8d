"""A folder of drives: each is named by its start, and the oldest can make room for the newest."""

import contextlib
import fcntl
import itertools
import os
import re
import time
from pathlib import Path

from bci_wheelchair_acquisition.bags.folder import METADATA, is_bag, storage_files
from bci_wheelchair_interfaces.errors import InputError

MARKER = ".may_be_dropped"
"""Holds the name that the bag was given, so that one which has been renamed is kept."""


def bags_in(parent: Path) -> list[Path]:
    """Return the bags that lie directly in a folder, by name."""
    try:
        return sorted(path for path in parent.iterdir() if is_bag(path))
    except OSError:
        return []


def next_bag(parent: Path, *labels: str) -> Path:
    """Return a free name in the folder, such as `2026-03-14_15-09-26_P03_assist`."""
    if is_bag(parent):
        raise InputError(f"{parent} is a bag itself: name a folder for bags to lie in")
    words = [re.sub(r"[^\w-]+", "-", label)[:30].strip("-") for label in labels]
    stem = "_".join([time.strftime("%Y-%m-%d_%H-%M-%S"), *filter(None, words)])
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    return next(parent / name for name in names if not os.path.lexists(parent / name))


def make_room(current: Path, limit_bytes: float) -> bool:
    """Mark this bag as droppable, and drop the oldest so marked. Return whether they now fit.

    A bag that is being written, was renamed, or holds a file of the user's is never dropped.
    """
    try:
        if not (current / MARKER).exists():
            (current / MARKER).write_text(current.name, "utf-8")
        own = [bag for bag in bags_in(current.parent) if _is_droppable(bag)]
        own.sort(key=lambda bag: ((bag / MARKER).stat().st_mtime_ns, bag.name))
        sizes = {bag: sum(file.stat().st_size for file in bag.iterdir()) for bag in own}
    except OSError:
        return False
    for bag in own:
        if sum(sizes.values()) > limit_bytes and bag != current:
            with contextlib.suppress(OSError):
                _drop(bag)
                del sizes[bag]
    return sum(sizes.values()) <= limit_bytes


def _is_droppable(bag: Path) -> bool:
    known = {bag / MARKER, bag / METADATA, *storage_files(bag)}
    if bag.is_symlink() or not (bag / MARKER).is_file() or set(bag.iterdir()) - known:
        return False
    return (bag / MARKER).read_bytes() == bag.name.encode(errors="replace")


def _drop(bag: Path) -> None:
    lock = os.open(bag, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # its writer holds this
        for file in (*storage_files(bag), bag / METADATA, bag / MARKER):
            file.unlink(missing_ok=True)
        bag.rmdir()
    finally:
        os.close(lock)
