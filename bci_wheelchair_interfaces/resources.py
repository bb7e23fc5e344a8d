"""Finding the config, worlds and models that ship with the package."""

import functools
from pathlib import Path

from bci_wheelchair_interfaces.errors import InputError, suggest


@functools.cache
def share_directory() -> Path:
    """Return the folder that holds config/ and worlds/: a checkout, or an install's share."""
    package = Path(__file__).resolve().parent
    for folder in (package.parent, *(p / "share" / "bci_wheelchair" for p in package.parents)):
        if (folder / "package.xml").is_file() and (folder / "config").is_dir():
            return folder
    raise InputError("the package's config folder is missing: install bci_wheelchair again")


def shipped_names(folder: str) -> list[str]:
    """Return the names of the YAML files that ship in a folder."""
    return sorted(path.stem for path in (share_directory() / folder).glob("*.yaml"))


def find_yaml(name_or_path: str, *, folder: str, kind: str) -> Path:
    """Return the user's file of this path, or else the shipped file of this name."""
    path = Path(name_or_path).expanduser()
    if path.is_file():
        return path
    names = shipped_names(folder)
    if name_or_path.removesuffix(".yaml") in names:
        return share_directory() / folder / f"{path.stem}.yaml"
    raise InputError(f"no {kind} file or name '{name_or_path}': {suggest(name_or_path, names)}")
