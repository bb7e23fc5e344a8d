"""The floor that is known to bear the chair: it has been seen to be floor, or driven on."""

import numpy as np

from bci_wheelchair_control.core.plane import Points, position, to_world, turning_radius_m
from bci_wheelchair_control.geometry import Body, Pose, Velocity
from bci_wheelchair_control.perception.floor import TRUSTED_WIDTHS, SeenFloor
from bci_wheelchair_control.perception.layers.layer import Layer
from bci_wheelchair_interfaces.arrays import Booleans, Floats

TRUSTED_GROUND_WIDTHS = 7.0
"""Less than for a lidar, which sees all round and so puts right what has drifted."""
BLIND_WIDTHS = 0.25
"""Unseen floor that lies further than this outside the turning circle may yet come into view."""
LOOK_AHEAD_M = (0.1, 0.2, 0.3, 0.4)
DOUBTFUL_SHARE = 0.25
DOUBTFUL_SPEED_M_S = 0.2


class GroundLayer(Layer):
    """Cameras and cliff sensors add to it. A lidar cannot: it looks straight across a stairwell."""

    def __init__(self, body: Body, reach_m: float, margin_m: float) -> None:
        self.body, self.travel_m = body, 0.0
        self.floor = SeenFloor(body, reach_m, margin_m, TRUSTED_GROUND_WIDTHS)
        self._pose = Pose()

    def stand_at(self, pose: Pose, travel_m: float) -> None:
        """Take the chair's pose and its odometer."""
        self._pose, self.travel_m = pose, travel_m
        self.floor.stand_at(pose, travel_m)

    def forget(self) -> None:
        self.floor.forget()

    def unseen(self, pose: Pose, within_m: float) -> Points:
        return self.floor.unseen_edge(position(pose), within_m)

    def blind(self, pose: Pose) -> Points:
        """Return the edge of the unseen floor that is too near to come into view."""
        within_m = turning_radius_m(self.body) + BLIND_WIDTHS * self.body.width_m
        edge = self.unseen(pose, within_m)
        return edge[np.abs(edge - position(pose)) < within_m]

    def remembers(self, places: Points, seen_at_m: Floats) -> Booleans:
        """Return which marks must be kept. They outlast the floor that was seen with them."""
        is_near = np.abs(places - position(self._pose)) < 2 * self.floor.reach_m
        return is_near & (self.travel_m - seen_at_m < TRUSTED_WIDTHS * self.body.width_m)

    def slowed(self, velocity: Velocity) -> Velocity:
        """Return the same curve, slowly if it leads onto floor that was not seen well."""
        body, excess = self.body, abs(velocity.linear_m_s) / DOUBTFUL_SPEED_M_S
        if excess <= 1:
            return velocity
        ahead_m = np.array(LOOK_AHEAD_M)[:, np.newaxis]
        along_m = body.front_m + ahead_m if velocity.linear_m_s > 0 else -body.rear_m - ahead_m
        lane = to_world(along_m + 1j * body.width_m * np.linspace(-0.4, 0.4, 7), self._pose)
        if 1 - self.floor.is_sure(lane.ravel()).mean() <= DOUBTFUL_SHARE:
            return velocity
        return Velocity(velocity.linear_m_s / excess, velocity.angular_rad_s / excess)
