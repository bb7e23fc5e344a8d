# A running Gazebo and ros_gz_bridge: worlds/gazebo/wheelchair.sdf, unless a geometry is given.
base:
  ros__parameters:
    base: gazebo
