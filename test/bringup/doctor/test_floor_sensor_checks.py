import dataclasses
import re

import pytest

from bci_wheelchair_bringup.doctor.coverage import check_coverage
from bci_wheelchair_bringup.doctor.finding import Verdict
from bci_wheelchair_bringup.doctor.floor_sensors import Readings, check_camera, check_cliff
from bci_wheelchair_control.geometry import CliffSensor, load_geometry
from support.depth import (
    BODY,
    CAMERA,
    MOUNT,
    REAR_CLIFFS,
    StandInCamera,
    floor_image,
    write_geometry,
)


def heard(*values):
    return Readings("topic", [*values] * 3, [0, 0.07, 0.14], [0.01] * 3)


def test_a_camera_that_has_moved_is_given_its_true_mount():
    true = dataclasses.replace(CAMERA, z_m=1.1, pitch_deg=51)
    stream, mount = check_camera("front", CAMERA, BODY, heard(floor_image(true)))
    assert (stream.verdict, mount.verdict) == (Verdict.OK, Verdict.FAIL)
    found = [float(value) for value in re.findall(r": (-?[\d.]+)", mount.remedy)]
    assert found == pytest.approx([1.1, 51, 0], rel=0.01, abs=0.01)


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        (Readings("topic"), "nothing came on topic"),
        (heard(), "no camera_info"),
        (heard(floor_image()._replace(depths=0 * floor_image().depths)), "measures nothing"),
    ],
)
def test_a_camera_that_cannot_be_driven_on_fails(readings, words):
    (finding,) = check_camera("front", CAMERA, BODY, readings)
    assert (finding.verdict, words in finding.detail) == (Verdict.FAIL, True)


def test_a_cliff_sensor_must_read_the_range_to_a_level_floor():
    sensor = CliffSensor(**REAR_CLIFFS["rear_left"])
    verdicts = [check_cliff("rear", sensor, BODY, heard(m)).verdict for m in (0.52, 0.6)]
    assert verdicts == [Verdict.OK, Verdict.FAIL]


def test_what_one_camera_leaves_unseen_is_named(tmp_path):
    geometry = load_geometry(write_geometry(tmp_path, depth_cameras={"front": MOUNT}))
    detail = check_coverage(geometry).detail
    assert "no camera sees table tops behind" in detail
    assert "nothing higher than 1.0" in detail


@pytest.mark.graph
def test_doctor_listens_to_a_live_camera(probe, tmp_path):
    import subprocess
    import sys

    StandInCamera(probe)
    geometry = write_geometry(tmp_path, "wheelchair", depth_cameras={"front": MOUNT})
    command = [sys.executable, "-m", "bci_wheelchair_bringup", "doctor", "--geometry", geometry]
    with subprocess.Popen(
        [*command, "--listen", "1", "--json"], stdout=subprocess.PIPE, text=True
    ) as doctor:
        probe.wait_for(lambda: doctor.poll() is not None, "doctor to finish", 60)
        assert "its height is 1.25 m, pitch 42.0" in doctor.stdout.read()
