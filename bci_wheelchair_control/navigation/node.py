"""The navigation node: orders and sensors in; `cmd_vel_nav`, the ways and the plan out."""

import sys
from concurrent.futures import ThreadPoolExecutor

from nav_msgs.msg import Path

from bci_wheelchair_control.core.store import Store, lasting_folder
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.messages.orders import WAY_COMMANDS
from bci_wheelchair_control.navigation.local import paths
from bci_wheelchair_control.navigation.local.search import compile_now
from bci_wheelchair_control.navigation.localization import localizer
from bci_wheelchair_control.navigation.ros.conversions import path_message
from bci_wheelchair_control.navigation.ros.nav2 import Nav2PathFollower, amcl_pose
from bci_wheelchair_control.navigation.ros.places import PlacesTopics
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.navigation.settings import NavigationSettings
from bci_wheelchair_control.ros.bus import RosBus
from bci_wheelchair_control.wiring import assemble
from bci_wheelchair_interfaces import priority, topics
from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import ChairNode, run_node
from bci_wheelchair_interfaces.status import Level, Status

VIEW_PERIOD_S = 0.2
SHOWN_POSES = 24
"""Enough to draw a way smoothly. Building a message costs more than planning it."""


class NavigationNode(ChairNode):
    """Adds to the navigation loop what people see of it, and Nav2."""

    def __init__(self) -> None:
        super().__init__("navigation")
        settings = self.declare_settings(NavigationSettings)
        site = Site.load(settings.map, settings.places, settings.keep_out) if settings.map else None
        compile_now()
        self._worker, bus = ThreadPoolExecutor(1), RosBus(self, load_geometry(settings.geometry))
        lasting = lasting_folder(self.get_namespace()) if settings.real_base else None
        kept = Store(settings.run_folder, lasting)
        _, loop = assemble(bus, kept, navigation=settings, site=site, worker=self._worker)
        assert loop
        self._loop, self._navigator = loop, loop.navigator
        bus.follow_scanners(loop.navigator.costmap)
        if places := loop.navigator.places:
            if settings.nav2:
                places.localizer = amcl_pose(self, loop.navigator.costmap)
                places.follower = Nav2PathFollower(self)
            else:
                localizer.compile_now()
            loop.on_news = PlacesTopics(self, places, localizes=not settings.nav2).publish
        self._plan = self.create_publisher(Path, topics.PLAN, qos.LATEST)
        self._ways = {
            command: self.create_publisher(Path, topics.way(command.value), qos.LATEST)
            for command in WAY_COMMANDS
        }
        self.every(VIEW_PERIOD_S, self._show)

    def status(self) -> Status:
        progress = self._loop.progress
        if not progress.is_ready:
            return Status(Level.WARN, "Waiting for the control node and the first scans")
        if progress.trouble:
            return Status(Level.WARN, progress.trouble.text)
        return Status(Level.OK, "Planning")

    def close(self) -> None:
        if self._navigator.places:
            self._navigator.places.halt()
        self._worker.shutdown(cancel_futures=True)

    def _show(self) -> None:
        self._loop.on_news()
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
