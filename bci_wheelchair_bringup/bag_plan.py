"""The part of the node plan that names the bag, and lists what it must hold to stand alone."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from bci_wheelchair_acquisition.bags import check_new_bag, series
from bci_wheelchair_acquisition.bags.folder import is_bag
from bci_wheelchair_bringup.config import Config, known_parameters
from bci_wheelchair_control.navigation.maps import image_of
from bci_wheelchair_interfaces.resources import find_yaml

_SECRETS = ("token",)


def complete_recorder(config: Config, nodes: Sequence[str]) -> None:
    """Settle the bag's folder, and hand the recorder the finished config of these nodes."""
    settings = config.settings("recorder")
    folder = Path(settings.directory).expanduser()
    holds_bags = not is_bag(folder) and series.bags_in(folder)
    if settings.auto_name or settings.keep_gb or holds_bags:
        folder = series.next_bag(folder, settings.rider, settings.condition)
    check_new_bag(folder)
    whole = {node: _with_defaults(config, node) for node in nodes if node != "recorder"}
    files = list(dict.fromkeys(_files(config, whole)))
    stored = {"directory": str(folder), "config_json": json.dumps(whole), "files": files}
    config.update("recorder", stored)


def _with_defaults(config: Config, node: str) -> dict[str, object]:
    defaults = {name: own.default for name, own in known_parameters(node).items()}
    plain = {k: v for k, v in defaults.items() if isinstance(v, str | int | float | tuple)}
    return {k: v for k, v in config.in_use(node, plain).items() if k not in _SECRETS}


def _files(config: Config, whole: dict[str, dict[str, object]]) -> Iterator[str]:
    """Yield their paths. The stored config then names the geometry by its path too."""
    for values in whole.values():
        if name := values.get("geometry"):
            path = find_yaml(str(name), folder="config/geometry", kind="geometry")
            values["geometry"] = str(path)
            yield str(path)
    yield from config["decoder"].get("models", ())
    yield from filter(None, map(config["operator"].get, ("fatigue_model", "qoo_model")))
    site = config["navigation"]
    for name in filter(None, map(site.get, ("map", "keep_out"))):
        yield from (name, str(image_of(name)))
    if site.get("map"):
        beside = Path(site["map"]).expanduser()
        places = site.get("places") or str(beside.with_suffix(".places.yaml"))
        lists = (places, str(beside.with_suffix(".zones.yaml")))
        yield from (name for name in lists if Path(name).expanduser().exists())
