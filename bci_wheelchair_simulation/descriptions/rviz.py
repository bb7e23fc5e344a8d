"""An RViz config that shows the robot, its track and every range sensor."""

from typing import Any

import yaml

from bci_wheelchair_control.core import frames
from bci_wheelchair_interfaces import topics
from bci_wheelchair_simulation.descriptions.shape import NOTICE, Shape

_PLUGINS = "rviz_default_plugins"


def config(shape: Shape) -> str:
    """Return the config. Its topics are relative, so it works in a namespace."""
    length_m = round(shape.chassis.size_m[0], 3)
    description = {"Value": "robot_description", "Durability Policy": "Transient Local"}
    track = {
        "Topic": {"Value": topics.ODOM},
        "Position Tolerance": length_m / 4,
        "Covariance": {"Value": False},
        "Shape": {"Value": "Axes", "Axes Length": length_m / 4, "Axes Radius": length_m / 64},
    }
    displays = [
        _display("Grid", "Floor", {"Cell Size": 1 if length_m > 0.4 else 0.1}),
        _display("RobotModel", "Robot", {"Description Topic": description}),
        _display("Odometry", "Track", track),
        *(
            _display("LaserScan", name, {"Topic": _sensor_topic(topics.scan(name))})
            for name in shape.geometry.lidars
        ),
        *(
            _display("Range", name, {"Topic": _sensor_topic(topics.sonar(name)), "Alpha": 0.3})
            for name in shape.geometry.sonars
        ),
    ]
    view = {"Class": f"{_PLUGINS}/Orbit", "Target Frame": frames.BASE, "Distance": 8 * length_m}
    content = {
        "Panels": [{"Class": "rviz_common/Displays", "Name": "Displays"}],
        "Visualization Manager": {
            "Global Options": {"Fixed Frame": frames.ODOM},
            "Displays": displays,
            "Tools": [{"Class": f"{_PLUGINS}/MoveCamera"}],
            "Views": {"Current": view},
        },
    }
    return f"# {NOTICE}\n{yaml.safe_dump(content, sort_keys=False)}"


def _display(kind: str, name: str, details: dict[str, Any]) -> dict[str, Any]:
    return {"Class": f"{_PLUGINS}/{kind}", "Name": name, "Enabled": True, "Value": True, **details}


def _sensor_topic(topic: str) -> dict[str, str]:
    return {"Value": topic, "Reliability Policy": "Best Effort"}
