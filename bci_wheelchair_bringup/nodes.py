"""The nodes there are, and what one needs in order to start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

NODE_PACKAGES = {
    "acquisition": "bci_wheelchair_acquisition",
    "recorder": "bci_wheelchair_acquisition.bags",
    "decoder": "bci_wheelchair_decoding",
    "operator": "bci_wheelchair_decoding.operator",
    "control": "bci_wheelchair_control",
    "navigation": "bci_wheelchair_control.navigation",
    "base": "bci_wheelchair_control.bases",
    "rider": "bci_wheelchair_simulation.riders",
    "screen": "bci_wheelchair_screen",
}
"""Each package has a `node` module, and a ROS-free `settings` module with `<Name>Settings`."""


@dataclass(frozen=True)
class NodeSpec:
    """One node to run."""

    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Values by dotted name."""
    ends_run: bool = False
    """Whether the whole run is over when this node finishes."""
    namespace: str = "/"
    remappings: Mapping[str, str] = field(default_factory=dict)

    @property
    def module(self) -> str:
        """The module to run with `python -m`."""
        return f"{NODE_PACKAGES[self.name]}.node"

    def write_parameters(self, folder: Path) -> Path:
        """Write the parameters as a ROS parameter file, and return its path."""
        path = folder / f"{self.name}.yaml"
        values = {name: v for name, v in self.parameters.items() if v not in ((), [])}
        if self.name in ("control", "navigation"):
            values.setdefault("run_folder", str(folder))
        content = {"/**": {"ros__parameters": {"use_sim_time": False, **values}}}
        path.write_text(yaml.dump(content, Dumper=_RosDumper, allow_unicode=True), "utf-8")
        return path

    def ros_arguments(self, folder: Path) -> list[str]:
        """Return what follows `--ros-args`."""
        rules = {"__ns": self.namespace, **self.remappings}
        remappings = [word for old, new in rules.items() for word in ("-r", f"{old}:={new}")]
        return ["--params-file", str(self.write_parameters(folder)), *remappings]


class _RosDumper(yaml.SafeDumper):
    """Writes for ROS's parser, which has no aliases and takes a bare y or 1e3 for another type."""

    def ignore_aliases(self, _data: Any) -> bool:
        return True


_RosDumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)
