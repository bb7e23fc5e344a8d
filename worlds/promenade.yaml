# A wide hall 40 m long, with a planter to pass: long enough for a rider to tire in.
version: 1
walls:
  - [[0, 0], [40, 0], [40, 9], [0, 9], [0, 0]]
boxes:
  - [8.5, 2.0, 9.5, 3.6]
start: [1.5, 2.8, 0]
route: [[4.7, 2.8], [7.5, 5.6], [38.0, 5.6]]
goal_radius_m: 1.0
