"""Nav2's parameters for a chair: `python -m bci_wheelchair_bringup.nav2 GEOMETRY` prints them.

Every name was looked up in the source of Nav2's jazzy and kilted branches. Nav2 was not run.
"""

import argparse
import json
import math
import sys
from typing import Any

import yaml

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.core.plane import turning_radius_m
from bci_wheelchair_control.geometry import Geometry, load_geometry
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

SERVERS = {
    "amcl": "nav2_amcl",
    "costmap_filter_info_server": "nav2_map_server",
    "controller_server": "nav2_controller",
    "planner_server": "nav2_planner",
    "bt_navigator": "nav2_bt_navigator",
}
"""Executables and their packages, in starting order. The navigation node serves map and mask.

Nav2's collision monitor and docking server are left out, since they publish on `cmd_vel`. So are
its recoveries, which spin and reverse the chair when the rider has asked for neither.
"""

_TREES = "$(find-pkg-share nav2_bt_navigator)/behavior_trees"
_LATTICES = "$(find-pkg-share nav2_smac_planner)/sample_primitives/5cm_resolution"
_FILTER_INFO = "costmap_filter_info"
_LATTICE_CELL_M = 0.05


def nav2_parameters(
    geometry: Geometry, settings: ControlSettings, namespace: str = "/"
) -> dict[str, Any]:
    """Return the content of a parameter file, whose `$(...)` a launch file fills in.

    Args:
        geometry: The chair. AMCL uses its first lidar, and the costmaps use them all.
        settings: The control node's, for the speeds and the margin.
        namespace: That of the chair's nodes, and so of Nav2's.
    """
    if not geometry.lidars:
        raise InputError("Nav2 needs a geometry with a lidar")
    # Jazzy's costmaps would look for a relative topic in their own namespace.
    prefix = f"/{namespace.strip('/')}/".replace("//", "/")
    name, lidar = next(iter(geometry.lidars.items()))
    local = {"global_frame": frames.ODOM, "rolling_window": True, "width": 5, "height": 5}
    nodes = {
        "amcl": {
            "base_frame_id": frames.BASE,
            "odom_frame_id": frames.ODOM,
            "global_frame_id": frames.ROOM,
            "scan_topic": topics.scan(name),
            "laser_min_range": lidar.min_range_m,
            "laser_max_range": lidar.max_range_m,
            "robot_model_type": "nav2_amcl::DifferentialMotionModel",
            "update_min_d": 0.1,
            "update_min_a": 0.1,
        },
        "costmap_filter_info_server": {
            "type": 0,
            "filter_info_topic": prefix + _FILTER_INFO,
            "mask_topic": prefix + topics.KEEP_OUT_MASK,
        },
        "controller_server": _controller(settings),
        "planner_server": {
            "planner_plugins": ["GridBased"],
            "GridBased": {
                "plugin": "nav2_smac_planner::SmacPlannerLattice",
                "lattice_filepath": f"{_LATTICES}/0.5m_turning_radius/diff/output.json",
                "allow_unknown": False,
                "allow_reverse_expansion": True,
                "tolerance": 0.1,
            },
        },
        "bt_navigator": {
            "global_frame": frames.ROOM,
            "robot_base_frame": frames.BASE,
            "odom_topic": topics.ODOM,
            "navigators": ["navigate_to_pose"],
            "navigate_to_pose": {"plugin": "nav2_bt_navigator::NavigateToPoseNavigator"},
            "default_nav_to_pose_bt_xml": f"{_TREES}/navigate_w_replanning_time.xml",
        },
        "local_costmap/local_costmap": _costmap(geometry, settings, prefix, [], local),
        "global_costmap/global_costmap": _costmap(
            geometry,
            settings,
            prefix,
            ["static_layer"],
            {
                "global_frame": frames.ROOM,
                "track_unknown_space": True,
                "static_layer": {
                    "plugin": "nav2_costmap_2d::StaticLayer",
                    "map_topic": prefix + topics.MAP,
                    "map_subscribe_transient_local": True,
                },
            },
        ),
        "lifecycle_manager": {"autostart": True, "node_names": list(SERVERS)},
    }
    return {prefix + node: {"ros__parameters": values} for node, values in nodes.items()}


