# A real e-puck2. Its firmware has no watchdog, so keep it on the floor or inside walls.
/**:
  ros__parameters:
    geometry: epuck
base:
  ros__parameters:
    base: epuck2
    # Give one of the two:
    # epuck2: {port: /dev/rfcomm0}
    # epuck2: {address: <the robot's IPv4 address>}
control:
  ros__parameters:
    motion: {cruise_speed_m_s: 0.05, faster_step_m_s: 0.01}
    safety: {max_speed_m_s: 0.1, max_turn_rad_s: 1.0, stop_distance_m: 0.04, margin_m: 0.005}
