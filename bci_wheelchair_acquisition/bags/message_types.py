"""The standard ROS messages, as rosbags knows them without ROS."""

import functools

from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

EEG_TYPE = "sensor_msgs/msg/PointCloud2"
CUE_TYPE = "std_msgs/msg/String"
TF_TYPE = "tf2_msgs/msg/TFMessage"


@functools.cache
def typestore() -> Typestore:
    """Return Jazzy's definitions. Those of the messages used here are the same in Kilted."""
    return get_typestore(Stores.ROS2_JAZZY)
