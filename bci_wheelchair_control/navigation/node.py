"""The navigation node: orders and sensors in; `cmd_vel_nav`, the ways and the plan out."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Path
from std_msgs.msg import String

from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.messages.orders import WAY_COMMANDS, Order, Progress
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.search import compile_now
from bci_wheelchair_control.navigation.localization import localizer
from bci_wheelchair_control.navigation.navigator import CYCLE_S, Navigator
from bci_wheelchair_control.navigation.places import find_place
from bci_wheelchair_control.navigation.ros.conversions import path_message
from bci_wheelchair_control.navigation.ros.nav2 import Nav2PathFollower, amcl_pose
from bci_wheelchair_control.navigation.ros.places import PlacesTopics
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.navigation.settings import NavigationSettings
from bci_wheelchair_control.perception.ros import listen_to_sensors
from bci_wheelchair_interfaces import priority, topics
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode, run_node
from bci_wheelchair_interfaces.status import Level, Status

VIEW_PERIOD_S = 0.2
SHOWN_POSES = 24
"""Enough to draw a way smoothly. Building a message costs more than planning it."""


class NavigationNode(ChairNode):
    """Proposes a velocity in every cycle, zero included, so that its silence means trouble."""

    def __init__(self) -> None:
        super().__init__("navigation")
        settings = self.declare_settings(NavigationSettings)
        geometry = load_geometry(settings.geometry)
        if not geometry.lidars:
            raise InputError("navigation needs a lidar, and the geometry has none")
        site = Site.load(settings.map, settings.places, settings.keep_out) if settings.map else None
        compile_now()
        self._worker = ThreadPoolExecutor(1)
        self._navigator = navigator = Navigator(geometry, settings.safety, site, self._worker)
        self._places = self._serve_places(settings)
        self._progress = Progress()
        self._message = TwistStamped(header=messages.header(0.0, "base_link"))
        proposals = topics.proposals(nav2=settings.nav2)
        self._velocities = self.create_publisher(TwistStamped, proposals, qos.LATEST)
        self._reports = self.create_publisher(String, topics.PROGRESS, qos.LATEST)
        self._plan = self.create_publisher(Path, topics.PLAN, qos.LATEST)
        self._ways = {
            command: self.create_publisher(Path, topics.way(command.value), qos.LATEST)
            for command in WAY_COMMANDS
        }
        costmap = navigator.costmap
        listen_to_sensors(self, costmap, navigator.on_scan, costmap.on_range, costmap.sonars.lone)
        self.create_subscription(String, topics.ORDER, self._on_order, qos.STREAM)
        self.every(CYCLE_S, self._cycle)
        self.every(VIEW_PERIOD_S, self._show)

    def status(self) -> Status:
        if not self._progress.is_ready:
            return Status(Level.WARN, "Waiting for the control node and the first scans")
        if self._navigator.places and (lost := self._navigator.places.localizer.lost):
            return Status(Level.WARN, f"{lost}, so places and keep-out zones are off")
        return Status(Level.OK, "Planning")

    def close(self) -> None:
        if self._navigator.places:
            self._navigator.places.halt()
        self._worker.shutdown(cancel_futures=True)

    def _serve_places(self, settings: NavigationSettings) -> PlacesTopics | None:
        trips = self._navigator.places
        if not trips:
            return None
        if settings.nav2:
            trips.localizer = amcl_pose(self, self._navigator.costmap)
            trips.follower = Nav2PathFollower(self)
        else:
            localizer.compile_now()
        if settings.start:
            trips.set_pose(find_place(trips.global_planner.site.places, settings.start))
        return PlacesTopics(self, trips, localizes=not settings.nav2)

    def _on_order(self, message: String) -> None:
        try:
            order = Order.from_json(message.data)
        except InputError:
            order = Order(-1)
        self._navigator.on_order(order, time.monotonic())
        if order.number != self._progress.number:
            self._cycle()

    def _cycle(self) -> None:
        stamped, began_s = self._message, self.now_s()
        velocity = self._navigator.step(time.monotonic())
        stamped.header.stamp = messages.to_stamp(began_s)
        stamped.twist.linear.x, stamped.twist.angular.z = map(float, velocity)
        self._velocities.publish(stamped)
        before, self._progress = self._progress, self._navigator.progress
        if self._progress != before:
            if self._places:  # first, so that the menu knows how a trip ended when it opens
                self._places.publish()
            self._reports.publish(String(data=self._progress.to_json()))

    def _show(self) -> None:
        self._reports.publish(String(data=self._progress.to_json()))
        if self._places:
            self._places.publish()
        view = self._navigator.view()
        shown = [
            (publisher, view.ways.get(c, paths.NO_PATH)) for c, publisher in self._ways.items()
        ]
        for publisher, path in [*shown, (self._plan, view.plan)]:
            if publisher.get_subscription_count():
                publisher.publish(self._path_message(path))

    def _path_message(self, path: Floats) -> Path:
        return path_message(messages.header(self.now_s(), "base_link"), path, SHOWN_POSES)


def main() -> int:
    """Run the navigation node."""
    return run_node(NavigationNode, priority.PLANNING)


if __name__ == "__main__":
    sys.exit(main())
