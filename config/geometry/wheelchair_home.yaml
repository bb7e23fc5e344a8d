# The recommended chair. It sees walls, drops, kerbs and table tops, ahead and behind.
# docs/guides/wiring.md lists its parts. Measure your own chair and rider, and run `doctor`.
version: 1
wheel_radius_m: 0.17
track_m: 0.56
max_wheel_speed_m_s: 1.2
front_m: 0.55
rear_m: 0.55
width_m: 0.65
height_m: 1.35
max_step_m: 0.03
footrest_m: 0.25
knee_height_m: 0.65
# Two cheap scanners at opposite corners. Each sees along two sides.
lidars:
  front: {x_m: 0.55, y_m: 0.325, z_m: 0.3, yaw_deg: 45, field_of_view_deg: 270, min_range_m: 0.02, max_range_m: 10.0, no_return: zero}
  rear: {x_m: -0.55, y_m: -0.325, z_m: 0.3, yaw_deg: -135, field_of_view_deg: 270, min_range_m: 0.02, max_range_m: 10.0, no_return: zero}
# On a mast, well above the rider's head, so that all that could strike them is in view.
depth_cameras:
  front: {x_m: -0.1, y_m: 0.0, z_m: 1.62, yaw_deg: 0, pitch_deg: 47, min_range_m: 0.3, max_range_m: 5.0, width_px: 176, height_px: 102}
  rear: {x_m: -0.2, y_m: 0.0, z_m: 1.62, yaw_deg: 180, pitch_deg: 58, min_range_m: 0.3, max_range_m: 5.0, width_px: 176, height_px: 102, rate_hz: 10}
