# Generated from a geometry file by bci_wheelchair_simulation.descriptions. Do not edit.
- ros_topic_name: gazebo/cmd_vel
  gz_topic_name: /model/wheelchair_home/cmd_vel
  ros_type_name: geometry_msgs/msg/Twist
  gz_type_name: gz.msgs.Twist
  direction: ROS_TO_GZ
  subscriber_queue: 1
  publisher_queue: 1
- ros_topic_name: gazebo/odom
  gz_topic_name: /model/wheelchair_home/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
  subscriber_queue: 1
  publisher_queue: 1
- ros_topic_name: gazebo/true_pose
  gz_topic_name: /model/wheelchair_home/true_pose
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
  subscriber_queue: 1
  publisher_queue: 1
- ros_topic_name: gazebo/scan/front
  gz_topic_name: /model/wheelchair_home/lidar_front
  ros_type_name: sensor_msgs/msg/LaserScan
  gz_type_name: gz.msgs.LaserScan
  direction: GZ_TO_ROS
  subscriber_queue: 1
  publisher_queue: 1
- ros_topic_name: gazebo/scan/rear
  gz_topic_name: /model/wheelchair_home/lidar_rear
  ros_type_name: sensor_msgs/msg/LaserScan
  gz_type_name: gz.msgs.LaserScan
  direction: GZ_TO_ROS
  subscriber_queue: 1
  publisher_queue: 1
- ros_topic_name: gazebo/depth/front
  gz_topic_name: /model/wheelchair_home/camera_front
  ros_type_name: sensor_msgs/msg/Image
  gz_type_name: gz.msgs.Image
  direction: GZ_TO_ROS
  subscriber_queue: 1
  publisher_queue: 1
- ros_topic_name: gazebo/depth/rear
  gz_topic_name: /model/wheelchair_home/camera_rear
  ros_type_name: sensor_msgs/msg/Image
  gz_type_name: gz.msgs.Image
  direction: GZ_TO_ROS
  subscriber_queue: 1
  publisher_queue: 1
