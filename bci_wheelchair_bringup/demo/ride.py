"""A simulated rider on the live graph, for `demo` and `simulate --live`."""

import dataclasses
from pathlib import Path
from typing import Any

from bci_wheelchair_bringup.cli import output
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import is_real_base, plan
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_simulation.accidents import count_mishaps
from bci_wheelchair_simulation.runs.picture import Ride, draw_paths
from bci_wheelchair_simulation.settings import WorldSettings


def seat_rider(config: Config, paradigm: str) -> None:
    """Give the rider node the base's world, and what a rider knows of their chair."""
    control, world = config.settings("control"), config.settings("base", "sim")
    config.default(
        "rider",
        {
            **{key.name: getattr(world, key.name) for key in dataclasses.fields(WorldSettings)},
            "geometry": control.geometry,
            "paradigm": paradigm,
            "turn_deg": control.motion.turn_deg,
            "assisted": control.assist,
            "knows_true_pose": not is_real_base(config),
        },
    )


def ride_live(
    config: Config, picture: Path, title: str, *, namespace: str = "/"
) -> tuple[dict[str, Any], str, str]:
    """Run the graph until the rider has finished, and draw the path.

    Returns:
        The figures for JSON, the rider's outcome or `interrupted`, and a sentence about it all.
    """
    from bci_wheelchair_bringup.cli.live_view import live_view
    from bci_wheelchair_bringup.monitor_node import run_graph

    room = config.settings("rider").load()
    nodes = plan(config, namespace=namespace, wait_for=["monitor"])
    with live_view() as view:
        result = run_graph(nodes, view.show)
    rider, control = result.statuses.get("rider"), result.statuses.get("control")
    outcome = rider.values.get("outcome", "") if rider else ""
    rides = [Ride(room, result.path, outcome == "arrived")]
    drawn = result.path and output.try_to(lambda: draw_paths(picture, rides, title))
    collisions = result.collisions
    if collisions is None and result.poses:  # Gazebo and Webots count none themselves
        body = load_geometry(config["control"]["geometry"]).body
        collisions = count_mishaps(body, room, result.poses)
    summary = {
        "reached_goal": outcome == "arrived",
        "collisions": collisions,
        "seconds": round(result.seconds, 1),
        "commands": len(result.commands),
        "distance_m": round(result.distance_m, 2),
        "reason": control.message if control else None,
        "picture": str(picture) if drawn else None,
    }
    words = (
        f"{rider.message if rider and outcome else 'Interrupted'}: "
        f"{summary['distance_m']} m in {summary['seconds']} s, "
        f"{summary['commands']} commands, {collisions or 0} collisions."
    )
    words += f"\nThe path is drawn in {picture}." if drawn else ""
    return summary, "interrupted" if result.interrupted else outcome, words
