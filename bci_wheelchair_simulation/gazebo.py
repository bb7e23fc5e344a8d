"""Finding a Gazebo that has Python bindings, and running a world in it."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bci_wheelchair_control.bases import BaseCommand
from bci_wheelchair_control.bases.gazebo import RELAY, GazeboSettings, RelayedBase, model_name
from bci_wheelchair_control.geometry import Geometry, load_geometry
from bci_wheelchair_interfaces.environment import end_with_parent
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.descriptions import write_descriptions
from bci_wheelchair_simulation.worlds.room import Room

HOME_VARIABLE = "BCI_WHEELCHAIR_GAZEBO"
LOAD_S, EXIT_S = 120.0, 3.0


class Gazebo(NamedTuple):
    """An install."""

    program: Path
    python: Path


def installed_folder() -> Path:
    """Return where `make gazebo` installs it."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get(HOME_VARIABLE) or cache / "bci_wheelchair" / "gazebo")


def find_gazebo() -> Gazebo:
    """Return the install that `make gazebo` made, or else the user's own."""
    programs = (shutil.which("gz", path=installed_folder() / "bin"), shutil.which("gz"))
    for program in map(Path, filter(None, programs)):
        for python in (program.with_name("python3"), Path("/usr/bin/python3")):
            check = [str(python), "-I", str(RELAY)]
            if python.is_file() and not subprocess.run(check, capture_output=True).returncode:
                return Gazebo(program, python)
    raise InputError("no Gazebo with Python bindings was found: run 'make gazebo'")


@contextlib.contextmanager
def run_gazebo(
    geometry: str, room: Room, folder: Path, *, shown: bool = False
) -> Iterator[GazeboSettings]:
    """Run a world until the block ends, and give the settings of a base that drives in it.

    It keeps to loopback, and to a partition of its own that processes started meanwhile inherit.
    """
    gazebo, world = find_gazebo(), write_descriptions(geometry, room, folder).gazebo_world
    settings = GazeboSettings(python=str(gazebo.python), model=model_name(geometry))
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=uuid.uuid4().hex)
    commands = [["-r", "-s", "--headless-rendering", str(world)], *[["-g"]] * shown]
    with contextlib.ExitStack() as stack:
        log = stack.enter_context((folder / "gazebo.log").open("w+"))
        processes = []
        for arguments in commands:
            process = subprocess.Popen(
                [gazebo.program, "sim", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=_environment(gazebo, world),
                start_new_session=True,
                preexec_fn=end_with_parent,
            )
            stack.callback(_end, process)
            processes.append(process)
        if not _has_loaded(settings, load_geometry(geometry), processes[0]):
            last_words = [line for line in Path(log.name).read_text().splitlines() if line][-1:]
            raise InputError(f"Gazebo did not start: {''.join(last_words) or 'it said nothing'}")
        yield settings


def _environment(gazebo: Gazebo, world: Path) -> dict[str, str]:
    """Return ours without the ROS wheels' libraries, and with what activating conda would set."""
    prefix = gazebo.program.parent.parent
    environment = {**os.environ, "GZ_SIM_RESOURCE_PATH": str(world.parent)}
    if not (prefix / "conda-meta").is_dir():
        return environment
    environment.pop("LD_LIBRARY_PATH", None)
    environment |= {"CONDA_PREFIX": str(prefix), "PATH": f"{prefix}/bin:{os.environ['PATH']}"}
    script = 'for file in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "$file"; done >&2; env -0'
    listed = subprocess.run(["bash", "-c", script], env=environment, capture_output=True).stdout
    return dict(os.fsdecode(entry).split("=", 1) for entry in listed.split(b"\0") if b"=" in entry)


def _has_loaded(
    settings: GazeboSettings, geometry: Geometry, server: subprocess.Popen[bytes]
) -> bool:
    """Wait for a word from every sensor: the first pictures take seconds to render."""
    deadline_s = time.monotonic() + LOAD_S
    with contextlib.closing(RelayedBase(settings, geometry)) as base:
        silent = {*geometry.sonars, *geometry.lidars}, {*geometry.depth_cameras}
        while any(silent) and server.poll() is None and time.monotonic() < deadline_s:
            reading = base.exchange(BaseCommand(), time.monotonic())
            silent[0].difference_update(reading.ranges_m, reading.scans)
            silent[1].difference_update(reading.depth_images)
            time.sleep(0.05)
    return not any(silent)


def _end(process: subprocess.Popen[bytes]) -> None:
    for number in (signal.SIGINT, signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, number)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(EXIT_S)
