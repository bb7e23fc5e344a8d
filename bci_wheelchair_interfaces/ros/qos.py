"""Quality of service for each kind of traffic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

STREAM = QoSProfile(depth=100)
"""Every message counts: `eeg`, `cues`, `intent`, `/diagnostics`. Stamps expose a backlog."""

LATEST = QoSProfile(depth=1)
"""Only the newest value counts, and nothing queues: `cmd_vel`, scores, sensors' publishers."""

SENSOR = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For subscribing to sensors: it matches reliable and best-effort publishers alike."""

STATE = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Sent on change and kept for late joiners: `alarm`, `base_fault`."""
