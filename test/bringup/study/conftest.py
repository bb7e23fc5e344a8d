import pytest

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_interfaces.commands import Command, Intent
from support import floors
from support.drive_bags import RecordedRide
from support.menu import REACTION_S

ODD_PLACE = (
    '=</script><img src=x onerror="window.hacked=1"> $\\frac$ 厨房' + " with a long name" * 2
)
SSVEP = Intent(commands=tuple(Command), evidence={Command.LEFT: 0.25})


class MenuRide(RecordedRide):
    def hear(self, intent):
        super().hear(
            Intent(intent.command, SSVEP.evidence, span_s=intent.span_s, commands=SSVEP.commands)
        )

    def choose(self, place):
        """Return when the trip began."""
        while self.state.mode != "trip":
            self.run(REACTION_S["direct"] + 0.5)
            self.say(self.state.menu.asks("place", place).command)
        return self.now_s


@pytest.fixture(scope="package")
def ride(tmp_path_factory):
    """To the sofa by the menu; then off to an oddly named place, cut short by an emergency stop."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(floors.PLACES, ODD_PLACE, Pose(2.0, 2.6, 0.0))
        ride = MenuRide(tmp_path_factory.mktemp("ride"), rider="<b>P03", condition="=1+1;@x")
    ride.run(2)
    ride.marked_s = ride.now_s
    ride.mark("start sofa")
    ride.began_s = ride.choose("sofa")
    ride.say("left").mark("false")
    ride.run(60, lambda: ride.state.mode != "trip")
    ride.arrived_s = ride.now_s
    ride.run(1)
    ride.mark("goal")
    ride.go(ODD_PLACE).run(4)
    ride.supervisor.emergency_stop(ride.now_s)
    ride.stopped_s = ride.now_s
    ride.run(2)
    ride.supervisor.reset(ride.now_s)
    ride.supervisor.park_now(ride.now_s)
    ride.run(4)
    ride.close()
    ride.odd_place = ODD_PLACE
    return ride
