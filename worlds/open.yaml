# One room, with a crate between the start and the goal. Lengths are in metres.
version: 1
walls:
  - [[0, 0], [14, 0], [14, 10], [0, 10], [0, 0]]
boxes:
  - [7.8, 2.0, 9.0, 4.4]
start: [1.5, 2.8, 0]
route: [[3.6, 2.8], [7.0, 6.2], [12.0, 6.2]]
goal_radius_m: 1.2
