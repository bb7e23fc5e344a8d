"""`simulate`: try a model on a course or a map, in closed loop on recorded EEG."""

import argparse
import dataclasses
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bci_wheelchair_bringup.cli import options, output
from bci_wheelchair_bringup.cli.recording_options import (
    add_recording_options,
    load_recordings,
    read_options,
)
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.resources import shipped_names

if TYPE_CHECKING:
    from bci_wheelchair_bringup.config import Config
    from bci_wheelchair_decoding.model import Model
    from bci_wheelchair_simulation.riders.trials import Trials
    from bci_wheelchair_simulation.worlds.room import Room

MAX_RUNS = 1000
MAX_LIMIT_S = 3600
COURSE_LIMIT_S = 300.0
LEAST_WHEELCHAIR_WIDTH_M = 0.4


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the arguments."""
    add = parser.add_argument
    add(
        "recordings",
        nargs="+",
        type=Path,
        metavar="REC",
        help="cued recordings that the model never saw",
    )
    add(
        "--model",
        required=True,
        type=Path,
        metavar="M",
        help="an SSVEP, c-VEP or motor-imagery model",
    )
    options.add_labels(parser)
    courses, chairs = (", ".join(shipped_names(name)) for name in ("worlds", "config/geometry"))
    add("--course", metavar="C", help=f"{courses}, or a file (default: apartment)")
    add("--map", metavar="MAP.yaml", help="a ROS map as the world, in place of a course")
    add("--world", metavar="W.yaml", help="the true floor, if it has changed since the chair's map")
    add("--places", metavar="PLACES.yaml", help="the map's named places")
    add("--from", dest="start", metavar="A", help="where to start: a place, or X,Y,DEGREES")
    add("--unknown-start", action="store_true", help="do not tell the chair where it starts")
    add("--to", dest="goal", metavar="B", help="where the rider wants to go")
    add(
        "--mode",
        choices=("steer", "places"),
        default="steer",
        help="steer (the default) shows the chair only the zones; places picks B from the menu",
    )
    add("--trace", type=Path, metavar="F.csv", help="write the true pose ten times a second")
    add("--live", action="store_true", help="ride once in real time, on the ROS graph")
    add("--headless", action="store_true", help="with --live, serve no screen")
    add("--no-assist", action="store_true", help="switch assistance off")
    add("--ideal-wheels", action="store_true", help="no delay or dead band, and only 1%% slip")
    add("--runs", type=int, default=10, metavar="N", help="how many runs (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="S", help="the first run's seed")
    add("--geometry", metavar="FILE", help=f"{chairs}, or a file (default: wheelchair_lidar)")
    add("--window", type=_window, metavar="SECONDS", help="a fixed decision window, or 'adaptive'")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for each run (default: 300, or on a map 120 plus four times the joystick time)",
    )
    add(
        "--picture",
        type=Path,
        default=Path("simulated_paths.png"),
        metavar="FILE",
        help="where to draw the paths",
    )
    add(
        "--config",
        action="append",
        default=[],
        metavar="FILE",
        help="a config file or a profile's name",
    )
    options.add_settings(parser, "motion.turn_deg=30")
    options.add_json(parser)
    add_recording_options(parser)
    options.add_examples(
        parser,
        "day2.edf --model day1.model --labels 13Hz=left,17Hz=right,21Hz=forward,rest=rest",
        "day2.edf --model day1.model --labels ... --map home.yaml --places places.yaml "
        "--from sofa --to kitchen",
    )


def run(args: argparse.Namespace) -> int:
    """Drive the runs, print the scores and draw the paths."""
    _check(args)
    config = _config(args)
    control, simulator = config.settings("control"), config.settings("base", "sim")
    if simulator.map and not (simulator.start and simulator.goal):
        raise InputError("a map needs a trip: give --from and --to, and --places for their names")
    room, steers = simulator.load(), args.mode == "steer"
    if not steers and simulator.goal not in room.places:
        raise InputError("--mode places needs --map, --places and a place's name after --to")

    from bci_wheelchair_decoding.model_file import load_model
    from bci_wheelchair_simulation.riders.channel import EegChannel, lacks
    from bci_wheelchair_simulation.runs.picture import Ride, check_picture, draw_paths
    from bci_wheelchair_simulation.runs.places import run_to_place
    from bci_wheelchair_simulation.runs.result import summarise, write_trace
    from bci_wheelchair_simulation.runs.run import run_course

    check_picture(args.picture)
    joystick_s = _joystick_s(room, control)
    limit_s = args.time_limit or (120 + 4 * joystick_s if simulator.map else COURSE_LIMIT_S)
    model = load_model(args.model)
    trials, synthetic = _trials(args, model)
    eeg = "synthetic" if synthetic else "recorded"
    title = f"{room.name}, {'assisted' if control.assist else 'unassisted'}, {eeg} EEG"
    if args.live:
        config.default("rider", {"give_up_s": max(limit_s, 1.0)})
        return _ride_live(args, config, model, title, synthetic=synthetic)

    runs = []
    with output.progress_bar(f"driving {room.name}") as progress:
        for seed in range(args.seed, args.seed + args.runs):
            channel = EegChannel(model, trials, seed, window=args.window, steers=steers)
            world = dataclasses.replace(simulator, seed=seed)
            runs.append(
                (run_course if steers else run_to_place)(control, world, channel, limit_s=limit_s)
            )
            progress(len(runs) / args.runs)
    rides = [Ride(run.room, run.path, run.reached_goal) for run in runs]
    drawn = output.try_to(lambda: draw_paths(args.picture, rides, title))
    traced = args.trace and output.try_to(lambda: write_trace(args.trace, runs))
    summary = {
        **summarise(runs),
        "joystick_seconds": round(joystick_s, 1) if math.isfinite(joystick_s) else None,
        "starts_by_modelled_blinks": steers and lacks(Command.FORWARD, model, trials),
        "stops_by_modelled_blinks": lacks(Command.STOP, model, trials),
        "synthetic_eeg": synthetic,
        "picture": str(args.picture) if drawn else None,
        "trace": str(args.trace) if traced else None,
        "runs": [run.as_json() for run in runs],
    }
    if args.json:
        output.say_json(summary)
    else:
        _report(title, summary)
    return 0


def _ride_live(
    args: argparse.Namespace, config: "Config", model: "Model", title: str, *, synthetic: bool
) -> int:
    from bci_wheelchair_bringup.plan import add_models
    from bci_wheelchair_bringup.starter import require_ros

    require_ros()
    from bci_wheelchair_bringup.demo.ride import ride_live, seat_rider

    read = {k: v for k, v in dataclasses.asdict(read_options(args)).items() if v}
    labels = [f"{event}={label}" for event, label in args.labels.items()]
    paths = [str(path) for path in args.recordings]
    trials = {"paths": paths, "labels": labels, "seed": args.seed, "read": read}
    config.update("acquisition", {"source": "trials", "trials": trials})
    config.update("base", {"base": "sim", "sim.seed": args.seed})
    config.default("decoder", {"decoders": ["blink"]})
    add_models(config, [args.model])
    if not args.headless:
        config.update("screen", {})
    seat_rider(config, model.paradigm)
    output.note("Commands with no recorded trials, such as stop, are given by synthetic blinks.")
    summary, _, words = ride_live(config, args.picture, title)
    if args.json:
        output.say_json({**summary, "synthetic_eeg": synthetic})
    else:
        output.say(words)
    return 0


def _check(args: argparse.Namespace) -> None:
    limit_s = COURSE_LIMIT_S if args.time_limit is None else args.time_limit
    if not (1 <= args.runs <= MAX_RUNS and 0 < limit_s <= MAX_LIMIT_S and args.seed >= 0):
        raise InputError(
            f"give --runs 1 to {MAX_RUNS}, --time-limit up to {MAX_LIMIT_S}, --seed from 0"
        )
    if args.map and args.course:
        raise InputError("give --map or --course, not both")
    if args.live and (args.trace or args.window or args.mode != "steer"):
        raise InputError("--trace, --window and --mode places do not work with --live")
    if trace := args.trace:
        inputs = [path.resolve() for path in args.recordings]
        if trace.suffix.lower() != ".csv" or trace.resolve() in inputs:
            raise InputError(f"cannot trace to {trace}: name a .csv file that is not a recording")
        if not trace.parent.is_dir():
            raise InputError(f"cannot trace to {trace}: there is no folder {trace.parent}")


def _joystick_s(room: "Room", control: Any) -> float:
    from bci_wheelchair_control.geometry import load_geometry
    from bci_wheelchair_simulation.runs.joystick import perfect_time_s
    from bci_wheelchair_simulation.worlds.rays import Obstacles

    Obstacles(room).require_fit(load_geometry(control.geometry).body, room)
    joystick_s = perfect_time_s(room, control)
    if room.floor is not None and math.isinf(joystick_s):
        raise InputError("no way that this chair fits through leads from the start to the goal")
    return joystick_s


def _window(text: str) -> float | str:
    if text != "adaptive" and not (text.replace(".", "", 1).isdecimal() and 1 <= float(text) <= 4):
        raise argparse.ArgumentTypeError("give 1 to 4 seconds, or 'adaptive'")
    return text if text == "adaptive" else float(text)


def _config(args: argparse.Namespace) -> "Config":
    from bci_wheelchair_bringup.config import Config
    from bci_wheelchair_bringup.plan import SIMULATED_GEOMETRY

    config = Config(args.config)
    config.default("control", {"geometry": SIMULATED_GEOMETRY})
    config.default("base", {"sim.course": "apartment"})
    flags = {"geometry": args.geometry, "sim.course": args.course}
    flags |= {
        f"sim.{key}": getattr(args, key) for key in ("map", "world", "places", "start", "goal")
    }
    flags["sim.unknown_start"] = args.unknown_start
    for name, value in [*((k, v) for k, v in flags.items() if v), *args.settings]:
        config.set(name, value)
    config.update("control", {"real_base": False, **({"assist": False} if args.no_assist else {})})
    if not (args.ideal_wheels or args.live):
        _fit_real_wheels(config)
    return config


def _fit_real_wheels(config: "Config") -> None:
    """Give an assisted wheelchair their flaws, declared as `doctor` would have measured them."""
    from bci_wheelchair_control.geometry import load_geometry
    from bci_wheelchair_control.supervision.motion import is_navigated
    from bci_wheelchair_simulation.settings import REAL_WHEELS

    control, simulator = config.settings("control"), config.settings("base", "sim")
    geometry = load_geometry(control.geometry)
    is_wheelchair = geometry.body.width_m >= LEAST_WHEELCHAIR_WIDTH_M
    if is_wheelchair and is_navigated(control, geometry) and simulator.engine != "mujoco":
        flaws = {k: v for k, v in REAL_WHEELS.items() if f"sim.{k}" not in config["base"]}
        config.update("base", {"sim": flaws})
        if "command_delay_s" in flaws:
            delay_s = min(simulator.motor_lag_s + flaws["command_delay_s"], 1.0)
            config.default("control", {"safety.base_delay_s": delay_s})
        config.default("control", {"safety.dead_band_m_s": flaws.get("dead_band_m_s", 0.0)})


def _trials(args: argparse.Namespace, model: "Model") -> tuple["Trials", bool]:
    """Return the rider's EEG by class, and whether any of it is synthetic."""
    from bci_wheelchair_decoding.cued.method import TrialMethod, was_trained_on
    from bci_wheelchair_decoding.cued.trials import require_events
    from bci_wheelchair_decoding.registry import find_method
    from bci_wheelchair_simulation.riders.coded_trials import CodedTrials
    from bci_wheelchair_simulation.riders.trials import cut_trials

    method = find_method(model.paradigm, model.method)
    if not (isinstance(method, TrialMethod) or "trials" in model.arrays):
        raise InputError(
            f"a {model.paradigm} model cannot steer: use SSVEP, c-VEP or motor imagery"
        )
    recordings = load_recordings(args.recordings, args)
    require_events(recordings, args.labels)
    trials = (
        CodedTrials(recordings, args.labels, model)
        if method.takes_codes
        else cut_trials(recordings, args.labels, model.channels, model.rate_hz)
    )
    for recording in recordings:
        if was_trained_on(model, recording, args.labels):
            raise InputError(
                f"the model was trained on {recording.name}: give recordings it never saw"
            )
    if not model.validation.passed:
        output.warn(f"{args.model} is not validated: {model.validation.summary}")
    return trials, any(recording.synthetic for recording in recordings)


def _report(title: str, summary: dict[str, Any]) -> None:
    output.say(f"{title}\nrun  goal  seconds  commands  collisions  forced stops  metres")
    for number, run in enumerate(summary["runs"], start=1):
        output.say(
            f"{number:3}  {'yes' if run['reached_goal'] else 'no':4}  {run['seconds']:7.1f}  "
            f"{run['commands']:8}  {run['collisions']:10}  {run['forced_stops']:12}  "
            f"{run['path_m']:6.1f}"
        )
    output.say(
        f"{summary['reached_fraction']:.0%} arrived, with {summary['collisions']} collisions. "
        f"Median: {summary['median_seconds']} s and {summary['median_commands']:g} commands. "
        f"A perfect joystick driver takes {summary['joystick_seconds']} s."
    )
    for problem in dict.fromkeys(run["problem"] for run in summary["runs"] if run["problem"]):
        output.say(f"The chair said: {problem}")
    if summary["starts_by_modelled_blinks"]:
        output.say("There is no forward class, so starts are by modelled blinks.")
    if summary["stops_by_modelled_blinks"]:
        output.say("There is no stop class, so stops, and some false ones, are by modelled blinks.")
    if summary["picture"]:
        output.say(f"The paths are drawn in {summary['picture']}.")
