# The simulated mid-wheel-drive chair. For a real chair, copy this file and measure every value.
version: 1
wheel_radius_m: 0.17
track_m: 0.56
max_wheel_speed_m_s: 1.2
front_m: 0.55
rear_m: 0.55
width_m: 0.65
# Together the three cones span the chair's width at 0.5 m, yet clear the jambs of a 0.9 m door.
sonars:
  left: {x_m: 0.55, y_m: 0.2, yaw_deg: 3, field_of_view_deg: 30, min_range_m: 0.02, max_range_m: 4.0}
  front: {x_m: 0.55, y_m: 0.0, yaw_deg: 0, field_of_view_deg: 30, min_range_m: 0.02, max_range_m: 4.0}
  right: {x_m: 0.55, y_m: -0.2, yaw_deg: -3, field_of_view_deg: 30, min_range_m: 0.02, max_range_m: 4.0}
