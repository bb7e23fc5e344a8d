"""What the costmap asks of each source of obstacles, after the layers of Nav2's costmap."""

from bci_wheelchair_control.core.plane import NO_POINTS, Points
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.perception.hazards import NO_MARKS, Marks


class Layer:
    """It marks and clears only its own points, which are in the frame of the costmap's pose.

    A layer overrides what it has to tell. Used as it is, it holds the `surfaces` that it is given.
    """

    surfaces: Points = NO_POINTS
    """Exact points that the body must keep clear of, as far as they are remembered."""

    marks: Marks = NO_MARKS
    """Those of its surfaces that a planar scanner would miss, and what each is."""

    def guesses(self, pose: Pose, within_m: float) -> Points:
        """Return places near the chair where something may be, which no exact point explains."""
        return NO_POINTS

    def unseen(self, pose: Pose, within_m: float) -> Points:
        """Return the edge of the floor near the chair that it cannot vouch for."""
        return NO_POINTS

    def in_sight(self, pose: Pose, now_s: float) -> Points:
        """Return only what its sensors show now, if they work."""
        return NO_POINTS

    def cause(self, now_s: float) -> Reason | None:
        """Return why it cannot be relied on, if it cannot. That stops the chair."""
        return None

    def forget(self) -> None:
        """Start again, as after a jump of odometry."""
        self.surfaces, self.marks = NO_POINTS, NO_MARKS
