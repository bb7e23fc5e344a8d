"""A recording or a bag drives the simulated chair."""

from launch import LaunchDescription

from bci_wheelchair_bringup import launching


def generate_launch_description() -> LaunchDescription:
    """Start the nodes, which end with the recording."""
    arguments = {**launching.DRIVING, "replay": (None, "The recording or bag to play")}
    return launching.describe(arguments, launching.configure_driving, profiles=["sim"])
