# One room, with a crate between the start and the goal. Lengths are in metres.
version: 1
walls:
  - [[0, 0], [12, 0], [12, 9], [0, 9], [0, 0]]
boxes:
  - [6.5, 2.0, 7.5, 3.6]
start: [1.5, 2.8, 0]
route: [[3.2, 2.8], [6.0, 5.6], [10.0, 5.6]]
goal_radius_m: 1.0
