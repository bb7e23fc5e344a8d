"""The node plan as a `ros2 launch` description. Only launch files import this."""

import atexit
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.launch_words import in_launch_words
from bci_wheelchair_bringup.nodes import NodeSpec
from bci_wheelchair_bringup.plan import add_models, plan
from bci_wheelchair_bringup.starter import MAX_RESTARTS
from bci_wheelchair_interfaces import environment
from bci_wheelchair_interfaces.errors import InputError

Arguments = Mapping[str, str]
Declarations = Mapping[str, tuple[str | None, str]]
"""Launch arguments by name, each with its default (None if it must be given) and description."""

_COMMON: Declarations = {
    "config": ("", "Config files or profile names, separated by commas"),
    "bag": ("", "A new folder to record a bag in, or a folder of bags"),
    "screen": ("false", "Whether to serve the rider's and carer's page"),
    "namespace": ("/", "The namespace of all nodes"),
}
DRIVING: Declarations = {
    "model": ("", "Model files, separated by commas"),
    "decoder": ("", "A decoder that needs no model, such as blink"),
    "source": ("", "Where the EEG comes from, if no config says"),
    "replay": ("", "A recording or bag to play in place of a headset"),
    "geometry": ("", "The robot's geometry file"),
    "map": ("", "A ROS map's YAML file, so that the rider can choose places"),
    "places": ("", "The map's places file"),
    "keep_out": ("", "A Nav2 mask of floor to keep out of"),
    "start": ("", "The place at which the chair stands now"),
    "nav2": ("false", "Let Nav2, from nav2.launch.py, localize and drive to places"),
    "allow_synthetic_eeg": ("false", "Let a real base move on synthetic or replayed EEG"),
}


def describe(
    declarations: Declarations,
    configure: Callable[[Config, Arguments, Path], None],
    *,
    profiles: Sequence[str] = (),
    other_actions: Callable[[Config, Arguments, Path], list[Any]] = lambda *_: [],
) -> LaunchDescription:
    """Return a launch of the planned nodes, for profiles, the user's config and then `configure`.

    Both functions are given the config, the launch arguments and a scratch folder.
    """
    declared = {**_COMMON, **declarations}

    def actions(context: LaunchContext) -> list[Any]:
        try:
            return planned(context)
        except InputError as error:
            raise InputError(in_launch_words(str(error), declared)) from None

    def planned(context: LaunchContext) -> list[Any]:
        environment.apply_defaults()
        environment.keep_to_loopback()
        arguments = {name: context.launch_configurations[name] for name in declared}
        folder = Path(tempfile.mkdtemp(prefix="bci_wheelchair_"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        config = Config([*profiles, *_split(arguments["config"])])
        if arguments["bag"]:
            config.update("recorder", {"directory": arguments["bag"]})
        if _is_true(arguments, "screen"):
            config.update("screen", {})
        configure(config, arguments, folder)
        nodes = plan(config, namespace=arguments["namespace"])
        return [
            *(_action(node, folder) for node in nodes),
            *other_actions(config, arguments, folder),
        ]

    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(n, default_value=v, description=d)
                for n, (v, d) in declared.items()
            ),
            OpaqueFunction(function=actions),
        ]
    )


def configure_driving(config: Config, arguments: Arguments, _folder: Path) -> None:
    """Apply the arguments in `DRIVING`."""
    add_models(config, map(Path, _split(arguments["model"])))
    if arguments["decoder"]:
        config.update("decoder", {"decoders": _split(arguments["decoder"])})
    if arguments["source"]:
        config.update("acquisition", {"source": arguments["source"]})
    if arguments["replay"]:
        config.update("acquisition", {"source": "replay", "replay.path": arguments["replay"]})
    if arguments["geometry"]:
        config.set("geometry", arguments["geometry"])
    for name in ("map", "places", "keep_out", "start"):
        if arguments[name]:
            config.set(name, arguments[name])
    if _is_true(arguments, "nav2"):
        config.set("nav2", True)
    if _is_true(arguments, "allow_synthetic_eeg"):
        config.update("control", {"allow_synthetic_eeg": True})


def _action(node: NodeSpec, folder: Path) -> Node:
    restart = {"respawn": True, "respawn_delay": 0.5, "respawn_max_retries": MAX_RESTARTS}
    return Node(
        package="bci_wheelchair",
        executable=f"{node.name}_node",
        namespace=node.namespace,
        remappings=list(node.remappings.items()),
        parameters=[str(node.write_parameters(folder))],
        output="screen",
        **({"on_exit": Shutdown()} if node.ends_run else restart),
    )


def _split(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _is_true(arguments: Arguments, name: str) -> bool:
    if arguments[name].lower() not in ("true", "false"):
        raise InputError(f"{name} must be true or false, not '{arguments[name]}'")
    return arguments[name].lower() == "true"
