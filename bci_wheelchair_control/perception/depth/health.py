"""Noticing a camera that is covered, frozen or knocked."""

import math

import numpy as np

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import DepthCamera
from bci_wheelchair_control.perception.depth.terrain import SAME_HEIGHT_M, View

BLANK_SHARE = 0.04
SUDDEN = 0.2
"""An image that has lost all but this share of what the last one measured is covered."""
FROZEN_M = 0.08
"""Of travel with one and the same image."""
NOISELESS_M = 3e-4
KNOCKED_PITCH_DEG, KNOCKED_ROLL_DEG = 6.5, 11.0
"""More than a ramp's slope, and than the lean that the floor's plane corrects."""
ASKEW_DEG, ASKEW_M = 3.8, 2.5
"""The foot of a ramp looks askew too, but the chair is past it within this travel."""
FLOOR_SHARE = 0.5
KNOCKED_IMAGES = 2


class CameraHealth:
    """Judges each image of one camera by those before it."""

    def __init__(self, part: str, camera: DepthCamera) -> None:
        self._part, self._camera = part, camera
        self._share, self._depths_m = 0.0, np.empty(0)
        self._changed_m, self._level_m, self._tilted = 0.0, math.inf, 0
        self._faces_slope = False

    def fault(self, view: View, travel_m: float, *, faces_floor: bool) -> Reason | None:
        """Return what is wrong with the camera, if anything is.

        Args:
            view: Its latest image.
            travel_m: The odometer.
            faces_floor: Whether known floor lies in its view. Over a deep drop it sees nothing.
        """
        is_blank = view.share < BLANK_SHARE and (faces_floor or not self._share)
        if is_blank or view.share < SUDDEN * self._share - BLANK_SHARE / 2:
            return reasons.covered(self._part)
        self._share = max(view.share, 1e-6)
        # Only a simulated camera has no noise, and to it a bare floor looks the same everywhere.
        is_bare = view.noise_m < NOISELESS_M and not len(view.marks.places)
        if is_bare or not np.array_equal(view.depths_m, self._depths_m, equal_nan=True):
            self._depths_m, self._changed_m = view.depths_m, travel_m
        if travel_m - self._changed_m > FROZEN_M:
            return reasons.frozen(self._part)
        return reasons.knocked(self._part) if self._is_knocked(view, travel_m) else None

    def _is_knocked(self, view: View, travel_m: float) -> bool:
        """Whether the floor leans. A slope ahead does too, but at another distance."""
        plane, camera = view.plane, self._camera
        if not (plane and plane.share > FLOOR_SHARE):
            self._tilted = 0
            return False
        is_level = math.degrees(plane.tilt_rad) < ASKEW_DEG
        is_apart = abs(plane.camera_height_m - camera.z_m) > SAME_HEIGHT_M
        # Such a slope comes nearer as the chair does, until it too passes under the camera.
        self._faces_slope = not is_level and (is_apart or self._faces_slope)
        pitch_deg, _ = plane.attitude_deg(camera)
        is_tilted = abs(pitch_deg - camera.pitch_deg) > KNOCKED_PITCH_DEG
        is_tilted |= math.degrees(plane.tilt_rad) > KNOCKED_ROLL_DEG
        self._tilted = self._tilted + 1 if is_tilted and not self._faces_slope else 0
        if is_level or is_apart or travel_m < self._level_m:
            self._level_m = travel_m
        return self._tilted >= KNOCKED_IMAGES or travel_m - self._level_m > ASKEW_M
