"""The navigation node as a child of the control node."""

import dataclasses
import subprocess
import sys

import yaml

from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces import environment
from bci_wheelchair_interfaces.ros.node import ChairNode


def start_navigation(node: ChairNode, settings: ControlSettings) -> subprocess.Popen[bytes]:
    """Start the planner for a control node that was run by itself, with the same remappings."""
    values = {f"safety.{name}": v for name, v in dataclasses.asdict(settings.safety).items()}
    values |= {
        "geometry": settings.geometry,
        "use_sim_time": node.get_parameter("use_sim_time").value,
    }
    arguments = ["--ros-args", "-r", f"__ns:={node.get_namespace()}"]
    for name, value in values.items():
        text = yaml.safe_dump(
            value, default_style='"' if isinstance(value, str) else None, width=1e6
        )
        arguments += ["-p", f"{name}:={text.splitlines()[0]}"]
    for flag, rule in zip(sys.argv, sys.argv[1:], strict=False):
        if flag in ("-r", "--remap") and not rule.startswith("__"):
            arguments += [flag, rule]
    command = [sys.executable, "-m", "bci_wheelchair_control.navigation.node", *arguments]
    return subprocess.Popen(command, preexec_fn=environment.end_with_parent)
