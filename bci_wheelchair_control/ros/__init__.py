"""ROS messages to plain values and back, for the control and navigation nodes."""
