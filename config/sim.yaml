# The built-in simulator, with the three-sonar wheelchair unless a geometry is given.
base:
  ros__parameters:
    base: sim
