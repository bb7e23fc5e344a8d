"""Rides in real Gazebo, on the live nodes, judged from Gazebo's own poses."""

import json
import subprocess
import sys

import numpy as np
import pytest

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_bringup.simulators import in_gazebo
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_control.core.poses import floor_pose
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_simulation.accidents import count_mishaps
from bci_wheelchair_simulation.gazebo import HOME_VARIABLE, find_gazebo
from bci_wheelchair_simulation.worlds.room import load_room
from support.approaches import write_course
from support.tools import skip_outside_ci

BODY = load_geometry("wheelchair_home").body
STAIRS = {"stairs": [{"area": [0, -1, 1.8, 1], "towards": "+x", "to_m": -1.26, "steps": 7}]}
TABLE = {"tables": [{"area": [0, -1, 0.9, 1], "height_m": 0.75}]}


@pytest.fixture
def gazebo(monkeypatch):
    for name in ("GZ_IP", "GZ_PARTITION"):
        monkeypatch.setenv(name, "")
    try:
        find_gazebo()
    except InputError as error:
        skip_outside_ci(str(error))


@pytest.mark.gazebo
@pytest.mark.graph
@pytest.mark.parametrize(
    ("features", "code", "nearest_m"),
    [(STAIRS, "drop", -BODY.front_m), (TABLE, "overhang", BODY.footrest_m - BODY.front_m)],
    ids=["stairs", "table"],
)
def test_a_stick_held_forward_stops_short_and_says_why(
    features, code, nearest_m, gazebo, probe, tmp_path
):
    from geometry_msgs.msg import PoseStamped
    from sensor_msgs.msg import Joy

    from bci_wheelchair_interfaces.ros import messages

    course, config = write_course(tmp_path, (-2.2, 0, 0), **features), Config(["sim"])
    for name, value in {
        "geometry": "wheelchair_home",
        "sim.course": course,
        "assist": False,
    }.items():
        config.set(name, value)
    truth, gamepad = (
        probe.collect(PoseStamped, topics.TRUE_POSE),
        probe.create_publisher(Joy, "joy", 1),
    )

    def push_the_stick():
        axes = [0.0, float(probe.now_s() % 3 > 0.2)]  # centred now and then, as after a forced stop
        header = messages.header(probe.now_s())
        gamepad.publish(Joy(header=header, axes=axes, buttons=[0, 0, 0, 0, 1]))

    def says():
        return probe.status["control"].values["reason"] if "control" in probe.status else ""

    with in_gazebo(config, tmp_path), Graph(plan(config, only=["control", "base"])):
        probe.create_timer(0.05, push_the_stick)
        probe.wait_for(lambda: says() == code, f"a stop for the {code}", 90)
        probe.watch(3.5)
    poses = [floor_pose(message.pose) for message in truth]
    assert count_mishaps(BODY, load_room(course), poses) == 0
    assert nearest_m - 0.4 < np.max([pose.x_m for pose in poses]) < nearest_m


@pytest.mark.gazebo
@pytest.mark.graph
def test_the_demo_rides_past_the_stairs_and_up_to_the_table(gazebo, ros_domain, tmp_path):
    command = [sys.executable, "-m", "bci_wheelchair_bringup", "demo", "--gazebo", "--headless"]
    done = subprocess.run([*command, "--json"], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout.splitlines()[-1])
    assert (result["reached_goal"], result["collisions"]) == (True, 0)


def test_with_no_gazebo_the_remedy_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="make gazebo"):
        find_gazebo()
