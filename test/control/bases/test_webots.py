"""The Webots base and its extern controller, against a double of Webots' library."""

import collections
import contextlib
import math
import socket
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from bci_wheelchair_control.bases import BaseCommand
from bci_wheelchair_control.bases.webots import extern
from bci_wheelchair_control.bases.webots.driver import WebotsBase, WebotsSettings, meeting_folder
from bci_wheelchair_control.geometry import Wheels, load_geometry
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.descriptions import write_descriptions
from support import webots
from support.depth import REAR_CLIFFS, write_geometry

FALLING = [0, 4000, 0.002, 0.01, 1500, 0.01, 0.05, 120, 0.04, 0.07, 70, 0.05]
RISING = [0, 20, 0.1, 1, 1050, 0.02, 2, 2000, 0.02]


@pytest.fixture
def world(tmp_path):
    files = write_descriptions("wheelchair_lidar", "open", tmp_path)
    return webots.install(tmp_path, files.webots_world)


@pytest.fixture
def base(world, tmp_path):
    settings = WebotsSettings(home=str(tmp_path), url="ipc://1235/chair")
    base = WebotsBase(settings, load_geometry("wheelchair_lidar"))
    run_until(base, lambda reading: not reading.fault)
    yield base
    base.close()


def run_until(base, condition, speed_rad_s=0.0):
    """Keep commanding a speed, and a zero after each fault."""
    deadline_s, fault = time.monotonic() + 30, ""
    while time.monotonic() < deadline_s:
        speeds = Wheels() if fault else Wheels(speed_rad_s, speed_rad_s)
        reading = base.exchange(BaseCommand(speeds), time.monotonic())
        if condition(reading):
            return reading
        fault = reading.fault
        time.sleep(0.02)
    raise AssertionError(reading)


@pytest.mark.parametrize(
    ("table", "value", "distance_m"),
    [
        (FALLING, 810, 0.03),
        (FALLING, 4100, 0),
        (FALLING, 78, math.inf),
        (FALLING, 60, math.inf),
        (RISING, 535, 0.5),
        (RISING, 1950, math.inf),
        (RISING, math.nan, math.nan),
        ([], 1.5, 1.5),
    ],
)
def test_a_lookup_table_is_undone_and_its_noisy_end_is_clear(table, value, distance_m):
    assert extern.table_distance_m(value, table) == pytest.approx(distance_m, nan_ok=True)


def test_the_scan_runs_from_right_to_left_and_the_url_is_passed_on(base, world, tmp_path):
    world.distance_m = 2.0
    scan = run_until(base, lambda r: r.scan and np.isfinite(r.scan.ranges_m).any()).scan
    angles_rad = scan.first_angle_rad + scan.angle_step_rad * np.arange(360)
    assert np.array_equal(scan.ranges_m, np.where(angles_rad > 0, 2.0, np.inf))
    assert (tmp_path / "url").read_text() == "ipc://1235/chair"


def test_every_scanner_and_the_true_pose_are_read(tmp_path):
    webots.install(
        tmp_path, write_descriptions("wheelchair_corners", "open", tmp_path).webots_world
    )
    base = WebotsBase(WebotsSettings(home=str(tmp_path)), load_geometry("wheelchair_corners"))
    reading = run_until(base, lambda reading: reading.scans)
    base.close()
    assert (list(reading.scans), reading.true_pose) == (["front", "rear"], (1, 2, 0.5))
    assert not reading.scans["rear"].ranges_m.any(), "these scanners write 0 for no return"


def test_webots_is_met_where_its_library_looks_or_else_by_its_port(world, tmp_path, monkeypatch):
    """The folders are those of wbu_system_tmpdir in the library, and of Webots' start script."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("USER", "ada")
    assert meeting_folder(tmp_path) == Path("/tmp")
    snap = Path("/snap/webots/current/usr/share/webots")
    assert meeting_folder(snap) == Path.home() / "snap/webots/common/tmp"
    (tmp_path / "webots/ada/1236").mkdir(parents=True)
    base = WebotsBase(WebotsSettings(home=str(tmp_path)), load_geometry("wheelchair_lidar"))
    run_until(base, lambda reading: not reading.fault)
    base.close()
    assert (tmp_path / "url").read_text() == "tcp://127.0.0.1:1236"


def test_a_pause_is_a_fault_and_a_restart_is_no_jump(base, world):
    run_until(base, lambda r: r.wheel_angles_rad and r.wheel_angles_rad.left > 2, 7)
    world.paused = True
    run_until(base, lambda reading: "ipc://1235/chair" in reading.fault, 7)
    world.paused = False
    before = run_until(base, lambda r: not r.fault and not any(world.speeds_rad_s))
    world.quit = True
    run_until(base, lambda reading: "Cannot reach" in reading.fault)
    after = run_until(base, lambda reading: not reading.fault)
    assert after.wheel_angles_rad == pytest.approx(before.wheel_angles_rad, abs=0.3)
    assert after.wheel_angles_rad.left > 2


@pytest.mark.parametrize("ending", ["falls silent", "dies"])
def test_the_controller_stops_the_wheels_if_the_base_node(ending, world, tmp_path, monkeypatch):
    monkeypatch.setenv("WEBOTS_HOME", str(tmp_path))
    ours, theirs = socket.socketpair()
    controller = extern.Supervisor(webots.Robot(), collections.defaultdict(dict))
    thread = threading.Thread(target=extern.serve, args=(controller, theirs))
    thread.start()
    with theirs:
        with ours, ours.makefile() as reports:
            while not any(world.speeds_rad_s):
                ours.sendall(f"[{time.monotonic()}, 2, 2]\n".encode())
                reports.readline()
            if ending == "falls silent":
                assert any('"driven": false' in reports.readline() for _ in range(100))
        thread.join()
    assert list(world.speeds_rad_s) == [0, 0]


def test_a_robot_without_the_geometrys_sensors_is_refused(world, tmp_path):
    base = WebotsBase(WebotsSettings(home=str(tmp_path)), load_geometry("epuck"))
    with pytest.raises(InputError, match="no device named 'tof'"):
        run_until(base, lambda reading: False)
    base.close()


def test_without_webots_the_built_in_simulator_is_offered(tmp_path):
    with pytest.raises(InputError, match=r"WEBOTS_HOME.*--base sim"):
        WebotsBase(WebotsSettings(home=str(tmp_path)), load_geometry("epuck"))


def test_depth_images_and_cliff_ranges_are_read(tmp_path):
    geometry = write_geometry(tmp_path, "wheelchair_home", cliff_sensors=REAR_CLIFFS)
    world = webots.install(tmp_path, write_descriptions(geometry, "home", tmp_path).webots_world)
    world.distance_m = 1.5
    settings = WebotsSettings(home=str(tmp_path), url="ipc://1235/chair")
    with contextlib.closing(WebotsBase(settings, load_geometry(geometry))) as base:
        reading = run_until(base, lambda reading: "front" in reading.depth_images)
    assert reading.cliff_ranges_m == dict.fromkeys(REAR_CLIFFS, 1.5)
    assert np.array_equal(reading.depth_images["front"].depths, np.full((102, 176), 1.5))
