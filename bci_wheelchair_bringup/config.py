"""Config files: ROS parameter YAML, merged and checked before any node starts."""

import importlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from bci_wheelchair_acquisition.sources import SOURCES
from bci_wheelchair_bringup.nodes import NODE_PACKAGES
from bci_wheelchair_control.bases import BASES
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_interfaces.files import read_yaml
from bci_wheelchair_interfaces.registry import Registry
from bci_wheelchair_interfaces.resources import find_yaml
from bci_wheelchair_interfaces.settings import (
    Parameter,
    Settings,
    flatten,
    parameters,
    pick_settings,
    setting,
)

FORMAT_VERSION = 1
EVERY_NODE = "/**"
EXTERNAL_BASE = "external"
"""Another program's base, for which no base node is started."""

_PLUGINS: dict[str, tuple[str, Registry[Any]]] = {
    "acquisition": ("source", SOURCES),
    "base": ("base", BASES),
}
_PATH_KEYS = (
    "geometry",
    "map",
    "places",
    "keep_out",
    "models",
    "qoo_model",
    "fatigue_model",
    "replay.path",
    "trials.paths",
    "sim.course",
    "sim.map",
    "sim.world",
    "sim.places",
)
_USE_SIM_TIME = Parameter(
    "use_sim_time", bool, False, **setting(doc="Take ROS time from /clock").metadata
)


def settings_classes(node: str) -> Iterator[tuple[str, type[Settings]]]:
    """Yield a node's settings class, then those of its sources or bases, each with its prefix."""
    yield "", _settings_class(node)
    if node in _PLUGINS:
        registry = _PLUGINS[node][1]
        yield from ((f"{name}.", part.settings_type) for name, part in registry.loadable())


def known_parameters(node: str) -> dict[str, Parameter]:
    """Return every parameter that a node takes."""
    found = (p for prefix, cls in settings_classes(node) for p in parameters(cls, prefix))
    return {parameter.name: parameter for parameter in (*found, _USE_SIM_TIME)}


class Config:
    """Parameter values by node and dotted name. Each is checked as it is set; the last one wins."""

    def __init__(self, files: Iterable[str] = ()) -> None:
        self._values: dict[str, dict[str, Any]] = {node: {} for node in NODE_PACKAGES}
        self.mentioned: set[str] = set()
        """The nodes that were named, rather than reached through `/**`."""
        for name_or_path in files:
            self.read(name_or_path)

    def __getitem__(self, node: str) -> Mapping[str, Any]:
        return self._values[node]

    def read(self, name_or_path: str) -> None:
        """Merge in a file: the user's own, or a profile from config/ by name."""
        path = find_yaml(name_or_path, folder="config", kind="config")
        sections = read_yaml(path)
        try:
            # As in ROS, what names a node outranks what is said to all.
            for heading in sorted(sections, key=lambda heading: heading != EVERY_NODE):
                node = heading if heading == EVERY_NODE else str(heading).rpartition("/")[2]
                values = _section_values(heading, sections[heading])
                if values.pop("config_version", FORMAT_VERSION) != FORMAT_VERSION:
                    raise InputError(f"only config_version {FORMAT_VERSION} can be read")
                self.update(
                    node, {k: _beside(path, v) if k in _PATH_KEYS else v for k, v in values.items()}
                )
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    def update(self, node: str, values: Mapping[str, Any]) -> None:
        """Set values of one node, or with `/**` of each node that has such a parameter."""
        if node != EVERY_NODE:
            if node not in NODE_PACKAGES:
                raise InputError(f"unknown node '{node}': {suggest(node, NODE_PACKAGES)}")
            self.mentioned.add(node)
        known = {
            name: known_parameters(name)
            for name in (NODE_PACKAGES if node == EVERY_NODE else [node])
        }
        for key, value in flatten(values).items():
            takers = [name for name in known if key in known[name]]
            if not takers:
                names = {
                    name for parameters_by_name in known.values() for name in parameters_by_name
                }
                raise InputError(f"unknown setting '{key}' under {node}: {suggest(key, names)}")
            for name in takers:
                external = (name, key, value) == ("base", "base", EXTERNAL_BASE)
                self._values[name][key] = value if external else known[name][key].check(value)

    def set(self, dotted_name: str, value: Any) -> None:
        """Set `node.name`, or a bare `name` for every node that has it."""
        node, _, key = dotted_name.partition(".")
        if key and node in NODE_PACKAGES:
            self.update(node, {key: value})
        else:
            self.update(EVERY_NODE, {dotted_name: value})

    def default(self, node: str, values: Mapping[str, Any]) -> None:
        """Set those values that are not set yet."""
        self.update(node, {k: v for k, v in flatten(values).items() if k not in self._values[node]})

    def settings(self, node: str, plugin: str = "") -> Any:
        """Return the settings of a node, or of one of its sources or bases."""
        prefix = f"{plugin}." if plugin else ""
        try:
            cls = _PLUGINS[node][1][plugin].settings_type if plugin else _settings_class(node)
            return pick_settings(cls, self._values[node], prefix)
        except InputError as error:
            raise InputError(f"{node}: {error}") from error

    def in_use(self, node: str, defaults: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Return a node's values, without those of the sources or bases that were not chosen."""
        values = {**(defaults or {}), **self._values[node]}
        if node not in _PLUGINS:
            return values
        key, registry = _PLUGINS[node]
        others = set(registry) - {getattr(self.settings(node), key)}
        return {k: v for k, v in values.items() if k.partition(".")[0] not in others}

    def check(self, node: str) -> None:
        """Refuse values with which the node would not start."""
        settings = self.settings(node)
        if node in _PLUGINS:
            self.settings(node, getattr(settings, _PLUGINS[node][0]))


def _settings_class(node: str) -> Any:
    module = importlib.import_module(f"{NODE_PACKAGES[node]}.settings")
    return getattr(module, f"{node.title()}Settings")


def _section_values(heading: object, section: object) -> dict[str, Any]:
    if not isinstance(section, dict) or list(section) != ["ros__parameters"]:
        found = f", not '{next(iter(section))}'" if isinstance(section, dict) and section else ""
        raise InputError(
            f"'{heading}' must be a node's name with 'ros__parameters:' under it{found}"
        )
    values = section["ros__parameters"] or {}
    if not isinstance(values, dict):
        raise InputError(f"ros__parameters of {heading} must hold 'key: value' lines")
    return flatten(values)


def _beside(config_path: Path, value: Any) -> Any:
    """Let a config file name its neighbours, wherever the command is run from."""
    if isinstance(value, list):
        return [_beside(config_path, item) for item in value if not isinstance(item, list)]
    if isinstance(value, str) and value and (neighbour := config_path.parent / value).exists():
        return str(neighbour)
    return value