def _controller(settings: ControlSettings) -> dict[str, Any]:
    limits, cruise_m_s = settings.safety, settings.motion.cruise_speed_m_s
    critics = ["Constraint", "Cost", "Goal", "GoalAngle", "PathAlign", "PathFollow", "PathAngle"]
    return {
        "enable_stamped_cmd_vel": True,  # the default on Kilted, but not on Jazzy
        "controller_frequency": 20.0,
        "odom_topic": topics.ODOM,
        "failure_tolerance": 5.0,
        "progress_checker_plugins": ["progress_checker"],
        "progress_checker": {
            "plugin": "nav2_controller::PoseProgressChecker",
            "required_movement_radius": 0.2,
            "movement_time_allowance": 15.0,
        },
        "goal_checker_plugins": ["goal_checker"],
        "goal_checker": {
            "plugin": "nav2_controller::SimpleGoalChecker",
            "xy_goal_tolerance": 0.15,
            "yaw_goal_tolerance": round(math.radians(8), 3),
        },
        "controller_plugins": ["FollowPath"],
        "FollowPath": {
            "plugin": "nav2_mppi_controller::MPPIController",
            "motion_model": "DiffDrive",
            "vx_max": cruise_m_s,
            "vx_min": -cruise_m_s / 2,
            "wz_max": limits.max_turn_rad_s,
            "ax_max": limits.acceleration_m_s2,
            "ax_min": -limits.braking_m_s2,
            "az_max": limits.turn_acceleration_rad_s2,
            "critics": [f"{critic}Critic" for critic in critics],
            "CostCritic": {"consider_footprint": True},
        },
    }


def _costmap(
    geometry: Geometry,
    settings: ControlSettings,
    prefix: str,
    first_layers: list[str],
    own: dict[str, Any],
) -> dict[str, Any]:
    body, half_m = geometry.body, geometry.body.width_m / 2
    corners = [(body.front_m, half_m), (body.front_m, -half_m)]
    corners += [(-body.rear_m, -half_m), (-body.rear_m, half_m)]
    sources = {
        name: {
            "topic": prefix + topics.scan(name),
            "data_type": "LaserScan",
            "marking": True,
            "clearing": True,
            "max_obstacle_height": 2.0,  # the default of 0 would drop every point
            "obstacle_min_range": lidar.min_range_m,
            "obstacle_max_range": min(lidar.max_range_m, 4.0),
            "raytrace_max_range": min(lidar.max_range_m, 5.0),
        }
        for name, lidar in geometry.lidars.items()
    }
    return {
        **own,
        "robot_base_frame": frames.BASE,
        "resolution": _LATTICE_CELL_M,
        "footprint": json.dumps(corners),
        "footprint_padding": settings.safety.margin_m,
        "plugins": [*first_layers, "obstacle_layer", "inflation_layer"],
        "obstacle_layer": {
            "plugin": "nav2_costmap_2d::ObstacleLayer",
            "observation_sources": " ".join(sources),
            **sources,
        },
        "inflation_layer": {
            "plugin": "nav2_costmap_2d::InflationLayer",
            "inflation_radius": round(1.3 * turning_radius_m(body), 3),
            "cost_scaling_factor": 5.0,
        },
        "filters": ["keepout_filter"],
        "keepout_filter": {
            "plugin": "nav2_costmap_2d::KeepoutFilter",
            "filter_info_topic": prefix + _FILTER_INFO,
        },
    }


def main() -> int:
    """Print the parameters for a geometry, with the default speeds."""
    parser = argparse.ArgumentParser(description="Print Nav2's parameters for a chair.")
    parser.add_argument("geometry", help="a geometry file, by name or path")
    parser.add_argument("--namespace", default="/")
    args = parser.parse_args()
    try:
        settings = ControlSettings(geometry=args.geometry)
        content = nav2_parameters(load_geometry(args.geometry), settings, args.namespace)
    except InputError as error:
        sys.stderr.write(f"error: {error}\n")
        return 2
    sys.stdout.write(yaml.safe_dump(content, sort_keys=False))
    return 0


if __name__ == "__main__":
    sys.exit(main())
