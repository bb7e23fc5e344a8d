"""Frame and joint names, which messages and robot descriptions share."""

ROOM = "map"
ODOM = "odom"
BASE = "base_link"
LIDAR = "lidar"
WHEEL_JOINTS = ("left_wheel_joint", "right_wheel_joint")


def sonar(name: str) -> str:
    """Return the frame of the range sensor of this name."""
    return f"sonar_{name}"
