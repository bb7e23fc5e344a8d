"""Closed-loop runs without ROS: a simulated rider, recorded EEG, and the real control code."""
