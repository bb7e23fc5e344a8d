"""Which nodes run with which parameters. It needs no ROS; launch files and `drive` both use it."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from bci_wheelchair_bringup.bag_plan import complete_recorder
from bci_wheelchair_bringup.config import EXTERNAL_BASE, Config
from bci_wheelchair_bringup.nodes import NODE_PACKAGES, NodeSpec
from bci_wheelchair_bringup.site_plan import complete_site, simulate_site
from bci_wheelchair_control.bases import BASES
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.supervision.motion import is_navigated
from bci_wheelchair_decoding.fitness import fitness_in_words
from bci_wheelchair_decoding.model import STEERING, Model
from bci_wheelchair_decoding.model_file import load_model
from bci_wheelchair_decoding.registry import SCORERS
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError, suggest
from bci_wheelchair_simulation.base import SimulatedBase

CORE_NODES = ("acquisition", "decoder", "control", "base")
SIMULATED_GEOMETRY = "wheelchair_lidar"

_LISTENERS = ("decoder", "operator", "control", "navigation", "base", "recorder", "rider")


def add_models(config: Config, paths: Iterable[Path]) -> None:
    """Hand each model file to the node that runs its kind, in place of any configured."""
    decoder_paths = []
    for path in paths:
        paradigm = load_model(path).paradigm
        if paradigm in SCORERS:
            config.update("operator", {f"{paradigm}_model": str(path)})
        else:
            decoder_paths.append(str(path))
    if decoder_paths:
        config.update("decoder", {"models": decoder_paths})


def configured_models(config: Config) -> dict[str, Model]:
    """Return every model that a config names, by its path."""
    scorer_paths = [config["operator"].get(f"{paradigm}_model") for paradigm in SCORERS]
    paths = filter(None, [*config["decoder"].get("models", ()), *scorer_paths])
    return {path: load_model(Path(path).expanduser()) for path in paths}


def is_real_base(config: Config) -> bool:
    """Whether something physical moves. A base that is not known to be simulated is real."""
    base = config["base"].get("base", EXTERNAL_BASE)
    return base == EXTERNAL_BASE or not BASES[base].simulated


def has_encoders(config: Config) -> bool:
    """Whether the base measures its own motion. An external base is taken to."""
    name = config["base"].get("base", EXTERNAL_BASE)
    return name == EXTERNAL_BASE or BASES[name].has_encoders(config.settings("base", name))


def remappings(config: Config, node: str) -> dict[str, str]:
    """Return the other names that a node uses for `cmd_vel` and `odom`.

    A simulation has none, nor hears real cameras, so that a real chair's config can be tried
    without reaching that chair. The base node has none either: its own odometry may be an input
    to the one that is used.
    """
    if not is_real_base(config) and node in ("control", "navigation"):
        own_topics = load_geometry(config["control"]["geometry"]).own_topics
        return {own: usual for usual, own in own_topics.items() if own != usual}
    if node == "base" or not is_real_base(config):
        return {}
    names = {topics.ODOM: config["base"].get("odom_topic", "")}
    if config["base"].get("base") == EXTERNAL_BASE:
        names[topics.CMD_VEL] = config["base"].get("cmd_vel_topic", "")
    for name in filter(None, names.values()):
        if not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
            raise InputError(f"topic '{name}' must be words of letters, digits and underscores")
    return {ours: name for ours, name in names.items() if name}


def refuse_false_eeg(config: Config) -> None:
    """Refuse to move a real base on synthetic or replayed EEG, unless that is allowed."""
    source, allowed = (
        config["acquisition"].get("source"),
        config["control"].get("allow_synthetic_eeg"),
    )
    if is_real_base(config) and source in ("replay", "synthetic") and not allowed:
        raise InputError(f"a real base does not move on {source} EEG without --allow-synthetic-eeg")


def plan(
    config: Config,
    *,
    only: Collection[str] = (),
    namespace: str = "/",
    wait_for: Iterable[str] = (),
) -> list[NodeSpec]:
    """Complete and check a config, and return the nodes to run.

    Beyond the four core nodes, a node runs if the config mentions it. `only` picks this computer's
    share. EEG starts once all its listeners are up, and those in `wait_for`.
    """
    namespace = _absolute(namespace)
    wanted = {*CORE_NODES, *config.mentioned, *only}
    local = _local_nodes(config, only or wanted)
    if {"control", "navigation", "base"} & {*local}:
        simulate_site(config)
        _complete_geometry(config)
        complete_site(config, is_navigated=_needs_navigation(config))
    if "control" in local and _needs_navigation(config):
        local = _local_nodes(config, [*local, "navigation"])
    elif "navigation" not in only:
        local = [name for name in local if name != "navigation"]
    models = configured_models(config) if {"decoder", "operator"} & {*local} else {}
    if "acquisition" in local:
        _complete_acquisition(config, [*(name for name in local if name in _LISTENERS), *wait_for])
    if "decoder" in local and not (
        config["decoder"].get("models") or config["decoder"].get("decoders")
    ):
        raise InputError("give a model with --model, or --decoder blink")
    if "decoder" in local:
        config.default("decoder", {"blink_stop": is_real_base(config)})
    if "navigation" in local:
        limits = {key: v for key, v in config["control"].items() if key.startswith("safety.")}
        config.update("navigation", {**limits, "real_base": is_real_base(config)})
    if "control" in local:
        _complete_control(config, models, has_operator="operator" in wanted)
        config.default("control", {"own_lights": _has_own_lights(config, "screen" in wanted)})
    if "screen" in local:
        _complete_screen(config)
    for name in local:
        config.check(name)
    _check_odometry(config, local)
    if "recorder" in local:
        complete_recorder(config, local)

    enders = ("rider", "acquisition" if config["acquisition"].get("source") == "replay" else "")
    return [
        NodeSpec(name, config.in_use(name), name in enders, namespace, remappings(config, name))
        for name in local
    ]


def _absolute(namespace: str) -> str:
    absolute = "/" + namespace.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", absolute, re.ASCII):
        raise InputError(
            f"namespace '{namespace}' must be words of letters, digits and underscores"
        )
    return absolute


def _local_nodes(config: Config, names: Collection[str]) -> list[str]:
    for name in names:
        if name not in NODE_PACKAGES:
            raise InputError(f"unknown node '{name}': {suggest(name, NODE_PACKAGES)}")
    if "base" in names and "base" not in config["base"]:
        raise InputError(f"choose a base with --base: {', '.join([*BASES, EXTERNAL_BASE])}")
    external = config["base"].get("base") == EXTERNAL_BASE
    return [name for name in NODE_PACKAGES if name in names and not (external and name == "base")]


def _check_odometry(config: Config, local: list[str]) -> None:
    drives = {"base", "control"} <= {*local}
    if drives and not has_encoders(config) and not config["base"].get("odom_topic"):
        raise InputError(
            f"the {config['base']['base']} base has no encoders, so another program must measure "
            "the chair's motion: set odom_topic to its nav_msgs/Odometry topic"
        )


def _complete_acquisition(config: Config, listeners: list[str]) -> None:
    if "source" not in config["acquisition"]:
        raise InputError("choose where the EEG comes from, with --source, --replay or --config")
    config.default("acquisition", {"wait_for": listeners})


def _complete_geometry(config: Config) -> None:
    """Have control and base agree on the robot and on the type of `cmd_vel`."""
    for key in ("geometry", "cmd_vel_stamped"):
        values = {config[node][key] for node in ("control", "base") if key in config[node]}
        if len(values) > 1:
            raise InputError(f"control and base differ on {key}: state it once, under '/**'")
        if values:
            config.set(key, values.pop())
    if "geometry" not in config["control"]:
        if is_real_base(config):
            raise InputError("a real base needs its measured geometry: give --geometry FILE")
        config.set("geometry", SIMULATED_GEOMETRY)
    geometry = load_geometry(config["control"]["geometry"])
    if config["base"].get("base") == "sim":
        SimulatedBase(config.settings("base", "sim"), geometry)  # refuses a course that is faulty


def _needs_navigation(config: Config) -> bool:
    settings = config.settings("control")
    return is_navigated(settings, load_geometry(settings.geometry))


def _complete_control(config: Config, models: dict[str, Model], *, has_operator: bool) -> None:
    real_base = is_real_base(config)
    config.update("control", {"real_base": real_base, "starts_navigation": False})
    if has_operator:
        config.update("control", {"operator.required": True})
    for model in models.values():
        if model.paradigm in SCORERS:
            validated = model.validation.passed and not model.synthetic
            config.default("control", {f"operator.{model.paradigm}_can_stop": validated})

    # The control node enforces both of these itself; here the user hears of it sooner.
    refuse_false_eeg(config)
    settings = config.settings("control")
    if real_base and not settings.allow_unvalidated_model:
        _refuse_unfit(models, has_places=settings.nav2 or bool(config["navigation"].get("map")))


def _has_own_lights(config: Config, has_screen: bool) -> bool:
    """Whether the base flickers, or this is a bench test with neither a rider nor a page."""
    is_bench = config["acquisition"].get("source") in ("replay", "synthetic") and not has_screen
    return is_bench or any(config["base"].get("led_frequencies_hz", ()))


def _refuse_unfit(models: dict[str, Model], *, has_places: bool) -> None:
    for path, model in models.items():
        if model.paradigm in SCORERS:
            continue
        if not model.validation.passed:
            raise InputError(
                f"{path} failed its validation, and a real base does not move on such a model "
                "without --allow-unvalidated-model"
            )
        if STEERING not in model.validation.fit_for and not has_places:
            raise InputError(
                f"{path} is {fitness_in_words(model)}: give --map and --places, "
                "or for a bench test --allow-unvalidated-model"
            )


def _complete_screen(config: Config) -> None:
    shared = {
        "models": config["decoder"].get("models"),
        "decoders": config["decoder"].get("decoders"),
        "geometry": config["control"].get("geometry"),
    }
    if config["base"].get("base") == "sim":
        world = config.settings("base", "sim")
        shared |= {"course": world.course, "map": world.map}
    config.default("screen", {key: value for key, value in shared.items() if value})
