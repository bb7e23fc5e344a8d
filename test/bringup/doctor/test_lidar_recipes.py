"""The recipes of wiring.md, read from the page, with doubles of the drivers."""

import dataclasses
import re
from pathlib import Path

import numpy as np
import pytest

from bci_wheelchair_bringup.doctor import Verdict
from bci_wheelchair_bringup.doctor.scanners import Heard, Sighting, check_scanner
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.perception.deskew import read_scan
from bci_wheelchair_control.perception.scanner import Scanner
from support import lidar_drivers
from support.scans import box, distances_m

PAGE = (Path(__file__).parents[3] / "docs/guides/wiring.md").read_text()
RECIPES = {
    node: (dict(re.findall(r"-p (\w+):=(\S+)", flags)), {"driver": driver, "no_return": no_return})
    for node, flags, driver, no_return in re.findall(
        r"^ros2 run \w+ (\w+)([^#]+)#   driver: (\w+)\n#   no_return: (\w+)", PAGE, re.MULTILINE
    )
}
NODES = ["sllidar_node", "ldlidar_stl_ros2_node", "ydlidar_ros2_driver_node", "urg_node_driver"]
CHAIR = load_geometry("wheelchair_lidar")
WALLS = box(-2.75, 2.75, -1.75, 1.75)


def sweep(node, parameters, turning_rad_s=0.0, walls=WALLS):
    def measure(angles_rad, ago_s):
        return distances_m(walls, angles=angles_rad - turning_rad_s * ago_s)

    return getattr(lidar_drivers, node)(parameters, measure)


def lidar_of(node):
    view = {"field_of_view_deg": 240.0} if node.startswith("urg") else {}
    return dataclasses.replace(CHAIR.lidars["lidar"], rate_hz=7.0, **view, **RECIPES[node][1])


def findings(node, parameters):
    _, message = sweep(node, parameters)
    scan, _ = read_scan(message)
    noise = np.random.default_rng(0).normal(1, 0.002, (10, len(scan.ranges_m)))
    scans = [scan._replace(ranges_m=scan.ranges_m * each) for each in noise]
    sightings = [Sighting(each, Pose(), n / 7) for n, each in enumerate(scans)]
    heard = Heard(sightings, frame=message.header.frame_id)
    return {each.check: each for each in check_scanner("lidar", lidar_of(node), CHAIR.body, heard)}


@pytest.mark.parametrize("node", NODES)
def test_doctor_names_a_stock_frame_and_is_content_with_the_recipe(node):
    parameters = RECIPES[node][0]
    stock = findings(node, {k: v for k, v in parameters.items() if "frame" not in k})
    assert "laser" in stock["lidar frame"].detail
    assert "not joined to base_link" in stock["lidar frame"].detail
    assert {each.verdict for each in findings(node, parameters).values()} == {
        Verdict.OK,
        Verdict.SKIP,
    }


@pytest.mark.parametrize("node", NODES)
def test_a_recipe_puts_the_walls_in_their_place_while_the_chair_turns(node):
    turning_rad_s, lidar = 0.8, lidar_of(node)
    stamp_s, message = sweep(node, RECIPES[node][0], turning_rad_s)
    scan, late_s = read_scan(message, lidar.driver)
    end, start = (
        Pose(0, 0, turning_rad_s * (stamp_s + late_s - ago_s)) for ago_s in (0, abs(scan.sweep_s))
    )
    beams = Scanner("lidar", lidar, CHAIR.body).read(scan, end, 0.0, start)
    points = beams.surfaces() * np.exp(1j * end.yaw_rad)
    off_m = np.minimum(abs(abs(points.real) - 2.75), abs(abs(points.imag) - 1.75))
    # A YDLIDAR's sweep is only placed at its middle, which halves the error.
    assert off_m.max() < (0.16 if lidar.driver == "ydlidar" else 0.05)


@pytest.mark.parametrize("node", NODES)
def test_a_recipe_reads_a_hall_that_is_longer_than_the_range_as_open(node):
    hall, lidar = [(-2 - 1j, 7 - 1j), (7 + 1j, -2 + 1j), (-2 + 1j, -2 - 1j)], lidar_of(node)
    scan, _ = read_scan(sweep(node, RECIPES[node][0], walls=hall)[1], lidar.driver)
    beams = Scanner("lidar", lidar, CHAIR.body).read(scan, Pose(), 0.0)
    ahead, _ = beams.nearest(np.zeros(1))
    assert beams.clear_m[ahead] > 3
