"""Frame and joint names, which messages and robot descriptions share."""

ROOM = "map"
ODOM = "odom"
BASE = "base_link"
LIDAR = "lidar"
WHEEL_JOINTS = ("left_wheel_joint", "right_wheel_joint")

# Devices in Webots. The wheels' names are those of its own e-puck, and a sonar keeps its name.
WEBOTS_WHEELS = ("left wheel", "right wheel")
WEBOTS_LIDAR = "planar lidar"
WEBOTS_PLACE, WEBOTS_HEADING = "true place", "true heading"


def sonar(name: str) -> str:
    """Return the frame of the range sensor of this name."""
    return f"sonar_{name}"


def lidar(name: str) -> str:
    """Return the frame of the scanner of this name."""
    return LIDAR if name == LIDAR else f"lidar_{name}"


def camera(name: str) -> str:
    """Return the frame of the depth camera of this name, with x forward."""
    return f"camera_{name}"


def optical(name: str) -> str:
    """Return the frame of that camera's images, with z forward and y down."""
    return f"{camera(name)}_optical"


def cliff(name: str) -> str:
    """Return the frame of the cliff sensor of this name."""
    return f"cliff_{name}"


def webots_lidar(name: str) -> str:
    """Return the Webots device of the scanner of this name."""
    return WEBOTS_LIDAR if name == LIDAR else f"{WEBOTS_LIDAR} {name}"
