"""The checks of a drive that need more than a handshake: other programs, and moving wheels."""

import importlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing
from typing import Any

from bci_wheelchair_bringup.config import EXTERNAL_BASE, Config
from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_bringup.doctor.response import measure_response
from bci_wheelchair_bringup.doctor.wheels import YES_OR_NO, Ask, check_wheels
from bci_wheelchair_bringup.plan import has_encoders, is_real_base, remappings
from bci_wheelchair_bringup.starter import require_ros
from bci_wheelchair_control.bases import BASES
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_interfaces import topics

_WITHOUT_WATCHDOG = ("epuck2",)


def check_other_programs(config: Config) -> Iterator[Finding]:
    """Report on an external base, and on odometry that does not come from the base node."""
    external = config["base"].get("base") == EXTERNAL_BASE
    if external or not has_encoders(config):
        with _join_graph(config) as node:
            if external:
                yield from node.check_cmd_vel()
            yield node.check_odometry(config.settings("control").safety.sensor_timeout_s)


def check_off_floor(config: Config, ask: Ask) -> Iterator[Finding]:
    """Open the base, and turn its wheels while a person watches."""
    name, geometry = config["base"]["base"], load_geometry(config.settings("control").geometry)
    if not is_real_base(config):
        yield Finding("wheels", Verdict.SKIP, f"the {name} base is simulated")
    elif name == EXTERNAL_BASE:
        counted = ask("Is its odometry made from the wheels' encoders?", YES_OR_NO) == "yes"
        with _join_graph(config) as node, closing(node.as_base(geometry.body)) as base:
            yield from check_wheels(base, geometry.body, ask, has_encoders=counted)
    else:
        with closing(BASES[name].open(config.settings("base", name), geometry)) as base:
            yield from check_wheels(
                base,
                geometry.body,
                ask,
                has_encoders=has_encoders(config),
                has_watchdog=name not in _WITHOUT_WATCHDOG,
            )


def measure_base(config: Config, ask: Ask) -> Iterator[Finding]:
    """Open the base, and roll the chair a little each way while a carer stands by."""
    name, control = config["base"]["base"], config.settings("control")
    geometry = load_geometry(control.geometry)
    if not is_real_base(config) and name != "sim":
        yield Finding("base delay", Verdict.SKIP, f"the {name} base is simulated")
        return
    with ExitStack() as stack:
        if name == EXTERNAL_BASE:
            base = stack.enter_context(_join_graph(config)).as_base(geometry.body)
        else:
            base = BASES[name].open(config.settings("base", name), geometry)
        stack.callback(base.close)
        if not has_encoders(config):
            base = stack.enter_context(_join_graph(config)).with_odometry(base, geometry.body)
        yield from measure_response(base, geometry.body, control.safety, ask)


def _join_graph(config: Config) -> AbstractContextManager[Any]:
    require_ros()
    names = remappings(config, "control")
    return importlib.import_module(f"{__package__}.node").neighbours(
        names.get(topics.CMD_VEL, topics.CMD_VEL),
        names.get(topics.ODOM, topics.ODOM),
        stamped=config.settings("control").cmd_vel_stamped,
    )
