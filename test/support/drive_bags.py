"""A simulated ride, written as the recorder would write it, with its truth kept beside it."""

import json
import math

import numpy as np

from bci_wheelchair_acquisition.bags.drive_info import DriveInfo, StoredFile
from bci_wheelchair_acquisition.bags.message_types import typestore
from bci_wheelchair_acquisition.bags.writer import BagWriter
from bci_wheelchair_control.core.poses import quaternion
from bci_wheelchair_interfaces import intent_fields
from bci_wheelchair_interfaces.resources import share_directory
from support.ride import Ride

ZERO_S = 1_773_497_400.0
"""Ten past three in the afternoon of 14 March 2026, an hour east of Greenwich."""
_GEOMETRY = share_directory() / "config/geometry/wheelchair_lidar.yaml"


def make(kind, **fields):
    """Return a message with zeros for all that is not given."""
    values = {}
    for name, (node, detail) in typestore().fielddefs[kind][1]:
        if name in fields:
            values[name] = fields[name]
        elif node.name == "NAME":
            values[name] = make(detail)
        elif node.name == "BASE":
            values[name] = "" if detail[0] == "string" else 0
        else:
            values[name] = np.zeros(detail[1], detail[0][1][0])
    return typestore().types[kind](**values)


def _pose(pose):
    place = make("geometry_msgs/msg/Point", x=pose[0], y=pose[1])
    turn = typestore().types["geometry_msgs/msg/Quaternion"](*quaternion(pose[2]))
    return make("geometry_msgs/msg/Pose", position=place, orientation=turn)


class BagOfMessages:
    def __init__(self, folder, rider="", condition=""):
        self.writer = BagWriter(folder, compress=True)
        config = {"control": {"geometry": "chair.yaml"}}
        files = (StoredFile("chair.yaml", _GEOMETRY.read_bytes()),)
        self.text(
            "drive_info", 0, DriveInfo("0.1.0", rider, condition, 3600, config, files).to_json()
        )

    def write(self, topic, time_s, kind, frame=None, **fields):
        time_ns = round((ZERO_S + time_s) * 1e9)
        if frame is not None:
            stamp = typestore().types["builtin_interfaces/msg/Time"](*divmod(time_ns, 10**9))
            fields["header"] = make("std_msgs/msg/Header", stamp=stamp, frame_id=frame)
        data = bytes(typestore().serialize_cdr(make(kind, **fields), kind))
        self.writer.write(f"/{topic}", kind, time_ns, data)
        self.writer.flush(0) if self.writer._pending > 500 else None

    def text(self, topic, time_s, text):
        self.write(topic, time_s, "std_msgs/msg/String", data=text)

    def pose(self, topic, time_s, pose):
        kind = (
            "nav_msgs/msg/Odometry"
            if topic == "odom"
            else "geometry_msgs/msg/PoseWithCovarianceStamped"
        )
        self.write(
            topic,
            time_s,
            kind,
            "",
            pose=make("geometry_msgs/msg/PoseWithCovariance", pose=_pose(pose)),
        )

    def intent(self, time_s, intent):
        buttons, axes, frame = intent_fields.pack(intent)
        values = {"buttons": np.array(buttons, "i4"), "axes": np.array(axes, "f4")}
        self.write("intent", time_s, "sensor_msgs/msg/Joy", frame, **values)

    def cue(self, time_s, duration_s, name):
        self.text(
            "cues",
            time_s,
            json.dumps({"time": ZERO_S + time_s, "duration": duration_s, "name": name}),
        )


class RecordedRide(Ride):
    def __init__(self, folder, *boxes, rider="", condition="", **options):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder / "bag"
        self.bag, self.true_rows = BagOfMessages(self.folder, rider, condition), []
        super().__init__(folder, *boxes, **options)
        floor = self.places.global_planner.site.floor
        rows, columns = floor.cells.shape
        info = make(
            "nav_msgs/msg/MapMetaData",
            resolution=floor.resolution_m,
            width=columns,
            height=rows,
            origin=_pose(floor.origin),
        )
        self.bag.write(
            "map",
            self.now_s,
            "nav_msgs/msg/OccupancyGrid",
            "map",
            info=info,
            data=floor.cells.ravel(),
        )
        self.bag.text("places", self.now_s, self.places.state().to_json())

    def start_base(self):
        send = self.network.send
        self.network.send = lambda topic, value, **age: (
            self._record(topic, value),
            send(topic, value, **age),
        )
        super().start_base()

    def tick(self):
        super().tick()
        self.true_rows.append((self.now_s, *self.pose, self.truth.distance_m))
        if len(self.true_rows) % 4 == 0 and self.places.pose:
            self.bag.pose("amcl_pose", self.now_s, self.places.pose)

    def mark(self, text):
        self.bag.text("marks", self.now_s, text)

    def close(self):
        self.run(1.0)
        self.bag.writer.close()
        return self.folder

    def _record(self, topic, value):
        bag, now_s = self.bag, self.now_s
        if topic == "chair_state":
            bag.text(topic, now_s, value.to_json())
        elif topic == "odom":
            bag.pose(topic, now_s, value)
        elif topic == "intent":
            bag.intent(now_s, value)
        elif topic == "scan":
            angles = {"angle_min": value.first_angle_rad, "angle_increment": value.angle_step_rad}
            ranges = {
                "ranges": value.ranges_m.astype("f4"),
                "range_max": value.max_range_m or math.inf,
            }
            bag.write(topic, now_s, "sensor_msgs/msg/LaserScan", "lidar", **angles, **ranges)
