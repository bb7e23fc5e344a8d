"""A simulated rider's synthetic EEG drives a simulated chair to a goal."""

from pathlib import Path

from launch import LaunchDescription

from bci_wheelchair_bringup import launching
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.demo.setup import set_up_demo


def _configure(config: Config, arguments: launching.Arguments, folder: Path) -> None:
    set_up_demo(config, folder, paradigm=arguments["paradigm"])


def generate_launch_description() -> LaunchDescription:
    """Train on the synthetic rider, then start the nodes."""
    return launching.describe(
        {"paradigm": ("ssvep", "ssvep, motor-imagery or attention")}, _configure
    )
