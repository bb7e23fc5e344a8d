"""Standard rosbag2 bags: written so as to survive a crash, and read like any recording."""

from bci_wheelchair_acquisition.bags.folder import check_new_bag

__all__ = ["check_new_bag"]
