"""The flags of the commands that start or check the graph."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from bci_wheelchair_bringup.cli import options
from bci_wheelchair_interfaces.errors import InputError

if TYPE_CHECKING:
    from bci_wheelchair_bringup.config import Config

_BAG_FLAGS = ("rider", "condition", "auto_name", "keep_gb")


def add_config_options(parser: argparse.ArgumentParser) -> None:
    """Add `--config`, `--set`, and the flags that choose a base."""
    parser.add_argument(
        "--config",
        action="append",
        default=[],
        metavar="FILE",
        help="a config file or a profile's name; may be repeated",
    )
    options.add_settings(parser, "control.motion.turn_deg=30")
    add = parser.add_argument_group("base").add_argument
    add("--base", help="sim, webots, gazebo, stm32, roboclaw, sabertooth, epuck2 or external")
    add("--geometry", metavar="FILE", help="the robot's measurements; a real base has no default")
    add(
        "--allow-synthetic-eeg",
        action="store_true",
        help="let a real base move on synthetic or replayed EEG",
    )
    add(
        "--allow-unvalidated-model",
        action="store_true",
        help="let a real base move on a model that failed validation",
    )


def add_eeg_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that choose the source of EEG and its decoders."""
    group = parser.add_argument_group("EEG and decoders")
    source = group.add_mutually_exclusive_group()
    source.add_argument("--source", help="brainflow, lsl, mindwave or synthetic")
    source.add_argument("--replay", type=Path, metavar="REC", help="play a recording or a bag")
    group.add_argument(
        "--model",
        type=Path,
        action="append",
        default=[],
        metavar="M",
        help="a decoder, fatigue or QoO model; may be repeated",
    )
    group.add_argument(
        "--decoder",
        action="append",
        default=[],
        metavar="NAME",
        help="a decoder that needs no model, such as blink",
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags about what runs beside the chair."""
    add = parser.add_argument_group("recording").add_argument
    add("--bag", type=Path, metavar="DIR", help="record a new bag here, or in this folder of bags")
    add("--auto-name", action="store_true", help="make DIR a folder of bags, named by their start")
    add(
        "--keep-gb", type=float, metavar="GB", help="the same, and drop the oldest beyond this size"
    )
    add("--rider", metavar="CODE", help="label the bag with who rides, such as P03")
    add("--condition", metavar="NAME", help="label the bag with a study's condition")
    parser.add_argument("--headless", action="store_true", help="serve no screen")
    parser.add_argument("--namespace", default="/", help="the ROS namespace of all nodes")
    options.add_json(parser)


def build_config(args: argparse.Namespace) -> "Config":
    """Return the config files overlaid with whichever of these flags the command has."""
    from bci_wheelchair_bringup.config import Config
    from bci_wheelchair_bringup.plan import add_models

    flags = vars(args)
    config = Config(args.config)
    named = {
        "base.base": args.base,
        "geometry": args.geometry,
        "control.allow_synthetic_eeg": args.allow_synthetic_eeg,
        "control.allow_unvalidated_model": args.allow_unvalidated_model,
        "acquisition.source": "replay" if flags.get("replay") else flags.get("source"),
        "acquisition.replay.path": flags.get("replay") and str(args.replay),
        "decoder.decoders": flags.get("decoder"),
        "recorder.directory": flags.get("bag") and str(args.bag),
        **{f"recorder.{name}": flags.get(name) for name in _BAG_FLAGS},
    }
    for name, value in [*((name, value) for name, value in named.items() if value), *args.settings]:
        config.set(name, value)
    if any(map(flags.get, _BAG_FLAGS)) and "directory" not in config["recorder"]:
        raise InputError("--rider, --condition, --auto-name and --keep-gb need --bag")
    add_models(config, flags.get("model", ()))
    if flags.get("headless"):
        config.mentioned.discard("screen")
    elif "headless" in flags:
        config.update("screen", {})
    return config
