from types import SimpleNamespace

import numpy as np
import pytest

from bci_wheelchair_control.bases.base import Lens
from bci_wheelchair_control.ros.depth import read_image
from support.depth import MOUNT, StandInCamera, floor_image, write_geometry

LENS = Lens(3, 2, 2.0, 2.0, 1.0, 0.5)
DEPTHS = np.arange(8).reshape(2, 4)


def message(kind, encoding, **changes):
    data = DEPTHS.astype(kind).tobytes()
    fields = {"height": 2, "width": 3, "step": len(data) // 2, "is_bigendian": kind[0] == ">"}
    return SimpleNamespace(**{**fields, "encoding": encoding, "data": data, **changes})


@pytest.mark.parametrize("form", [("<u2", "16UC1"), (">u2", "mono16"), ("<f4", "32FC1")])
def test_padded_rows_of_either_byte_order_are_read(form):
    assert read_image(message(*form), LENS).depths.tolist() == DEPTHS[:, :3].tolist()


@pytest.mark.parametrize(
    "change", [{"encoding": "rgb8"}, {"step": 2}, {"data": b"1"}, {"width": 0}]
)
def test_an_image_that_cannot_be_read_has_no_pixels(change):
    assert not read_image(message("<u2", **{"encoding": "16UC1", **change}), LENS).depths.size


@pytest.mark.graph
def test_the_live_node_drives_by_a_drivers_own_topic_and_stops_for_a_drop(probe, tmp_path):
    from support.control_stand import ControlStand

    topic = "/camera/camera/depth/image_rect_raw"
    geometry = write_geometry(
        tmp_path, "wheelchair", depth_cameras={"front": MOUNT | {"topic": topic}}
    )
    camera = StandInCamera(probe, topic)
    with ControlStand(probe, {"geometry": geometry}) as stand:
        stand.cruise()
        camera.images = [floor_image(edge_m=0.85, drop_m=0.17, seed=seed) for seed in range(3)]
        probe.wait_for(lambda: stand.says("reason") == "drop", "a stop for the drop")
        camera.images = []
        probe.wait_for(lambda: stand.says("reason") == "silent", "the camera to be missed")
