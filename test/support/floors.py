"""A small flat as a map, and what a scanner would see in it."""

import numpy as np

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import FREE, OCCUPIED, OccupancyMap
from bci_wheelchair_control.perception.beams import Beams

CELL_M = 0.05
ANGLES_RAD = np.radians(np.arange(-180.0, 180.0, 2.0))
PLACES = {"bed": Pose(1.5, 1.5, 0.0), "sofa": Pose(7.0, 1.5, 1.57), "hall": Pose(2.0, 5.0, 3.14)}
NEAR_DOOR = (4.0, 1.1, 4.1, 1.9)
"""A door of 0.8 m between the bed and the sofa. The other way is through the hall."""
FAR_DOOR = (7.0, 3.9, 7.9, 4.0)


def flat(*boxes, origin=Pose()):  # noqa: B008
    """Return two rooms and a hall, 9 m by 6 m, with boxes given as x, y, x, y."""
    cells = np.full((120, 180), OCCUPIED, np.int8)
    rooms = [(0.1, 0.1, 4.0, 3.9), (4.1, 0.1, 8.9, 3.9), (0.1, 4.0, 8.9, 5.9)]
    doors = [NEAR_DOOR, FAR_DOOR, (1.0, 3.9, 1.9, 4.0)]
    furniture = [(3.0, 3.0, 4.0, 3.9), (5.0, 3.3, 5.6, 3.9), (8.3, 0.1, 8.9, 0.7), *boxes]
    for value, areas in ((FREE, rooms + doors), (OCCUPIED, furniture)):
        for area in areas:
            left, bottom, right, top = (round(edge_m / CELL_M) for edge_m in area)
            cells[bottom:top, left:right] = value
    return OccupancyMap(cells, CELL_M, origin)


def look(floor, pose, reach_m=8.0):
    """Return the beams of an all-round scanner at a pose."""
    along_m = np.arange(0.01, reach_m, 0.02)
    rays = np.exp(1j * (ANGLES_RAD + pose.yaw_rad))[:, np.newaxis] * along_m
    solid = floor.at(rays + complex(pose.x_m, pose.y_m)) != FREE
    hit = solid.any(axis=1)
    return Beams(0j, ANGLES_RAD, np.where(hit, along_m[solid.argmax(axis=1)], reach_m), hit)


def twins():
    """Return two rooms that are alike, with doors on a hall that is longer at one end."""
    cells = np.full((130, 280), OCCUPIED, np.int8)
    cells[2:40, 2:278] = FREE
    for left in (20, 110):
        cells[42:122, left : left + 80] = cells[40:42, left + 30 : left + 50] = FREE
        cells[100:122, left : left + 25] = OCCUPIED
    return OccupancyMap(cells, 0.05, Pose())
