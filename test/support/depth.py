"""Depth images of simple scenes, real ones, and a stand-in camera for a live control node."""

import array
import csv
import math
import time
from typing import NamedTuple

import numpy as np
import yaml
from PIL import Image

from bci_wheelchair_control.bases.base import DepthImage, Lens
from bci_wheelchair_control.geometry import DepthCamera, load_geometry
from bci_wheelchair_interfaces.resources import find_yaml

MOUNT = {"x_m": 0.1, "y_m": 0, "z_m": 1.25, "yaw_deg": 0, "pitch_deg": 42}
MOUNT |= {"min_range_m": 0.3, "max_range_m": 5.0}
CAMERA = DepthCamera(**MOUNT)
BODY = load_geometry("wheelchair").body
REAR_CLIFFS = {
    name: {"x_m": -0.55, "y_m": y_m, "z_m": 0.4, "yaw_deg": 180, "pitch_deg": 50, "max_range_m": 2}
    for name, y_m in (("rear_left", 0.3), ("rear_right", -0.3))
}


def write_geometry(folder, like="wheelchair_lidar", **keys):
    """Return the path of a shipped geometry with these keys replaced."""
    content = yaml.safe_load(find_yaml(like, folder="config/geometry", kind="geometry").read_text())
    (folder / "chair.yaml").write_text(yaml.safe_dump(content | keys))
    return str(folder / "chair.yaml")


def floor_image(camera=CAMERA, edge_m=math.inf, drop_m=0.0, seed=0):
    """Return a level floor in metres, lower from `edge_m` on. It owes nothing to the simulator."""
    lens, pitch_rad = Lens.of(camera), math.radians(camera.pitch_deg)
    below = (np.arange(lens.height)[:, np.newaxis] - lens.cy) / lens.fy
    down = np.maximum(math.sin(pitch_rad) + below * math.cos(pitch_rad), 1e-3)
    x_m = camera.x_m + camera.z_m / down * (math.cos(pitch_rad) - below * math.sin(pitch_rad))
    depths_m = (camera.z_m + drop_m * (x_m > edge_m)) / down
    noise = np.random.default_rng(seed).standard_normal((lens.height, lens.width))
    return DepthImage((depths_m + 0.003 * depths_m**2 * noise).astype(np.float32), lens)


class RealFrame(NamedTuple):
    name: str
    label: str
    camera: DepthCamera
    image: DepthImage

    def with_drop(self, ahead_m, drop_m):
        """Return the image with all beyond a line sunk, or None if that line is not in view."""
        lens, pitch_rad, z_m = self.image.lens, math.radians(self.camera.pitch_deg), self.camera.z_m
        below = (np.arange(lens.height) - lens.cy) / lens.fy
        down = math.sin(pitch_rad) + below * math.cos(pitch_rad)
        reach_m = z_m / np.maximum(down, 1e-3) * (math.cos(pitch_rad) - below * math.sin(pitch_rad))
        if reach_m[-1] > ahead_m - 0.2:
            return None
        depths_m = self.image.depths / 1000
        depths_m[(reach_m > ahead_m) & (down > 0)] *= 1 + drop_m / z_m
        return DepthImage(depths_m, lens)


def real_frames(folder):
    for row in csv.DictReader((folder / "frames.csv").read_text().splitlines()):
        depths = np.array(Image.open(folder / row["file"])).astype(np.uint16)
        lens = Lens(*depths.shape[::-1], *(float(row[key]) for key in ("fx", "fy", "cx", "cy")))
        mount = {"z_m": float(row["height_m"]), "pitch_deg": float(row["pitch_down_deg"])}
        camera = DepthCamera(**MOUNT | mount)
        yield RealFrame(
            row["file"].removesuffix(".png"), row["label"], camera, DepthImage(depths, lens)
        )


class StandInCamera:
    """Publishes `images` in turn at 15 Hz, in millimetres, as a RealSense's driver does."""

    def __init__(self, probe, topic="depth/front/image_raw"):
        from sensor_msgs.msg import CameraInfo
        from sensor_msgs.msg import Image as ImageMessage

        from bci_wheelchair_interfaces.ros import messages, qos

        self.images, self.sent_s = [floor_image(seed=seed) for seed in range(4)], []
        pictures = probe.create_publisher(ImageMessage, topic, qos.SENSOR)
        lenses = probe.create_publisher(CameraInfo, topic.rpartition("/")[0] + "/camera_info", 1)

        def send():
            if not self.images:
                return
            depths_m, (width, height, fx, fy, cx, cy) = self.images[
                len(self.sent_s) % len(self.images)
            ]
            data = array.array("B", np.clip(1000 * depths_m, 0, 65535).astype("<u2").tobytes())
            size = {"header": messages.header(probe.now_s()), "width": width, "height": height}
            self.sent_s.append(time.monotonic())
            lenses.publish(CameraInfo(**size, k=[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]))
            pictures.publish(ImageMessage(**size, encoding="16UC1", step=2 * width, data=data))

        probe.create_timer(1 / 15, send)
