"""The real control node, between a test's own decoder and base."""

import json
import math
import signal

import pytest

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Command
from support import scans

pytestmark = pytest.mark.graph


@pytest.fixture
def stand(probe):
    from support.control_stand import ControlStand

    return lambda **parameters: ControlStand(probe, parameters)


def test_an_emergency_stop_latches_even_across_a_restart_and_reset_starts_nothing(stand, probe):
    with stand() as control:
        control.cruise()
        assert probe.trigger(topics.EMERGENCY_STOP).success
        probe.wait_for(
            lambda: control.says("reason") == "emergency_stop" and not control.is_moving, "the stop"
        )
        control.graph.processes["control"].kill()
        probe.wait_for(lambda: control.graph.supervise() and control.graph.restarts, "a restart")
        probe.status.clear()
        control.velocities.clear()
        control.command = "forward"
        probe.wait_for(lambda: control.says("reason") == "emergency_stop", "the latch")
        probe.watch(0.5)
        control.command = None
        probe.watch(0.3)
        assert probe.trigger(topics.RESET).success
        probe.wait_for(lambda: control.says("ready") == "true", "the release")
        probe.watch(0.5)
        assert not any(velocity.linear.x for velocity in control.velocities)
        control.cruise()


def test_a_parked_chair_is_still_parked_after_a_restart(stand, probe):
    with stand() as control:
        control.commands = (Command.STOP, Command.FORWARD)
        probe.wait_for(lambda: control.says("wake"), "a chair that starts parked")
        assert probe.trigger(topics.WAKE).success
        control.cruise()
        assert probe.trigger(topics.PARK).success
        probe.wait_for(lambda: control.says("parked") == "true" and not control.is_moving, "park")
        control.graph.processes["control"].kill()
        probe.wait_for(lambda: control.graph.supervise() and control.graph.restarts, "a restart")
        probe.status.clear()
        control.velocities.clear()
        control.command = "forward"
        probe.wait_for(lambda: control.says("parked") == "true" or control.is_moving, "its return")
        probe.watch(0.5)
        assert not any(velocity.linear.x for velocity in control.velocities)


def test_a_close_range_stops_an_external_base_that_takes_plain_twist_and_sounds_the_alarm(
    stand, probe
):
    from std_msgs.msg import Bool

    from bci_wheelchair_interfaces.ros import qos

    with stand(cmd_vel_stamped=False) as control:
        alarms = probe.collect(Bool, topics.ALARM, qos.STATE)
        control.cruise()
        control.range_m, control.command = -math.inf, "forward"
        probe.wait_for(lambda: alarms and alarms[-1].data and not control.is_moving, "the alarm")
        probe.wait_for(lambda: control.says("reason") == "obstacle", "the reason")


def test_a_listener_for_the_other_type_of_cmd_vel_is_reported(probe):
    from geometry_msgs.msg import Twist

    from bci_wheelchair_bringup.nodes import NodeSpec
    from bci_wheelchair_bringup.starter import Graph

    probe.collect(Twist, topics.CMD_VEL)
    with Graph([NodeSpec("control", {"geometry": "wheelchair"})]):
        probe.wait_for(lambda: "uses Twist on cmd_vel" in probe.says("control"), "the warning")


def test_a_gamepad_drives_and_sigterm_ends_on_a_zero(stand, probe):
    from sensor_msgs.msg import Joy

    from bci_wheelchair_interfaces.ros import messages

    with stand() as control:
        gamepad = probe.create_publisher(Joy, topics.JOY, 1)

        def push_the_stick():
            # A stick that was interrupted counts again only once it has been centred.
            axes = [0.0, float(int(probe.now_s() * 2) % 4 > 0)]
            gamepad.publish(
                Joy(header=messages.header(probe.now_s()), axes=axes, buttons=[0, 0, 0, 0, 1])
            )

        probe.create_timer(0.05, push_the_stick)
        probe.wait_for(lambda: control.is_moving and control.says("state") == "hand", "motion")
        process = control.graph.processes["control"]
        process.send_signal(signal.SIGTERM)
        probe.wait_for(
            lambda: control.says("reason") == "shut_down" and not control.is_moving, "a last zero"
        )
        assert process.wait(30) == 0
        assert "Traceback" not in control.graph.log("control")


def test_a_control_node_run_by_itself_starts_its_planner_and_stops_for_a_second_one(probe, stand):
    from geometry_msgs.msg import TwistStamped
    from sensor_msgs.msg import LaserScan

    from bci_wheelchair_interfaces.ros import messages, qos

    lidar = probe.create_publisher(LaserScan, topics.SCAN, qos.LATEST)
    with stand(geometry="wheelchair_lidar") as chair:

        def send_scan():
            ranges_m = scans.distances_m(scans.box(-2, 7, -1.5, 1.5), Pose(chair.x_m))
            angles = {"angle_min": -math.pi, "angle_increment": math.radians(1)}
            header = messages.header(probe.now_s())
            lidar.publish(LaserScan(header=header, **angles, ranges=ranges_m.tolist()))

        probe.create_timer(0.1, send_scan)
        probe.wait_for(lambda: chair.says("ready") == "true", "the planner", 120)
        chair.cruise()
        probe.wait_for(lambda: chair.x_m > 0.3, "the chair to drive on")
        probe.create_publisher(TwistStamped, topics.CMD_VEL_NAV, qos.LATEST)
        probe.wait_for(lambda: topics.CMD_VEL_NAV in probe.says("control"), "word of the other")
        probe.wait_for(lambda: not chair.is_moving, "a stop")


def test_on_a_real_base_an_emergency_stop_outlives_the_whole_run(stand, probe):
    from std_msgs.msg import String

    from bci_wheelchair_bringup.nodes import NodeSpec
    from bci_wheelchair_bringup.starter import Graph
    from bci_wheelchair_interfaces.ros import qos

    heard = probe.collect(String, topics.CHAIR_STATE, qos.STATE)
    with stand():
        assert probe.trigger(topics.EMERGENCY_STOP).success
    for real_base, mode in ((False, "steering"), (True, "emergency_stop")):
        probe.watch(0.2)
        last = json.loads(heard[-1].data)
        assert last["reason"]["code"] == "shut_down"
        heard.clear()
        with Graph([NodeSpec("control", {"geometry": "wheelchair", "real_base": real_base})]):
            first = json.loads(probe.wait_for(lambda: heard, "its state")[0].data)
        assert (first["mode"], first["version"]) == (mode, 1)
        assert first["seq"] > last["seq"]
