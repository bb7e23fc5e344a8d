import math
import os
import re
import struct
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import binary_dilation

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_simulation.descriptions import write_descriptions
from bci_wheelchair_simulation.descriptions.__main__ import main
from bci_wheelchair_simulation.descriptions.walls import solids
from bci_wheelchair_simulation.worlds.room import Room
from support.data import ROOT
from support.tools import require_tool

SHIPPED = {"wheelchair": "open", "epuck": "tabletop", "wheelchair_home": "home"}
OWN_CHAIR = """
{wheel_radius_m: 0.3, track_m: 0.6, max_wheel_speed_m_s: 1.5, front_m: 0.9, rear_m: 0.3,
 width_m: 0.7,
 sonars: {lidar: {x_m: 0.9, y_m: 0.25, yaw_deg: 90, field_of_view_deg: 20, min_range_m: 0,
                  max_range_m: 3}},
 lidar: {x_m: 0.8, y_m: 0, yaw_deg: 0, field_of_view_deg: 240, min_range_m: 0.1, max_range_m: 6}}
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "Zoë's chair.yaml").write_text(OWN_CHAIR)
    return write_descriptions(str(tmp_path / "Zoë's chair.yaml"), "apartment", tmp_path)


@pytest.fixture(params=[*SHIPPED, "own"])
def files(request, own, tmp_path):
    name = request.param
    return own if name == "own" else write_descriptions(name, SHIPPED[name], tmp_path)


def values(text):
    return [float(word) for word in text.split()]


@pytest.mark.parametrize(("geometry", "course"), SHIPPED.items())
def test_the_shipped_files_are_those_that_the_geometry_gives(geometry, course, tmp_path):
    remedy = f"python -m {main.__module__.rpartition('.')[0]} {geometry} --course {course} -o ."
    for path in write_descriptions(geometry, course, tmp_path):
        assert (ROOT / path.relative_to(tmp_path)).read_text() == path.read_text(), remedy


def test_check_urdf_accepts_the_urdf(files):
    tool = require_tool("check_urdf", "liburdfdom-tools")
    result = subprocess.run([tool, files.urdf], capture_output=True, text=True, check=True)
    assert "root Link: base_link" in result.stdout
    assert not result.stderr


def test_sdformat_accepts_the_world_and_the_model_in_it(files):
    tool = require_tool("ign", "ignition-tools libsdformat-dev")
    environment = {**os.environ, "SDF_PATH": str(files.gazebo_world.parent)}
    result = subprocess.run(
        [tool, "sdf", "-k", files.gazebo_world], env=environment, capture_output=True, text=True
    )
    assert result.stdout.strip() == "Valid.", result.stderr
    assert "Warning" not in result.stderr


def test_the_bridge_carries_exactly_the_models_topics_and_never_cmd_vel_itself(files):
    routes = yaml.safe_load(files.gazebo_bridge.read_text())
    model = ElementTree.parse(files.gazebo_model)
    topics = [element.text for name in ("topic", "odom_topic") for element in model.iter(name)]
    assert sorted(route["gz_topic_name"] for route in routes) == sorted(topics)
    assert all(route["ros_topic_name"].startswith("gazebo/") for route in routes)


def test_a_users_geometry_reaches_every_format(own):
    origin = ElementTree.parse(own.urdf).find("joint[@name='sonar_lidar_joint']/origin")
    place = [0.9, 0.25, 0.66, 0, 0, math.pi / 2]
    assert values(f"{origin.get('xyz')} {origin.get('rpy')}") == pytest.approx(place)

    model = ElementTree.parse(own.gazebo_model)
    assert values(model.findtext(".//sensor[@name='sonar_lidar']/pose")) == pytest.approx(place)
    assert model.findtext(".//wheel_separation") == "0.6"
    assert model.findtext(".//link[@name='left_wheel']/pose") == "0 0.3 0.3 0 0 0"
    assert model.findtext(".//collision[@name='chassis_collision']/pose") == "0.3 0 0.3 0 0 0"

    world = " ".join(own.webots_world.read_text().split())
    assert (
        'DistanceSensor { translation 0.9 0.25 0.66 rotation 0 0 1 1.570796 name "lidar"' in world
    )
    assert 'name "left wheel motor" maxVelocity 5 ' in world
    assert world.count("{") == world.count("}")
    names = re.findall(r'name "(.*?)"', world)
    assert len(names) == len(set(names))

    displays = yaml.safe_load(own.rviz.read_text())["Visualization Manager"]["Displays"]
    assert displays[-1]["Topic"]["Value"] == "sonar/lidar"


def test_the_crate_of_the_built_in_course_stands_in_gazebo_too():
    world = ElementTree.parse(ROOT / "worlds/gazebo/wheelchair.sdf")
    crate = world.findall(".//collision")[-1]
    left, near, right, far = yaml.safe_load((ROOT / "worlds/open.yaml").read_text())["boxes"][-1]
    x_m, y_m, *_, yaw_rad = values(crate.findtext("pose"))
    assert (x_m, y_m, yaw_rad) == pytest.approx(((left + right) / 2, (near + far) / 2, math.pi / 2))
    assert values(crate.findtext(".//size"))[:2] == pytest.approx([far - near, right - left])


def test_the_command_prints_its_files_or_one_line_of_refusal(tmp_path, capsys):
    assert main(["epuck", "-o", str(tmp_path)]) == 0
    assert str(tmp_path / "urdf/epuck.urdf") in capsys.readouterr().out.splitlines()
    assert main(["epuck", "-o", str(tmp_path / "urdf/epuck.urdf")]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_every_scanner_is_mounted_as_its_geometry_says(tmp_path):
    corners = write_descriptions("wheelchair_corners", "open", tmp_path)
    routes = [
        route["ros_topic_name"] for route in yaml.safe_load(corners.gazebo_bridge.read_text())
    ]
    assert routes[-2:] == ["gazebo/scan/front", "gazebo/scan/rear"]
    footrest = write_descriptions("wheelchair_footrest", "open", tmp_path)
    origin = ElementTree.parse(footrest.urdf).find("joint[@name='lidar_joint']/origin")
    assert values(origin.get("rpy")) == pytest.approx([math.pi, 0, 0])


@given(seed=st.integers(0, 1000), share=st.floats(0.05, 0.95), yaw_rad=st.floats(-3, 3))
def test_a_maps_boxes_cover_all_that_borders_its_floor_and_none_of_the_floor(seed, share, yaw_rad):
    free = np.random.default_rng(seed).random((9, 14)) < share
    free[0, 0] = True
    floor = OccupancyMap(np.where(free, 0, 100).astype(np.int8), 0.05, Pose(3, -2, yaw_rad))
    boxes = solids(Room("map", np.empty((0, 4), complex), (), Pose(), (0j,), 1, floor))
    centres = floor.centres(*np.mgrid[-1:10, -1:15])[..., None, None]
    inside = ((centres - boxes) / (np.roll(boxes, -1, axis=1) - boxes)).imag > 0
    covered, free = inside.all(axis=-1).any(axis=-1), np.pad(free, 1)
    assert not covered[free].any()
    assert covered[binary_dilation(free) & ~free].all()


def test_gazebo_gets_a_maps_walls_as_one_mesh_whose_faces_look_outward(tmp_path):
    floor = OccupancyMap(np.zeros((40, 60), np.int8), 0.05, Pose(3, -2, 0.5))
    room = Room("map", np.empty((0, 4), complex), (), Pose(4, 0), (0j,), 1, floor)
    world = write_descriptions("wheelchair", room, tmp_path).gazebo_world
    link = ElementTree.parse(world).find(".//link")
    seen, solid = (link.findtext(f"{part}/geometry/mesh/uri") for part in ("visual", "collision"))
    assert seen == solid
    assert len(link.findall("collision")) == 2

    content = (world.parent / solid).read_bytes()
    facets = np.array(list(struct.iter_unpack("<12fxx", content[84:]))).reshape(-1, 4, 3)
    boxes = solids(room)
    assert struct.unpack_from("<I", content, 80) == (len(facets),) == (10 * len(boxes),)
    for own, box in zip(np.split(facets, len(boxes)), boxes, strict=True):
        normals, vertices = own[:, 0], own[:, 1:]
        apart_m = np.abs((vertices[..., 0] + 1j * vertices[..., 1]).reshape(-1, 1) - box)
        assert max(apart_m.min(axis=0).max(), apart_m.min(axis=1).max()) < 1e-5
        outward = vertices.mean(axis=1) - vertices.mean(axis=(0, 1))
        winding = np.cross(vertices[:, 1] - vertices[:, 0], vertices[:, 2] - vertices[:, 0])
        assert ((normals * outward).sum(axis=1) > 0).all()
        assert ((normals * winding).sum(axis=1) > 0).all()
