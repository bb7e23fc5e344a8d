# For laser_filters' scan_to_scan_filter_chain: gives every scan the same number of beams, which
# slam_toolbox needs. See docs/guides/wiring.md.
scan_to_scan_filter_chain:
  ros__parameters:
    filter1:
      name: bins
      type: laser_filters/LaserScanBinningFilter
      params:
        num_bins: 360
