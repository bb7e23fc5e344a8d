"""Places through real nodes, with the test as the decoder, the carer and Nav2."""

import math
from contextlib import contextmanager

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from sensor_msgs.msg import Joy
from std_msgs.msg import String

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_bringup.starter import Graph
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Answer, Edit, PlacesState, Trip
from bci_wheelchair_control.navigation.maps import save_map
from bci_wheelchair_control.navigation.places import load_places, save_places
from bci_wheelchair_control.navigation.ros import conversions
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros import messages, qos
from support import floors
from support.live_chair import Watcher
from support.nav2 import Nav2

pytestmark = pytest.mark.graph

DESK = Pose(3.0, 1.5, 0.0)


class Chair(Watcher):
    def __init__(self, probe):
        super().__init__(probe)
        self._states = probe.collect(String, topics.PLACES, qos.STATE)
        self._intents = probe.create_publisher(Joy, topics.INTENT, qos.STREAM)
        probe.create_timer(0.1, self.say)

    @property
    def state(self):
        return PlacesState.from_json(self._states[-1].data) if self._states else PlacesState()

    def header(self):
        return messages.header(self.probe.now_s(), "map")

    def say(self, stop=0):
        header = messages.header(self.probe.now_s(), "")
        self._intents.publish(Joy(header=header, buttons=[stop, 0, 0, 0, 0]))

    def send(self, topic, make):
        publisher = self.probe.create_publisher(type(make()), topic, qos.LATEST)
        self.probe.wait_for(publisher.get_subscription_count, f"a listener on {topic}")
        self.probe.watch(0.2)
        publisher.publish(make())

    def wait_for(self, trip):
        self.probe.wait_for(lambda: self.state.trip is trip, f"the trip to be {trip}")


@contextmanager
def running(probe, folder, **settings):
    save_map(folder / "flat.yaml", floors.flat())
    save_places(folder / "flat.places.yaml", {**floors.PLACES, "desk": DESK})
    config = Config(["sim"])
    usual = {"map": str(folder / "flat.yaml"), "sim.start": "1.5,1.5,0"}
    for name, value in {**usual, **settings}.items():
        config.set(name, value)
    with Graph(plan(config, only=["control", "base"])):
        chair = Chair(probe)
        probe.wait_for(lambda: chair.state.lost, "the chair to say that it is lost", 120)
        chair.wait_until_ready()
        yield chair


def test_a_program_starts_the_chair_sends_it_to_a_pose_and_names_the_place(probe, tmp_path):
    maps = probe.collect(OccupancyGrid, topics.MAP, qos.STATE)
    routes = probe.collect(Path, topics.ROUTE, qos.STATE)
    poses = probe.collect(PoseWithCovarianceStamped, topics.MAP_POSE, qos.STATE)
    with running(probe, tmp_path) as chair:
        rough = conversions.estimate_message(chair.header(), Pose(1.8, 1.2, 0.3), np.eye(3))
        chair.send(topics.INITIAL_POSE, lambda: rough)
        probe.wait_for(lambda: poses, "a pose")
        assert poses[0].pose.pose.position.x == pytest.approx(1.5, abs=0.06)
        assert np.array_equal(np.reshape(maps[0].data, (120, 180)), floors.flat().cells)

        old = conversions.pose_message(messages.header(probe.now_s() - 5, "map"), DESK)
        for goal in (old, PoseStamped(header=messages.header(0.0, "odom"))):
            chair.send(topics.GOAL_POSE, lambda goal=goal: goal)
        assert chair.state.trip is Trip.NONE
        chair.send(topics.GOAL_POSE, lambda: conversions.pose_message(chair.header(), DESK))
        chair.wait_for(Trip.ARRIVED)
        assert chair.place_m == pytest.approx(DESK.x_m, abs=0.3)
        assert any(route.poses for route in routes)

        chair.send(topics.MAP_EDIT, lambda: String(data=Edit("add_place", "tea", id="1").to_json()))
        probe.wait_for(lambda: chair.state.answer == Answer("1", True, "Saved tea."), "an answer")
        assert math.dist(load_places(tmp_path / "flat.places.yaml")["tea"][:2], DESK[:2]) < 0.3


def test_a_stop_holds_although_nav2_keeps_publishing(probe, tmp_path):
    nav2 = Nav2(probe)
    with running(probe, tmp_path, nav2=True) as chair:
        chair.send(topics.MAP_EDIT, lambda: String(data=Edit("start_at", "bed").to_json()))
        probe.wait_for(lambda: not chair.state.lost, "AMCL's pose")
        chair.send(topics.GOAL_PLACE, lambda: String(data="sofa"))
        probe.wait_for(lambda: chair.place_m > 1.6, "the chair to set off")
        assert nav2.goal == pytest.approx(floors.PLACES["sofa"], abs=0.01)
        chair.say(stop=1)
        chair.wait_for(Trip.STOPPED)
        sent = nav2.velocities
        assert chair.stays_still(chair.speeds[-1][0], watch_s=0.5)
        assert nav2.velocities > sent
        assert nav2.cancels == 1

        chair.send(topics.GOAL_PLACE, lambda: String(data="desk"))
        chair.wait_for(Trip.ARRIVED)
        assert max(speed for _, speed in chair.speeds) < 0.49
        chair.send(topics.GOAL_PLACE, lambda: String(data="sofa"))
        probe.wait_for(lambda: nav2.goal, "a goal")
        nav2.end(GoalStatus.STATUS_ABORTED)
        chair.wait_for(Trip.FAILED)
