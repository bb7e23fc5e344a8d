"""A real ROS node through which a test watches and prods the graph."""

import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.ros import messages, qos


class Probe(Node):
    """Callbacks run only inside `wait_for` and `watch`."""

    def __init__(self, namespace="/"):
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        super().__init__("probe", namespace=namespace, context=context)
        self._spinner = SingleThreadedExecutor(context=context)
        self._spinner.add_node(self)
        self.status = {}
        """The latest status of each node, by name."""
        self.between_callbacks = lambda: None
        self.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._on_health, qos.STREAM)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._spinner.shutdown()
        self.destroy_node()
        self.context.try_shutdown()

    def _on_health(self, message):
        self.status.update(messages.statuses(message, self.get_namespace()))

    def says(self, node):
        """Return a node's latest diagnostic message; empty before the first."""
        return self.status[node].message if node in self.status else ""

    def now_s(self):
        return self.get_clock().now().nanoseconds * 1e-9

    def collect(self, message_type, topic, profile=qos.STREAM):
        """Return a list that fills with a topic's messages."""
        received = []
        self.create_subscription(message_type, topic, received.append, profile)
        return received

    def wait_for(self, condition, what, timeout_s=30.0):
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            health = {name: status.message for name, status in self.status.items()}
            assert time.monotonic() < deadline_s, f"gave up waiting for {what}; nodes say {health}"
            self._spinner.spin_once(timeout_sec=0.02)
            self.between_callbacks()
        return result

    def watch(self, duration_s):
        """Keep listening for a while, to show that something does not happen."""
        end_s = time.monotonic() + duration_s
        self.wait_for(lambda: time.monotonic() >= end_s, "time to pass", duration_s + 30)

    def trigger(self, service):
        client = self.create_client(Trigger, service)
        self.wait_for(client.service_is_ready, f"the {service} service")
        answer = client.call_async(Trigger.Request())
        self.wait_for(answer.done, f"an answer from {service}")
        self.destroy_client(client)
        return answer.result()
