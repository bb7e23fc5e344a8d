# The demo's home: four rooms, with walls that are not all square. The goal is at the table.
version: 1
walls:
  - [[0, 0], [8.2, 0], [10.5, 1.7], [10.5, 7.6], [1.6, 7.6], [0, 5.8], [0, 0]]
  - [[4.4, 0], [4.745, 1.9]]       # living room to kitchen
  - [[4.91, 2.8], [5.2, 4.4]]
  - [[0, 4.4], [2.9, 4.4]]         # living room to bedroom
  - [[3.8, 4.4], [7.2, 4.4]]       # kitchen to bathroom
  - [[8.1, 4.4], [10.5, 4.4]]
  - [[6.2, 4.4], [6.7, 7.6]]
boxes:
  - [0.05, 0.9, 0.9, 3.0]          # sofa
  - [0.7, 3.35, 1.5, 4.05, 30]     # armchair
  - [2.0, 0.05, 3.6, 0.45]         # television
  - [3.0, 1.0, 3.5, 1.5, 20]       # side table
  - [5.0, 0.05, 7.9, 0.65]         # counter
  - [9.75, 3.7, 10.45, 4.35]       # fridge
  - [9.75, 2.2, 10.2, 2.65, 15]    # chair
  - [0.7, 5.1, 2.6, 6.4, 48]       # bed
  - [4.2, 7.0, 6.2, 7.55]          # wardrobe
  - [9.7, 5.6, 10.45, 7.55]        # bath
  - [7.6, 7.1, 8.3, 7.55]          # basin
tables:
  - {area: [8.7, 1.7, 9.6, 3.1], height_m: 0.75}
stairs:                            # down to the cellar, with no rail
  - {area: [5.3, 3.4, 7.0, 4.35], towards: -x, to_m: -1.08, steps: 6}
places:
  sofa: [2.0, 2.2, 0]
  kitchen: [6.5, 2.4, 0]
  bedroom: [3.5, 5.8, -90]
  bathroom: [8.0, 5.8, 90]
  table: [8.36, 2.4, 0, dock]
start: [3.5, 5.8, -90]
route: [[3.35, 4.4], [3.4, 2.6], [4.8, 2.35], [8.1, 2.4]]
goal_radius_m: 0.35
