"""The parts of the base node that speak ROS."""
