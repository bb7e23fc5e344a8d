"""A simulated chair that has a map of a flat."""

import math

import numpy as np

from bci_wheelchair_control.core.plane import position, relative
from bci_wheelchair_control.messages.places import Trip
from bci_wheelchair_control.navigation.maps import save_map
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_simulation.runs.chair import SimulatedChair
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.person import Person
from support.chair import Drive
from support.floors import PLACES, flat

STAIRS = ((3.0, 0.0), (3.6, 0.0), (3.6, 3.0), (3.0, 3.0))


class Ride(Drive):
    """The chair has the bare flat as its map, and stands at the bed in one with these boxes."""

    def __init__(self, folder, *boxes, is_told=True, mapped=(), zones=(), world=(), **control):
        save_map(folder / "world.yaml", flat(*boxes))
        world = SimulatorSettings(map=str(folder / "world.yaml"), start="1.5,1.5,0", **dict(world))
        control = ControlSettings(**{"geometry": "wheelchair_lidar", "real_base": False, **control})
        site = Site(flat(*mapped), PLACES)
        for name, corners in dict(zones).items():
            site.add_zone(name, corners)
        SimulatedChair.__init__(self, control, world, site, "bed" if is_told else "")
        self.truth, self.trips = self.base.simulator, set()
        if is_told is None:  # nor can it find out
            self.places.localizer.update = lambda *_: None
        assert self.run(5, lambda: self.navigator.progress.is_ready)
        self.run(0.3)

    @property
    def places(self):
        return self.navigator.places

    @property
    def corners(self):
        """Of the body, where it truly is."""
        own = np.array([0.55 + 0.325j, 0.55 - 0.325j, -0.55 + 0.325j, -0.55 - 0.325j])
        return position(self.pose) + own * np.exp(1j * self.pose.yaw_rad)

    def moves(self, duration_s=1.0):
        return self.run(duration_s, lambda: any(self.velocity))

    def push_stick(self, forward, duration_s):
        for step in range(round(duration_s * 20)):
            self.network.send("joy", ([0.0, forward * (step > 1)], [0, 0, 0, 0, 1]))
            self.run(0.05)

    def tick(self):
        super().tick()
        self.trips.add(self.places.state().trip)

    def go(self, place="sofa"):
        self.network.send("goal_place" if isinstance(place, str) else "goal_pose", place)
        self.run(0.2)
        return self

    def finish(self):
        self.run_until_stopped(120)
        assert not self.truth.collisions
        return self.places.state().trip

    def assert_arrives(self, goal=PLACES["sofa"]):
        assert self.finish() is Trip.ARRIVED, self.output
        off = relative(self.pose, goal)
        assert abs(position(off)) < 0.3
        assert abs(off.yaw_rad) < math.radians(15)

    def walk(self, start, end):
        self.truth.people[:] = [Person((start, end), np.random.default_rng(0), stays=True)]
