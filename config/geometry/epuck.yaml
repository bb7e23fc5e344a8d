# The e-puck2, as the square round its body. Wheel figures are those of the maker's driver.
version: 1
wheel_radius_m: 0.02
track_m: 0.053
max_wheel_speed_m_s: 0.138
front_m: 0.037
rear_m: 0.037
width_m: 0.074
sonars:
  tof: {x_m: 0.035, y_m: 0.0, yaw_deg: 0, field_of_view_deg: 25, min_range_m: 0.005, max_range_m: 2.0, infrared: true}
  ps0: {x_m: 0.032, y_m: -0.009, yaw_deg: -15, field_of_view_deg: 15, min_range_m: 0.005, max_range_m: 0.05, infrared: true}
  ps1: {x_m: 0.023, y_m: -0.023, yaw_deg: -45, field_of_view_deg: 15, min_range_m: 0.005, max_range_m: 0.05, infrared: true}
  ps6: {x_m: 0.023, y_m: 0.023, yaw_deg: 45, field_of_view_deg: 15, min_range_m: 0.005, max_range_m: 0.05, infrared: true}
  ps7: {x_m: 0.032, y_m: 0.009, yaw_deg: 15, field_of_view_deg: 15, min_range_m: 0.005, max_range_m: 0.05, infrared: true}
