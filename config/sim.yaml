# The built-in simulator, with a wheelchair that has three sonars and a lidar unless told otherwise.
base:
  ros__parameters:
    base: sim
