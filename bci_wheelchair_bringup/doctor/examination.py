"""Runs the checks in order. One that fails holds up only those that depend on it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from bci_wheelchair_bringup.config import EXTERNAL_BASE, Config
from bci_wheelchair_bringup.doctor.base import check_base
from bci_wheelchair_bringup.doctor.coverage import check_coverage
from bci_wheelchair_bringup.doctor.drive import check_off_floor, check_other_programs, measure_base
from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_bringup.doctor.floor_sensors import check_camera, check_cliff
from bci_wheelchair_bringup.doctor.headset import check_electrodes, check_headset, listen
from bci_wheelchair_bringup.doctor.models import RETRAIN, check_models, check_stop
from bci_wheelchair_bringup.doctor.ports import check_port
from bci_wheelchair_bringup.doctor.ros_install import check_ros
from bci_wheelchair_bringup.doctor.scanners import check_scanner, scanner_title
from bci_wheelchair_bringup.doctor.scheduling import check_priority
from bci_wheelchair_bringup.doctor.wheels import Ask
from bci_wheelchair_bringup.plan import add_models, is_real_base, plan, remappings
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

_MEND_CONFIG = "correct the config file or the flag"


def examine(
    read_config: Callable[[], Config],
    model_paths: Iterable[Path],
    listen_s: float,
    ask: Ask | None = None,
    *,
    is_on_floor: bool = False,
) -> Iterator[Finding]:
    """Yield each finding as it is made.

    Only with someone to `ask` are the wheels turned: to check their wiring, or with the chair on
    the floor, to measure how they answer.
    """
    yield (ros := check_ros())
    yield check_priority()
    try:
        config = read_config()
    except InputError as error:
        yield Finding("config", Verdict.FAIL, str(error), _MEND_CONFIG)
        return
    try:
        add_models(config, model_paths)
    except InputError as error:
        yield Finding("model", Verdict.FAIL, str(error), f"check the path, or {RETRAIN}")
    yield from _guarded("config", _check_config(config))

    source, base = config["acquisition"].get("source"), config["base"].get("base")
    headset_port = config["acquisition"].get(f"{source}.port", "")
    if source == "mindwave":
        headset_port = config.settings("acquisition", source).port
    base_port = config["base"].get(f"{base}.port", "")
    if headset_port and base_port and Path(headset_port).resolve() == Path(base_port).resolve():
        remedy = "give each its own lasting name from /dev/serial/by-id/"
        yield Finding("ports", Verdict.FAIL, f"headset and base are both on {base_port}", remedy)
        return
    yield from _examine_eeg(config, headset_port, listen_s)
    checked, reached = set(), base is not None
    for finding in _examine_base(config, base_port):
        checked.add(finding.check)
        reached &= finding.check != "base" or finding.verdict in (Verdict.OK, Verdict.WARN)
        yield finding
    if "geometry" in config["control"]:
        can_listen = ros.verdict is not Verdict.FAIL and is_real_base(config)
        yield from _guarded("geometry", _examine_sensors(config, checked, listen_s * can_listen))
    if ask and reached:
        turn_wheels = measure_base if is_on_floor else check_off_floor
        yield from _guarded("wheels", turn_wheels(config, ask), "run this again")
    elif ask:
        yield Finding("wheels", Verdict.FAIL, "they were not checked", "get a base to answer first")


def _guarded(
    check: str, findings: Iterator[Finding], remedy: str = _MEND_CONFIG
) -> Iterator[Finding]:
    try:
        yield from findings
    except InputError as error:
        yield Finding(check, Verdict.FAIL, str(error), remedy)


def _check_config(config: Config) -> Iterator[Finding]:
    """Make the plan that `drive` would, of as many nodes as the config says enough about."""
    chosen = {
        "acquisition": "source" in config["acquisition"],
        "decoder": config["decoder"].get("models") or config["decoder"].get("decoders"),
        "control": "base" in config["base"],
        "base": "base" in config["base"],
    }
    nodes = [name for name in chosen if chosen[name]]
    if nodes:
        plan(config, only=nodes)
        yield Finding("config", Verdict.OK, f"the settings of {', '.join(nodes)} are valid")
    else:
        yield Finding("config", Verdict.SKIP, "it names no headset, model or base")


def _examine_eeg(config: Config, port: str, listen_s: float) -> Iterator[Finding]:
    port_findings = list(check_port("headset", port)) if port else []
    yield from port_findings
    hearing = None
    if "source" not in config["acquisition"]:
        remedy = "add --config cyton, cyton_daisy, lsl or mindwave"
        yield Finding("headset", Verdict.SKIP, "none was chosen", remedy)
    elif any(finding.verdict is Verdict.FAIL for finding in port_findings):
        yield Finding("headset", Verdict.SKIP, "its port cannot be used")
    else:
        try:
            hearing = listen(config, listen_s)
            yield check_headset(hearing)
        except InputError as error:
            yield Finding("headset", Verdict.FAIL, str(error), _MEND_CONFIG)
    eeg = hearing.chunks[-1] if hearing and hearing.chunks else None
    try:
        fits = list(check_models(config, eeg))
    except InputError as error:
        fits = [(Finding("model", Verdict.FAIL, str(error), RETRAIN), [])]
    if hearing and eeg is not None:
        in_use = {name for _, channels in fits for name in channels}
        yield from check_electrodes(hearing, in_use or eeg.channels)
    yield from (finding for finding, _ in fits)
    if fits and is_real_base(config) and all(f.verdict is not Verdict.FAIL for f, _ in fits):
        yield from _guarded("stop", check_stop(config, eeg))


def _examine_sensors(config: Config, checked: set[str], listen_s: float) -> Iterator[Finding]:
    """Say what the geometry cannot see, and listen for the sensors that the base did not read."""
    geometry = load_geometry(config["control"]["geometry"])
    yield check_coverage(geometry)
    names = [name for name in geometry.lidars if scanner_title(name) not in checked]
    if names and listen_s:
        from bci_wheelchair_bringup.doctor.ros import listen_to_scanners

        odom_topic = remappings(config, "doctor").get(topics.ODOM, topics.ODOM)
        for name, heard in listen_to_scanners(names, listen_s, odom_topic).items():
            yield from check_scanner(name, geometry.lidars[name], geometry.body, heard)
    if listen_s and (geometry.depth_cameras or geometry.cliff_sensors):
        from bci_wheelchair_bringup.doctor.ros import listen_to_floor_sensors

        readings = listen_to_floor_sensors(geometry, listen_s)
        for name, camera in geometry.depth_cameras.items():
            yield from check_camera(name, camera, geometry.body, readings[topics.depth(name)])
        for name, sensor in geometry.cliff_sensors.items():
            yield check_cliff(name, sensor, geometry.body, readings[topics.cliff(name)])


def _examine_base(config: Config, port: str) -> Iterator[Finding]:
    port_findings = list(check_port("base", port)) if port else []
    yield from port_findings
    name = config["base"].get("base")
    if name is None:
        yield Finding("base", Verdict.SKIP, "none was chosen", "add --base, or its --config")
    elif name == EXTERNAL_BASE:
        yield from _guarded("base", check_other_programs(config))
    elif name == "gazebo":
        yield Finding("base", Verdict.SKIP, f"the {name} base is reached only by a running graph")
    elif any(finding.verdict is Verdict.FAIL for finding in port_findings):
        yield Finding("base", Verdict.SKIP, "its port cannot be used")
    else:
        yield from _guarded("base", chain(check_base(config), check_other_programs(config)))
