"""The pixels that say nothing of the room: the rider, and what a shiny floor mirrors."""

import numpy as np

from bci_wheelchair_control.geometry import Body, DepthCamera
from bci_wheelchair_control.perception.depth.rays import Image
from bci_wheelchair_control.perception.hazards import KNEE_ROOM_M
from bci_wheelchair_interfaces.arrays import Booleans

MASK_M = 0.05
"""What lies this near to the body's outline is the rider, as the camera's noise spreads them."""
LEVEL_M, DEEP_M, BENEATH_M = 0.06, 0.25, 0.1


def is_rider(body: Body, points_m: Image) -> Booleans:
    """Return which points lie in the body. A table over the footrest does not."""
    x_m, y_m, z_m = points_m
    ahead_m = x_m + np.float32(body.footrest_m) * (z_m > body.knee_height_m + KNEE_ROOM_M)
    is_beside = np.abs(y_m) > body.width_m / 2 + MASK_M
    return (ahead_m < body.front_m + MASK_M) & (x_m > -body.rear_m - MASK_M) & ~is_beside


def is_mirrored(camera: DepthCamera, points_m: Image) -> Booleans:
    """Return which points below the floor no real pit could show. Rows run from far to near.

    They lie beneath floor that is seen further up the image, or in a pit that has no far wall.
    """
    x_m, y_m, z_m = points_m
    is_sunk = z_m < -LEVEL_M
    if not is_sunk.any():
        return is_sunk
    ranges_m = np.sqrt((x_m - camera.x_m) ** 2 + (y_m - camera.y_m) ** 2)
    is_level, rows = np.abs(z_m) < LEVEL_M, np.arange(len(z_m), dtype=np.int16)[:, np.newaxis]
    floor_m = np.minimum.accumulate(np.where(is_level, ranges_m, np.inf), axis=0)
    rim, wall = (np.maximum.accumulate(rows * m) for m in (is_level, is_sunk & (z_m > -DEEP_M)))
    return is_sunk & ((ranges_m > floor_m + BENEATH_M) | (rim > wall))
