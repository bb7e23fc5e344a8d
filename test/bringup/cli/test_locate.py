import math

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from rosbags import rosbag1
from sensor_msgs.msg import LaserScan

from bci_wheelchair_acquisition.bags import storage
from bci_wheelchair_acquisition.bags.message_types import typestore
from bci_wheelchair_acquisition.bags.writer import BagWriter
from bci_wheelchair_bringup.bag_scans import ODOMETRY_TYPE, SCAN_TYPE
from bci_wheelchair_control.core.poses import quaternion
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import save_map
from bci_wheelchair_interfaces.ros import messages
from support import data, floors


def write_bag(folder, rows, angles_rad, scan_topics=("/scan",)):
    writer = BagWriter(folder)
    for time_s, pose, ranges_m in rows:
        header = messages.header(time_s, "")
        scan = LaserScan(header=header, range_max=80.0, ranges=ranges_m.tolist())
        scan.angle_min, scan.angle_increment = angles_rad[0], angles_rad[1] - angles_rad[0]
        odometry = Odometry(header=header)
        place, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
        place.x, place.y = pose[:2]
        turn.x, turn.y, turn.z, turn.w = quaternion(pose[2])
        for topic in scan_topics:
            writer.write(topic, SCAN_TYPE, int(time_s * 1e9), serialize_message(scan))
        writer.write("/odom", ODOMETRY_TYPE, int(time_s * 1e9), serialize_message(odometry))
    writer.close()
    return folder


def footrest_bag(folder, **options):
    """The scanner is upside down, 0.4 m ahead of a chair that goes east from (1.5, 1.5)."""
    rows = []
    for step in range(10):
        beams = floors.look(floors.flat(), Pose(1.9 + 0.1 * step, 1.5, 0.0))
        rows.append((100.0 + step, (0.11 * step, 0.0, 0.0), np.roll(beams.clear_m[::-1], 1)))
    return write_bag(folder / "bag", rows, floors.ANGLES_RAD, **options)


@pytest.mark.skipif(not (data.FOLDER / "laser_log").is_dir(), reason="needs the public laser log")
def test_a_real_robot_is_followed_for_500_m_within_a_tenth_of_a_metre(cli, tmp_path):
    log = np.load(data.FOLDER / "laser_log" / "log.npz")
    rows = zip(log["time_s"].tolist(), log["odometry"].tolist(), log["ranges_m"], strict=True)
    bag = write_bag(tmp_path / "bag", rows, log["angles_rad"].tolist())
    x_m, y_m, yaw_rad = log["reference"][0]
    start = f"--start={x_m},{y_m},{math.degrees(yaw_rad)}"
    lines = cli("locate", bag, "--map", data.FOLDER / "laser_log" / "map.yaml", start).json_lines()
    found = np.array([(line["x_m"], line["y_m"]) for line in lines])
    errors_m = np.hypot(*(found - log["reference"][:, :2]).T)
    assert np.percentile(errors_m, 95) < 0.1
    assert errors_m.max() < 0.5
    assert not any(line["lost"] for line in lines)


@pytest.mark.skipif(not (data.FOLDER / "raw_maps").is_dir(), reason="needs the public laser log")
def test_a_real_robot_with_a_turned_scanner_finds_itself_by_the_bags_own_transforms(cli):
    floor = data.FOLDER / "raw_maps" / "olin_mac" / "map.yaml"
    lines = cli("locate", data.FOLDER / "laser_log" / "turtlebot4", "--map", floor).json_lines()
    first = [lines[0][key] for key in ("x_m", "y_m", "yaw_rad")]
    assert first == pytest.approx([6.48, -8.9, math.radians(98)], abs=0.1)
    assert not any(line["lost"] for line in lines)


@pytest.mark.parametrize("step_s", [-3.5, -1000.0, 1000.0])
def test_a_ros_1_bag_needs_no_start_and_may_have_its_clock_set(cli, tmp_path, step_s):
    poses = [Pose(1.0 + 0.2 * step, 1.5, 0.1 * step) for step in range(12)]
    rows = [
        (2000.0 + step + step_s * (step > 5), pose, floors.look(floors.flat(), pose).clear_m)
        for step, pose in enumerate(poses)
    ]
    messages_2 = storage.read_messages(
        next(write_bag(tmp_path / "bag", rows, floors.ANGLES_RAD).glob("*.mcap"))
    )
    with rosbag1.Writer(tmp_path / "old.bag") as old:
        topics = {
            topic: old.add_connection(topic, kind, typestore=typestore())
            for topic, kind in (("/scan", SCAN_TYPE), ("/odom", ODOMETRY_TYPE))
        }
        for number, message in enumerate(messages_2):
            wire = typestore().cdr_to_ros1(message.cdr(), message.type_name)
            old.write(topics[message.topic], number + 1, wire)
    save_map(floor := tmp_path / "flat.yaml", floors.flat())
    lines = cli("locate", tmp_path / "old.bag", "--map", floor).json_lines()
    assert [line["x_m"] for line in lines] == pytest.approx([pose.x_m for pose in poses], abs=0.07)
    assert not any(line["lost"] for line in lines)

    (tmp_path / "cut.bag").write_bytes((tmp_path / "old.bag").read_bytes()[:9000])
    assert "rosbag reindex" in cli("locate", tmp_path / "cut.bag", "--map", floor).refusal()


def test_the_geometry_says_where_the_scanner_sits(cli, tmp_path):
    bag = footrest_bag(tmp_path, scan_topics=["/chair/base_scan"])
    save_map(floor := tmp_path / "flat.yaml", floors.flat())
    arguments = ["locate", bag, "--map", floor, "--start=1.5,1.5,0"]
    last = cli(*arguments, "--geometry", "wheelchair_footrest").json_lines()[-1]
    expected = {"time": 109, "x_m": 2.4, "y_m": 1.5, "yaw_rad": 0, "lost": False}
    assert last == pytest.approx(expected, abs=0.1)
    assert "check --start, --map and --geometry" in cli(*arguments).err


def test_bad_input_is_refused_with_its_cause(cli, tmp_path):
    bag = footrest_bag(tmp_path, scan_topics=["/a", "/b"])
    save_map(floor := tmp_path / "flat.yaml", floors.flat())
    for path, start, cause in [
        (bag, "1,1,0", "--scan-topic from /a, /b"),
        (bag, "1,nan,0", "X,Y,DEG"),
        (tmp_path / "none", "1,1,0", "no bag"),
        (floor, "1,1,0", "cannot be read as a bag"),
    ]:
        assert cause in cli("locate", path, "--map", floor, f"--start={start}").refusal()
