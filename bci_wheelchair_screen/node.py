"""The screen node: serves the page, and listens to the chair only while someone watches."""

import functools
import queue
import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from nav_msgs.msg import Path as PathMessage
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Joy, LaserScan, PointCloud2, Range
from std_msgs.msg import Bool, Float32, Float32MultiArray, String
from std_srvs.srv import Trigger

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.poses import floor_pose, quaternion
from bci_wheelchair_control.geometry import MAIN_LIDAR, Pose, Velocity, load_geometry
from bci_wheelchair_control.menu.fitting import DIRECTIONS
from bci_wheelchair_control.messages.hazards import Hazards
from bci_wheelchair_control.messages.places import Edit, PlacesState
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_control.navigation.maps import OccupancyMap, load_map
from bci_wheelchair_decoding.model_file import load_model
from bci_wheelchair_interfaces import eeg_table, intent_fields, topics
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.marks import Mark
from bci_wheelchair_interfaces.ros import messages, qos
from bci_wheelchair_interfaces.ros.node import REPORT_PERIOD_S, ChairNode, run_node, spin_until
from bci_wheelchair_interfaces.status import Level, Status
from bci_wheelchair_screen import guide
from bci_wheelchair_screen.floor import Picture, floor_plan
from bci_wheelchair_screen.requests import RequestHandler
from bci_wheelchair_screen.server import Job, Server
from bci_wheelchair_screen.settings import ScreenSettings
from bci_wheelchair_screen.targets import menu_codes, rider_targets

_LIGHTS_PERIOD_S = 0.2
_LAST_WORD_S = 1.0
_TAP_VARIANCES = {0: 0.25, 7: 0.25, 35: 0.07}
"""Of x, y and yaw, by their place in a covariance: a tap is good to about 0.5 m and 15°."""
_MAX_PENDING_CALLS = 50
_OVERHEARD = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
"""No publisher ever waits for this node, or sends to it twice."""


