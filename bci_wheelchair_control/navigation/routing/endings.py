"""Why a trip is refused or cut short, or the map holds the chair back."""

from bci_wheelchair_control.core.reasons import Reason

_CHOOSE = "Choose a place again, or steer."
_CLEAR = "Choose another place, steer, or have a carer clear the way."

KEEP_OUT = Reason("keep_out", "A keep-out zone is in the way", "Go another way.")
IN_A_ZONE = Reason(
    "keep_out", "The chair is inside a keep-out zone", "A carer must drive it out by hand."
)
WAITED = Reason(
    "waited",
    "Someone or something has come into the way and stayed",
    "Choose to go on, and the chair will look for a way round.",
)
PLACE_REMOVED = Reason("place_removed", "The place has been removed or moved", _CHOOSE)
NEW_POSE = Reason("new_pose", "The chair has been told anew where it is", _CHOOSE)
UNSURE_OF_ARRIVAL = Reason(
    "unsure", "The place is about here, but nothing in view shows just where", _CHOOSE
)
NO_TURN = Reason("no_room", "There is no room to look round", "Steer to a wider spot.")
DETOUR = Reason("detour", "The way has become much longer than the route that was shown", _CHOOSE)


def lost(why: str) -> Reason:
    """Return the reason for a chair that does not know where it is."""
    remedy = "Move a little if the menu offers it, or have a carer show the place on the map."
    return Reason("lost", why, remedy)


def cannot_get_there(why: str) -> Reason:
    """Return the reason for a place out of reach."""
    return Reason("no_route", f"Cannot get there: {why}", _CLEAR)
