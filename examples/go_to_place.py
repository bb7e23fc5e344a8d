"""Send a chair that has a map to one of its places: `python go_to_place.py kitchen`."""

import sys

from bci_wheelchair_control.client import ChairClient, GoalStatus

if len(sys.argv) != 2:
    sys.exit(__doc__)

with ChairClient() as chair:
    # The goal is sent once. After a stop, going on is the rider's decision and not this program's.
    goal = chair.go_to(sys.argv[1])
    try:
        goal = chair.wait(goal)
    except KeyboardInterrupt:
        goal = chair.cancel(goal)

if goal.status is not GoalStatus.SUCCEEDED:
    sys.exit(f"{goal.status.value}: {goal.text}")
print("arrived")
