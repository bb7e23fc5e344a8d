"""Carries messages between Gazebo's own transport and the base node, in place of ros_gz_bridge.

It is run as a file by the Python that has Gazebo's bindings, which is seldom the one that has this
package, so it imports nothing else. Arguments: a socket's number, and the topics as JSON.
"""

import array
import contextlib
import functools
import importlib
import json
import math
import os
import sys
import threading
import time
from multiprocessing.connection import Connection
from typing import Any

VERSIONS = ((15, 12), (14, 11), (13, 10))
"""Of gz-transport and gz-msgs, in Jetty, Ionic and Harmonic."""
WATCHDOG_S = 0.25
"""DiffDrive holds its last speed for ever, so silence from the base node is passed on as zero."""
_MODULES = {"Twist": "twist", "Odometry": "odometry", "LaserScan": "laserscan", "Image": "image"}


def bindings() -> tuple[Any, dict[str, Any]]:
    """Return Gazebo's `Node` class, and its message classes by name."""
    for transport, messages in VERSIONS:
        for suffixes in ((transport, messages), ("", "")):
            try:
                return importlib.import_module(f"gz.transport{suffixes[0]}").Node, {
                    kind: getattr(importlib.import_module(f"gz.msgs{suffixes[1]}.{name}_pb2"), kind)
                    for kind, name in _MODULES.items()
                }
            except ImportError:
                continue
    sys.exit(f"{sys.executable} has no Python bindings for Gazebo's transport and messages")


def plain(kind: str, message: Any) -> tuple[Any, ...]:
    """Return what the base needs of a message, in types that any Python can read."""
    if kind == "LaserScan":
        return message.angle_min, message.angle_step, array.array("d", message.ranges).tobytes()
    if kind == "Image":
        return message.height, message.width, message.data
    place, q, stamp = message.pose.position, message.pose.orientation, message.header.stamp
    yaw_rad = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
    return place.x, place.y, yaw_rad, stamp.sec + stamp.nsec / 1e9


def main() -> None:
    """Relay until the base node closes the socket. With no arguments, only check the bindings."""
    node_type, kinds = bindings()
    if len(sys.argv) < 3:
        return
    link, (command_topic, *routes) = Connection(int(sys.argv[1])), json.loads(sys.argv[2])
    node, lock = node_type(), threading.Lock()

    def pass_on(number: int, kind: str, message: Any) -> None:
        with lock, contextlib.suppress(OSError):
            link.send((number, plain(kind, message)))

    for number, (topic, kind) in enumerate(routes):
        node.subscribe(kinds[kind], topic, functools.partial(pass_on, number, kind))
    publisher, twist = node.advertise(command_topic, kinds["Twist"]), kinds["Twist"]()
    with contextlib.suppress(EOFError, OSError):
        while True:
            twist.linear.x, twist.angular.z = link.recv() if link.poll(WATCHDOG_S) else (0.0, 0.0)
            publisher.publish(twist)
    publisher.publish(kinds["Twist"]())
    time.sleep(WATCHDOG_S / 2)
    os._exit(0)  # the bindings' threads can deadlock an orderly exit


if __name__ == "__main__":
    main()
