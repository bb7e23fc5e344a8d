"""Depth images, from ROS messages."""

from typing import Any

import numpy as np

from bci_wheelchair_control.bases.base import DepthImage, Lens

_TYPES = {"16UC1": "u2", "mono16": "u2", "32FC1": "f4"}
_NOTHING = np.zeros((0, 0), np.uint16)


def read_lens(message: Any) -> Lens:
    """Return a `sensor_msgs/CameraInfo`. Its projection, if set, is a rectified image's."""
    p, k = message.p, message.k
    values = (p[0], p[5], p[2], p[6]) if p[0] else (k[0], k[4], k[2], k[5])
    fx, fy, cx, cy = map(float, values)
    roi = message.roi
    if roi.width and roi.height:
        return Lens(roi.width, roi.height, fx, fy, cx - roi.x_offset, cy - roi.y_offset)
    return Lens(message.width, message.height, fx, fy, cx, cy)


def read_image(message: Any, lens: Lens) -> DepthImage:
    """Return a `sensor_msgs/Image` without copying it. One that cannot be read has no pixels."""
    if message.encoding not in _TYPES:
        return DepthImage(_NOTHING, lens)
    kind = np.dtype((">" if message.is_bigendian else "<") + _TYPES[message.encoding])
    height, width, step = message.height, message.width, message.step
    if not 0 < width * kind.itemsize <= step or len(message.data) < height * step:
        return DepthImage(_NOTHING, lens)
    depths = np.ndarray((height, width), kind, message.data, strides=(step, kind.itemsize))
    return DepthImage(depths, lens if lens.width else lens._replace(width=width, height=height))
