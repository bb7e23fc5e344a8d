# The built-in simulator with an e-puck on a table.
/**:
  ros__parameters:
    geometry: epuck
base:
  ros__parameters:
    base: sim
    sim: {course: tabletop}
control:
  ros__parameters:
    motion: {cruise_speed_m_s: 0.05, faster_step_m_s: 0.01}
    safety: {max_speed_m_s: 0.1, max_turn_rad_s: 1.0, stop_distance_m: 0.04, margin_m: 0.005}
