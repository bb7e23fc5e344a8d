"""Publishes the map, the places, the pose and the route, and takes a carer's edits."""

import dataclasses
import math
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import String

from bci_wheelchair_control.core import frames
from bci_wheelchair_control.core.poses import map_pose
from bci_wheelchair_control.messages.places import Answer, Edit, PlacesState
from bci_wheelchair_control.navigation.maps import OCCUPIED
from bci_wheelchair_control.navigation.ros import conversions
from bci_wheelchair_control.navigation.routing.place_navigator import PlaceNavigator
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.arrays import Booleans
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode

POSE_PERIOD_S = 0.2
ROUTE_POSES = 100


class PlacesTopics:
    """Call `publish` after every cycle: it sends only what has changed.

    Args:
        node: The navigation node.
        trips: Its navigator's behaviour on the map.
        localizes: False if AMCL takes `initialpose` and publishes `amcl_pose`.
    """

    def __init__(self, node: ChairNode, trips: PlaceNavigator, *, localizes: bool) -> None:
        self._node, self._trips = node, trips
        self._places = node.create_publisher(String, topics.PLACES, qos.STATE)
        self._route = node.create_publisher(Path, topics.ROUTE, qos.STATE)
        self._mask = node.create_publisher(OccupancyGrid, topics.KEEP_OUT_MASK, qos.STATE)
        grid = conversions.grid_message(self._header(), trips.global_planner.site.floor)
        node.create_publisher(OccupancyGrid, topics.MAP, qos.STATE).publish(grid)
        self._state: PlacesState | None = None
        self._keep_out: Booleans | None = None
        self._shown: tuple[float, ...] | None = None
        node.create_subscription(String, topics.MAP_EDIT, self._on_edit, qos.STREAM)
        if localizes:
            estimate = PoseWithCovarianceStamped
            self._pose = node.create_publisher(estimate, topics.MAP_POSE, qos.STATE)
            node.create_subscription(estimate, topics.INITIAL_POSE, self._on_start, qos.SENSOR)
            node.every(POSE_PERIOD_S, self._publish_pose)

    def publish(self) -> None:
        """Send the mask, the route and the state, if they are new."""
        site, state, route = self._trips.global_planner.site, self._trips.state(), self._trips.route
        if site.keep_out is not self._keep_out:
            self._keep_out = site.keep_out
            mask = dataclasses.replace(site.floor, cells=site.keep_out * np.int8(OCCUPIED))
            self._mask.publish(conversions.grid_message(self._header(), mask))
        shown = (*route[-1:].ravel(), math.ceil(2 * state.remaining_m))
        if shown != self._shown:
            self._shown = shown
            self._route.publish(conversions.path_message(self._header(), route, ROUTE_POSES))
        if state != self._state:
            self._state = state
            self._places.publish(String(data=state.to_json()))

    def _publish_pose(self) -> None:
        if pose := self._trips.pose:
            covariance = self._trips.localizer.covariance
            self._pose.publish(conversions.estimate_message(self._header(), pose, covariance))

    def _on_start(self, message: PoseWithCovarianceStamped) -> None:
        try:
            self._trips.set_pose(map_pose(message.header, message.pose.pose))
        except InputError as error:
            self._node.get_logger().warning(f"{topics.INITIAL_POSE} is ignored: {error}")

    def _on_edit(self, message: String) -> None:
        try:
            self._trips.edit(Edit.from_json(message.data))
        except InputError as error:
            self._trips.global_planner.answer = Answer("", False, f"Not done: {error}")
        self.publish()

    def _header(self) -> Any:
        return messages.header(self._node.now_s(), frames.ROOM)
