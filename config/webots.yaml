# The extern robot of a running Webots: worlds/webots/wheelchair.wbt, unless a geometry is given.
base:
  ros__parameters:
    base: webots
