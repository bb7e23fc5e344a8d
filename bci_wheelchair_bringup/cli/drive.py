"""`drive`: run the graph on a headset or a recording."""

import argparse
import dataclasses
import math
from pathlib import Path
from typing import TYPE_CHECKING

from bci_wheelchair_bringup.cli import graph_options, options, output
from bci_wheelchair_bringup.cli.recording_options import add_recording_options, read_options
from bci_wheelchair_bringup.cli.run_log import add_run_log_options, check_run_log, log_run
from bci_wheelchair_interfaces import environment
from bci_wheelchair_interfaces.errors import InputError

if TYPE_CHECKING:
    from bci_wheelchair_bringup.config import Config

SEIZURE_WARNING = "the LEDs will flicker, which can trigger seizures in photosensitive people"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    graph_options.add_eeg_options(parser)
    graph_options.add_config_options(parser)
    graph_options.add_run_options(parser)
    add = parser.add_argument_group("places").add_argument
    add("--map", metavar="MAP.yaml", help="a ROS map, so that the rider can choose places")
    add("--places", metavar="PLACES.yaml", help="its places; by default MAP.places.yaml")
    add("--keep-out", metavar="MASK.yaml", help="a Nav2 mask of floor to keep out of")
    add("--start", metavar="PLACE", help="where the chair stands now")
    add("--nav2", action="store_true", help="let Nav2 localize and drive to places")
    add = parser.add_argument
    add(
        "--operator", action="store_true", help="watch the rider's fatigue, with or without a model"
    )
    add("--flicker", action="store_true", help=f"light the base's SSVEP LEDs; {SEIZURE_WARNING}")
    add("--own-lights", action="store_true", help="the rider has lights that are not the page's")
    add("--duration", type=float, default=math.inf, metavar="SECONDS", help="end after this long")
    add(
        "--nodes",
        type=options.names,
        default=(),
        metavar="A,B,...",
        help="start only these nodes here",
    )
    add_run_log_options(parser)
    add_recording_options(parser)
    options.add_examples(
        parser,
        "--replay session.edf --model me.model --base sim",
        "--config cyton --model me.model --decoder blink --base sim",
        "--config cyton --config stm32 --geometry my_chair.yaml --model me.model --bag run1",
        "--config cyton --model me.model --map home.yaml --places places.yaml --start bed",
    )


def run(args: argparse.Namespace) -> int:
    """Drive until the recording ends or the user interrupts."""
    from bci_wheelchair_bringup.plan import plan
    from bci_wheelchair_bringup.starter import require_ros

    require_ros()
    from bci_wheelchair_bringup.cli.live_view import live_view
    from bci_wheelchair_bringup.monitor_node import run_graph

    if not args.duration > 0:
        raise InputError("--duration must be above 0")
    check_run_log(args)
    config = _config(args)
    nodes = plan(config, only=args.nodes, namespace=args.namespace, wait_for=["monitor"])
    if args.bag and config["recorder"]["directory"] != str(args.bag):
        args.bag = Path(config["recorder"]["directory"])
        output.note(f"Recording to {args.bag}")
    if any(node.name == "decoder" for node in nodes):
        _check_models(config)
    if environment.is_open_to_the_network():
        output.warn("ROS discovery is open to the network, so other computers can drive the chair")
    with live_view() as view:
        result = run_graph(nodes, view.show, duration_s=args.duration)

    if args.json:
        commands = [{"time": round(time_s, 6), "command": str(c)} for time_s, c in result.commands]
        output.say_json(
            {
                "commands": commands,
                "distance_m": round(result.distance_m, 2),
                "seconds": round(result.seconds, 1),
                "collisions": result.collisions,
            }
        )
    else:
        travel = f"{result.distance_m:.1f} m in {result.seconds:.0f} s"
        output.say(f"{len(result.commands)} commands and {travel}.")
    if result.intent is not None:
        output.try_to(lambda: log_run(args, result.seconds, result.collisions))
    return 0


def _config(args: argparse.Namespace) -> "Config":
    from bci_wheelchair_acquisition.recordings import ReadOptions
    from bci_wheelchair_bringup.plan import configured_models
    from bci_wheelchair_interfaces.commands import Command

    config = graph_options.build_config(args)
    for name in ("map", "places", "keep_out", "start", "nav2", "own_lights"):
        if value := getattr(args, name):
            config.set(name, value)
    if args.operator:
        config.update("operator", {})
    if "base" not in config["base"] and (not args.nodes or "base" in args.nodes):
        output.note("No base was chosen, so the built-in simulator is driven.")
        config.set("base.base", "sim")
    defaults, given = dataclasses.asdict(ReadOptions()), dataclasses.asdict(read_options(args))
    config.update(
        "acquisition", {"replay.read": {k: v for k, v in given.items() if v != defaults[k]}}
    )
    if args.flicker:
        frequencies_hz = {
            k: hz for m in configured_models(config).values() for k, hz in m.frequencies_hz.items()
        }
        if not frequencies_hz:
            raise InputError("--flicker needs an SSVEP model, which holds the frequencies")
        output.warn(SEIZURE_WARNING)
        config.set("base.led_frequencies_hz", [frequencies_hz.get(c.value, 0.0) for c in Command])
    return config


def _check_models(config: "Config") -> None:
    """Warn of doubtful models, and refuse a recording that they do not fit before it plays."""
    from bci_wheelchair_acquisition.recordings import read_recording
    from bci_wheelchair_bringup.plan import configured_models
    from bci_wheelchair_decoding.pipeline import Pipeline
    from bci_wheelchair_decoding.registry import SCORERS

    models, settings = configured_models(config), config.settings("decoder")
    for path, model in models.items():
        if not model.validation.passed and model.paradigm not in SCORERS:
            output.warn(f"{path} is not validated: {model.validation.summary}")
        if model.warning:
            output.warn(f"{path}: {model.warning}")
    pipeline = Pipeline([models[path] for path in settings.models], settings.decoders)
    if config["acquisition"].get("source") == "replay":
        replay = config.settings("acquisition", "replay")
        recording = read_recording(Path(replay.path).expanduser(), replay.read, warn=output.warn)
        pipeline.push(recording.chunk(0, 1))