class ScreenNode(ChairNode):
    """It publishes no `cmd_vel`, `intent`, `joy` or goal, so no request can start motion."""

    def __init__(self) -> None:
        super().__init__("screen")
        settings = self.declare_settings(ScreenSettings)
        self._geometry = load_geometry(settings.geometry) if settings.geometry else None
        self._is_simulated = bool(settings.course or settings.map)
        models = [load_model(Path(path).expanduser()) for path in settings.models]
        targets = rider_targets(models, settings.decoders)
        floor = floor_plan(self._geometry, "" if settings.map else settings.course)
        self._handler = RequestHandler(self, targets, floor)
        self._handler.menu_codes = menu_codes(models)
        if settings.map:
            self._handler.pictures["map"] = Picture.of(load_map(settings.map), "map")
        self._heard: list[Any] = []
        self._leds: Any = None
        self._calls: deque[tuple[Any, Any]] = deque()
        self._stop = self.create_client(Trigger, topics.EMERGENCY_STOP)
        self._reset = self.create_client(Trigger, topics.RESET)
        self._park = self.create_client(Trigger, topics.PARK)
        self._wake = self.create_client(Trigger, topics.WAKE)
        self._marks = self.create_publisher(String, topics.MARKS, qos.STREAM)
        self._edits = self.create_publisher(String, topics.MAP_EDIT, qos.STREAM)
        self._poses = self.create_publisher(
            PoseWithCovarianceStamped, topics.INITIAL_POSE, qos.LATEST
        )
        self._shown = self.create_publisher(Bool, topics.LIGHTS_SHOWN, qos.LATEST)
        self.every(_LIGHTS_PERIOD_S, self._tell_of_lights)
        self._choices = self.create_publisher(String, guide.CHOICE_TOPIC, qos.STREAM)
        self.create_subscription(String, guide.STEP_TOPIC, self._on_step, qos.LATEST)
        self._jobs: queue.SimpleQueue[tuple[Job, Future[Any]]] = queue.SimpleQueue()
        self._bell = self.create_guard_condition(self._do_jobs)
        self.every(REPORT_PERIOD_S, lambda: self._handler.tick(time.monotonic()))
        self._server = Server(settings, self._submit)

    def status(self) -> Status:
        values = {"address": self._server.address, "pages": str(self._server.pages)}
        return Status(
            Level.OK, "Serving the page", values | self._handler.lights.values(time.monotonic())
        )

    def log_status(self, status: Status) -> None:
        self.get_logger().info(f"The rider's and carer's screen: {status.values['address']}")

    def close(self) -> None:
        if self._server.pages:  # they should hear that the chair has stopped, and not just lose it
            spin_until(self, self._has_chair_ended, _LAST_WORD_S)
            spin_until(self, lambda: False, _LAST_WORD_S / 2)
        self._server.close()

    def _has_chair_ended(self) -> bool:
        chair = self._handler.board.chair(time.monotonic())
        return chair is None or chair.reason == reasons.SHUT_DOWN

    def listen(self, wanted: bool) -> None:
        if wanted and not self._heard:
            self._subscribe()
        while self._heard and not wanted:
            self.destroy_subscription(self._heard.pop())

    def send_stop(self) -> None:
        self._call(self._stop, lambda: self._handler.stop_check.on_answer(time.monotonic()))

    def send_reset(self) -> None:
        self._call(self._reset, lambda: None)

    def light_leds(self, frequencies_hz: list[float]) -> None:
        # Made late, since a base follows its own setting only while nothing publishes here.
        self._leds = self._leds or self.create_publisher(
            Float32MultiArray, topics.LED_FREQUENCIES, qos.STATE
        )
        self._leds.publish(Float32MultiArray(data=frequencies_hz))

    def send_choice(self, name: str) -> None:
        self._choices.publish(String(data=name))

    def send_park(self, parked: bool) -> None:
        self._call(self._park if parked else self._wake, lambda: None)

    def send_mark(self, mark: Mark) -> None:
        self._marks.publish(String(data=mark.to_text()))

    def send_edit(self, edit: Edit) -> None:
        self._edits.publish(String(data=edit.to_json()))

    def send_pose(self, pose: Pose) -> None:
        message = PoseWithCovarianceStamped(header=messages.header(self.now_s(), "map"))
        place, turn = message.pose.pose.position, message.pose.pose.orientation
        place.x, place.y = pose.x_m, pose.y_m
        turn.x, turn.y, turn.z, turn.w = quaternion(pose.yaw_rad)
        for index, variance in _TAP_VARIANCES.items():
            message.pose.covariance[index] = variance
        self._poses.publish(message)

    def _tell_of_lights(self) -> None:
        self._shown.publish(Bool(data=self._handler.shows_lights(time.monotonic())))

    def _call(self, client: Any, on_success: Callable[[], None]) -> None:
        answer = client.call_async(Trigger.Request())
        answer.add_done_callback(lambda done: on_success() if done.result().success else None)
        self._calls.append((client, answer))
        if len(self._calls) > _MAX_PENDING_CALLS:  # rclpy would keep unanswered ones for ever
            client, answer = self._calls.popleft()
            client.remove_pending_request(answer)

    def _submit(self, job: Job) -> Future[Any]:
        """Take a job from the server's thread, and wake this one."""
        result: Future[Any] = Future()
        result.set_running_or_notify_cancel()  # a STOP is carried out even if its sender has gone
        self._jobs.put((job, result))
        self._bell.trigger()
        return result

    def _do_jobs(self) -> None:
        for _ in range(self._jobs.qsize()):
            job, result = self._jobs.get()
            try:
                result.set_result(job(self._handler, time.monotonic()))
            except InputError as error:
                result.set_exception(error)

    def _subscribe(self) -> None:
        board = self._handler.board
        self._hear(DiagnosticArray, topics.DIAGNOSTICS, self._on_health, _OVERHEARD)
        self._hear(PointCloud2, topics.EEG, self._on_eeg, _OVERHEARD)
        self._hear(Joy, topics.INTENT, self._on_intent, _OVERHEARD)
        self._hear(Odometry, topics.ODOM, self._on_odometry)
        self._hear(Float32, topics.QOO, lambda m, now_s: board.on_score("qoo", m.data, now_s))
        self._hear(
            Float32, topics.FATIGUE, lambda m, now_s: board.on_score("fatigue", m.data, now_s)
        )
        for name in self._geometry.lidars if self._geometry else [MAIN_LIDAR]:
            self._hear(LaserScan, topics.scan(name), functools.partial(self._on_scan, name))
        for name in (topics.PLAN, *map(topics.way, DIRECTIONS)):
            self._hear(PathMessage, name, functools.partial(self._on_path, name))
        self._hear(
            PathMessage, topics.ROUTE, functools.partial(self._on_path, topics.ROUTE), qos.STATE
        )
        for name, layer in ((topics.MAP, "map"), (topics.KEEP_OUT_MASK, "keep_out")):
            self._hear(OccupancyGrid, name, functools.partial(self._on_grid, layer), qos.STATE)
        self._hear(String, topics.CHAIR_STATE, self._on_state, qos.STATE)
        self._hear(
            String,
            topics.HAZARDS,
            lambda m, now_s: board.on_hazards(Hazards.from_json(m.data), now_s),
        )
        self._hear(String, topics.PLACES, self._on_places, qos.STATE)
        self._hear(PoseWithCovarianceStamped, topics.MAP_POSE, self._on_map_pose)
        if self._is_simulated:
            self._hear(PoseStamped, topics.TRUE_POSE, self._on_true_pose)
        for name in self._geometry.sonars if self._geometry else ():
            self._hear(Range, topics.sonar(name), functools.partial(self._on_range, name))

    def _hear(
        self, kind: type, topic: str, take: Callable[[Any, float], None], profile: Any = qos.SENSOR
    ) -> None:
        def callback(message: Any) -> None:
            with suppress(InputError):  # the node that depends on the message reports it
                take(message, time.monotonic())

        self._heard.append(self.create_subscription(kind, topic, callback, profile))

    def _age_s(self, message: Any) -> float:
        return self.now_s() - messages.stamp_seconds(message.header.stamp)

    def _on_step(self, message: String) -> None:
        with suppress(InputError):
            self._handler.on_step(guide.Step.from_json(message.data), time.monotonic())

    def _on_health(self, message: DiagnosticArray, now_s: float) -> None:
        for node, status in messages.statuses(message, self.get_namespace()):
            if node not in (self.get_name(), "monitor"):
                self._handler.board.on_status(node, status, now_s)

    def _on_eeg(self, message: PointCloud2, now_s: float) -> None:
        self._handler.board.on_eeg(eeg_table.unpack(message), now_s, self._age_s(message))

    def _on_intent(self, message: Joy, now_s: float) -> None:
        self._handler.board.on_intent(intent_fields.unpack(message), now_s, self._age_s(message))

    def _on_odometry(self, message: Odometry, now_s: float) -> None:
        velocity = Velocity(message.twist.twist.linear.x, message.twist.twist.angular.z)
        self._handler.board.on_velocity(velocity, now_s)
        self._handler.stop_check.on_pose(floor_pose(message.pose.pose), now_s)
        if not self._is_simulated and "map" not in self._handler.pictures:
            self._handler.board.on_pose(floor_pose(message.pose.pose), now_s)

    def _on_true_pose(self, message: PoseStamped, now_s: float) -> None:
        if self._handler.places is None:  # otherwise the page shows what the chair believes
            self._handler.board.on_pose(floor_pose(message.pose), now_s)

    def _on_map_pose(self, message: PoseWithCovarianceStamped, now_s: float) -> None:
        self._handler.board.on_pose(floor_pose(message.pose.pose), now_s)

    def _on_path(self, name: str, message: PathMessage, now_s: float) -> None:
        if name == topics.ROUTE or message.header.frame_id != "map":  # Nav2's `plan` is no way
            poses = [floor_pose(own.pose) for own in message.poses]
            self._handler.board.on_path(name, poses, now_s)

    def _on_grid(self, layer: str, message: OccupancyGrid, _now_s: float) -> None:
        info, cells = message.info, np.asarray(message.data, np.int8)
        if len(cells) == info.height * info.width:
            rows = cells.reshape(info.height, info.width)
            grid = OccupancyMap(rows, info.resolution, floor_pose(info.origin))
            self._handler.pictures[layer] = Picture.of(grid, layer)

    def _on_state(self, message: String, now_s: float) -> None:
        self._handler.on_state(ChairState.from_json(message.data), now_s)

    def _on_places(self, message: String, _now_s: float) -> None:
        self._handler.places = PlacesState.from_json(message.data)

    def _on_range(self, name: str, message: Range, now_s: float) -> None:
        self._handler.board.on_range(name, message.range, now_s)

    def _on_scan(self, name: str, message: LaserScan, now_s: float) -> None:
        self._handler.board.on_scan(
            message.angle_min, message.angle_increment, message.ranges, now_s, name
        )


def main() -> int:
    """Run the screen node."""
    return run_node(ScreenNode)


if __name__ == "__main__":
    sys.exit(main())
