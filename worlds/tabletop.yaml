# A small course like `open`, for an e-puck.
version: 1
wall_thickness_m: 0.01
walls:
  - [[0, 0], [1.2, 0], [1.2, 0.9], [0, 0.9], [0, 0]]
boxes:
  - [0.65, 0.2, 0.75, 0.36]
start: [0.15, 0.28, 0]
route: [[0.32, 0.28], [0.6, 0.56], [1.0, 0.56]]
goal_radius_m: 0.1
