"""A rider who picks from the menu: they find their option, and give the command shown on it."""

from bci_wheelchair_control.core.plane import position
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.places import find_place
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_simulation.riders.view import Rider, Screen
from bci_wheelchair_simulation.worlds.room import Room

READING_S = {"direct": 1.0, "look": 1.0, "scanning": 0.5, "cued": 0.2}
"""On top of the reaction in a recorded trial. A cue appears where the rider is already looking."""
AT_PLACE_M = 0.5


class MenuRider:
    """Asks for one option until it is theirs, and stops a chair that sets off for another."""

    def __init__(self, kind: str, name: str = "") -> None:
        self._kind, self._name = kind, name
        self._serial: int | None = None
        self._read_s = 0.0
        self._wish: Command | None = None
        self.target: int | None = None
        """The light that the rider looks at, if the option has one of its own."""

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:  # noqa: ARG002
        menu, wakes = screen.chair.menu, screen.chair.is_parked and self._kind != "park"
        if wakes and menu.phase != "waking":
            self.target = None
            return screen.wakes_by
        if menu.serial != self._serial:
            self._serial, self._read_s = menu.serial, now_s + READING_S.get(menu.method, 0.0)
        if now_s < self._read_s - 1e-9:
            return self._wish
        if menu.phase == "going":
            is_wrong = self._kind == "place" and menu.place != self._name
            self._wish, self.target = Command.STOP if is_wrong else None, None
        else:
            option = menu.asks("wake") if wakes else menu.asks(self._kind, self._name)
            self._wish, self.target = (option.command, option.target) if option else (None, None)
        return self._wish


class Errand:
    """Rides to a place by the menu, steers from there to the room's goal, and then parks."""

    def __init__(self, room: Room, place: str, steering: Rider) -> None:
        self._room, self._place = room, position(find_place(room.places, place))
        self._to_place, self._steering = MenuRider("place", place), steering
        self._to_steer, self._to_park = MenuRider("steer"), MenuRider("park")
        self._has_been_there = False
        self.target: int | None = None
        """The light of a menu's option that the rider looks at."""

    def wish(self, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        self.target = None
        here, steers = position(pose), screen.chair.menu.phase == "steering"
        self._has_been_there |= screen.is_standing and abs(here - self._place) < AT_PLACE_M
        if screen.is_standing and self._room.at_goal(here):
            # A stop at a standstill brings the menu back.
            return Command.STOP if steers else self._choose(self._to_park, pose, screen, now_s)
        if steers:
            return self._steering.wish(pose, screen, now_s)
        chooser = self._to_steer if self._has_been_there else self._to_place
        return self._choose(chooser, pose, screen, now_s)

    def _choose(self, rider: MenuRider, pose: Pose, screen: Screen, now_s: float) -> Command | None:
        wish = rider.wish(pose, screen, now_s)
        self.target = rider.target
        return wish
