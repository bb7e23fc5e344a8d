"""Every measured figure in the docs comes from a module here: `python -m benchmarks.<name>`."""

import os
import sys
from pathlib import Path

from bci_wheelchair_interfaces import environment

# The benchmarks share the tests' emulators, and like them stay on loopback.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
environment.apply_defaults()
