"""The navigator on a bus: orders and sensors in, and a velocity and progress out."""

import functools
from collections.abc import Callable
from concurrent.futures import Executor

from bci_wheelchair_control.core.bus import Bus
from bci_wheelchair_control.core.store import Store
from bci_wheelchair_control.geometry import Pose, load_geometry
from bci_wheelchair_control.messages.orders import Order, Progress
from bci_wheelchair_control.navigation.localization.last_pose import SAVE_PERIOD_S, LastPose
from bci_wheelchair_control.navigation.localization.localizer import Localizer
from bci_wheelchair_control.navigation.navigator import CYCLE_S, Navigator
from bci_wheelchair_control.navigation.places import find_place
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.navigation.settings import NavigationSettings
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.errors import InputError

REPORT_PERIOD_S = 0.2
_START_FOUND = "start_found"


class NavigationLoop:
    """Proposes a velocity in every cycle, zero included, so that its silence means trouble."""

    def __init__(
        self,
        bus: Bus,
        kept: Store,
        settings: NavigationSettings,
        site: Site | None,
        worker: Executor | None,
    ) -> None:
        geometry = load_geometry(settings.geometry)
        if not geometry.lidars:
            raise InputError("navigation needs a lidar, and the geometry has none")
        start = _start(site, settings.start, kept) if site and settings.start else None
        self.navigator = navigator = Navigator(geometry, settings.safety, site, worker, start)
        self.progress = Progress()
        self.on_news: Callable[[], None] = lambda: None
        self._bus, costmap = bus, navigator.costmap
        self._propose = bus.publisher(topics.proposals(nav2=settings.nav2))
        self._report = bus.publisher(topics.PROGRESS)
        bus.subscribe(topics.ODOM, costmap.on_odometry)
        for name in costmap.sonars.lone:
            bus.subscribe(topics.sonar(name), functools.partial(costmap.on_range, name))
        for name in geometry.lidars:
            bus.subscribe(topics.scan(name), functools.partial(navigator.on_scan, name))
        for name in geometry.depth_cameras:
            bus.subscribe(topics.depth(name), functools.partial(navigator.on_depth, name))
        for name in geometry.cliff_sensors:
            bus.subscribe(topics.cliff(name), functools.partial(costmap.on_cliff, name))
        bus.subscribe(topics.ORDER, self._on_order)
        if places := navigator.places:
            bus.subscribe(topics.PREVIEW_PLACE, lambda name, *_: places.preview(name))
            last = LastPose(kept, worker)
            if last.pose and isinstance(places.localizer, Localizer):
                places.localizer.hint(last.pose)
            bus.every(SAVE_PERIOD_S, lambda: last.save(places.pose))
        bus.every(CYCLE_S, self._cycle)
        bus.every(REPORT_PERIOD_S, lambda: self._report(self.progress))

    def _on_order(self, order: Order | None, now_s: float, _age_s: float) -> None:
        order = order or Order(-1)
        self.navigator.on_order(order, now_s)
        if order.number != self.progress.number:
            self._cycle()

    def _cycle(self) -> None:
        self._propose(self.navigator.step(self._bus.now_s()))
        before, self.progress = self.progress, self.navigator.progress
        if self.progress != before:
            self.on_news()
            self._report(self.progress)


def _start(site: Site, name: str, kept: Store) -> Pose | None:
    """Return the place of the start. A carer may have removed it before a restart."""
    start = site.places.get(name) if kept.get(_START_FOUND) else find_place(site.places, name)
    kept.set(_START_FOUND, True)
    return start
