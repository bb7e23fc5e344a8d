"""The control node's end of its links to the navigation node, and the menu's topics."""

import dataclasses
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import yaml
from geometry_msgs.msg import TwistStamped
from std_msgs.msg import String

from bci_wheelchair_control.driving.navigated import NavigatedDriver
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.menu import Menu, MenuView
from bci_wheelchair_control.messages.orders import Progress
from bci_wheelchair_control.messages.places import PlacesState
from bci_wheelchair_control.perception.ros import arrival
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces import environment, topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.ros import qos
from bci_wheelchair_interfaces.ros.node import ChairNode

MENU_PERIOD_S = 0.05


class NavigationLink:
    """Carries orders out, and velocities and progress back. `on_news` is called on a change."""

    def __init__(
        self,
        node: ChairNode,
        driver: NavigatedDriver,
        settings: ControlSettings,
        on_news: Callable[[], None],
    ) -> None:
        self._node, self._driver, self._on_news = node, driver, on_news
        self._report = ""
        self._orders = node.create_publisher(String, topics.ORDER, qos.STREAM)
        proposals = topics.proposals(nav2=settings.nav2)
        node.create_subscription(TwistStamped, proposals, self._on_velocity, qos.SENSOR)
        node.create_subscription(String, topics.PROGRESS, self._on_progress, qos.LATEST)
        starts = settings.starts_navigation and not settings.nav2  # that needs a map
        self._child = _start_navigation(node, settings) if starts else None

    def send_orders(self) -> None:
        """Publish whatever the driver has to say."""
        for order in self._driver.take_orders(time.monotonic()):
            self._orders.publish(String(data=order.to_json()))

    def close(self) -> None:
        """End the navigation node, if it was started from here."""
        if self._child:
            self._child.terminate()

    def _on_velocity(self, message: TwistStamped, info: Mapping[str, Any]) -> None:
        self._driver.publishers.note_sequence(info.get("publication_sequence_number"))
        velocity = Velocity(message.twist.linear.x, message.twist.angular.z)
        self._driver.on_velocity(velocity, *arrival(self._node, message))

    def _on_progress(self, message: String) -> None:
        try:
            self._driver.on_progress(Progress.from_json(message.data), time.monotonic())
        except InputError:
            return  # as good as silence, which stops the chair
        if message.data != self._report:
            self._report = message.data
            self._on_news()


class MenuLink:
    """Feeds the menu its places, and publishes what it shows and which route it is asking about."""

    def __init__(self, node: ChairNode, menu: Menu) -> None:
        self._menu = menu
        self._shown = MenuView()
        self._views = node.create_publisher(String, topics.MENU, qos.STATE)
        self._views.publish(String(data=self._shown.to_json()))
        self._previews = node.create_publisher(String, topics.PREVIEW_PLACE, qos.STREAM)
        node.create_subscription(String, topics.PLACES, self._on_places, qos.STATE)
        node.every(MENU_PERIOD_S, self._publish)

    def _on_places(self, message: String) -> None:
        with suppress(InputError):  # the menu keeps the places that it had
            self._menu.on_places(PlacesState.from_json(message.data), time.monotonic())

    def _publish(self) -> None:
        before, self._shown = self._shown, self._menu.view()
        if self._shown != before:
            self._views.publish(String(data=self._shown.to_json()))
        if self._shown.place != before.place:
            self._previews.publish(String(data=self._shown.place))


def _start_navigation(node: ChairNode, settings: ControlSettings) -> subprocess.Popen[bytes]:
    """Start the planner for a control node that was run by itself, with the same remappings."""
    values = {f"safety.{name}": v for name, v in dataclasses.asdict(settings.safety).items()}
    values |= {
        "geometry": settings.geometry,
        "use_sim_time": node.get_parameter("use_sim_time").value,
    }
    arguments = ["--ros-args", "-r", f"__ns:={node.get_namespace()}"]
    for name, value in values.items():
        text = yaml.safe_dump(
            value, default_style='"' if isinstance(value, str) else None, width=1e6
        )
        arguments += ["-p", f"{name}:={text.splitlines()[0]}"]
    for flag, rule in zip(sys.argv, sys.argv[1:], strict=False):
        if flag in ("-r", "--remap") and not rule.startswith("__"):
            arguments += [flag, rule]
    command = [sys.executable, "-m", "bci_wheelchair_control.navigation.node", *arguments]
    return subprocess.Popen(command, preexec_fn=environment.end_with_parent)
