"""A robot in Webots, through the extern-controller API."""
