"""Takes each guard out of a copy of the source in turn, and requires that some test then fails.

python -m benchmarks.guards [NAME ...]
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import report
from support import data
from support.guard_list import GUARDS, ROOT, Guard

_COPIED = ("bci_wheelchair_*", "config", "worlds", "docs", "test", "*.toml", "*.cfg", "*.xml")
_NOT_THE_LIST = "not list_of_guards"  # that test fails for any change to the source


def first_failure(copy: Path, tests: list[str]) -> str | None:
    """Run the tests in the copy, and return the name of the first that fails."""
    environment = {"PYTHONPATH": str(copy), "BCI_WHEELCHAIR_DATA": str(data.FOLDER.resolve())}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-qx", "--tb=no", "-rf", "-k", _NOT_THE_LIST, *tests],
        cwd=copy,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        check=False,
    )
    failed = re.search(r"^FAILED \S+?::(\w+)", done.stdout, re.MULTILINE)
    if done.returncode and not failed:
        sys.exit(f"the tests did not run:\n{done.stdout}{done.stderr}")
    return failed[1] if failed else None


def without(guard: Guard, copy: Path) -> str | None:
    """Return the test that notices that a guard is gone."""
    path = copy / guard.path.relative_to(ROOT)
    source = path.read_text()
    path.write_text(source.replace(guard.code, guard.without))
    try:
        return first_failure(copy, [guard.tests])
    finally:
        path.write_text(source)


def main() -> None:
    """Print the table, and fail if any guard can go unnoticed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the names of the guards to try")
    names = parser.parse_args().names
    chosen = {n: g for n, g in GUARDS.items() if not names or any(part in n for part in names)}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for path in (path for pattern in _COPIED for path in ROOT.glob(pattern)):
            (shutil.copytree if path.is_dir() else shutil.copy)(path, copy / path.name)
        if failed := first_failure(copy, sorted({guard.tests for guard in chosen.values()})):
            sys.exit(f"{failed} fails with every guard in place")
        found = {name: without(guard, copy) for name, guard in chosen.items()}
    report.print_table(["Guard taken out", "First test to fail"], found.items())
    sys.exit(not all(found.values()))


if __name__ == "__main__":
    main()
