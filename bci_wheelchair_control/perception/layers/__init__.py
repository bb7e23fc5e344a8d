"""The layers of the local costmap: one for each source of obstacles."""
