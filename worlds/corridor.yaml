# A corridor 1.8 m wide that turns left, entered askew, with a trolley parked in it.
version: 1
walls:
  - [[0, 0], [11.9, 0], [11.9, 8], [10, 8], [10, 1.9], [0, 1.9], [0, 0]]
boxes:
  - [5.0, 0.05, 5.8, 0.6]
start: [1.2, 0.85, 10]
route: [[5.4, 1.2], [10.95, 0.95], [10.95, 6.5]]
