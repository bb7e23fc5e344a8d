from bci_wheelchair_control.messages.state import Mode
from bci_wheelchair_control.supervision.modes import Event, StateMachine, diagram
from support.data import ROOT


def after(*events, parked=False):
    machine = StateMachine(parked=parked)
    for event in events:
        machine.fire(event)
    return machine.mode


def test_nothing_but_reset_leaves_an_emergency_stop():
    others = [event for event in Event if event is not Event.RESET]
    assert {after(Event.EMERGENCY_STOP, event) for event in others} == {Mode.EMERGENCY_STOP}


def test_park_outlasts_the_hand_control_and_the_stop_and_a_trip_does_not():
    for interruption in ((Event.GRIP, Event.LET_GO), (Event.EMERGENCY_STOP, Event.RESET)):
        assert after(*interruption, parked=True) is Mode.PARKED
        assert after(interruption[0], Event.PARK, interruption[1]) is Mode.PARKED
        assert after(Event.GO, *interruption) is Mode.MENU


def test_the_architecture_page_prints_the_table():
    assert diagram() in (ROOT / "docs/reference/architecture.md").read_text()
