"""Drops, table tops and docks on the page, in Chromium."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.hazards import Hazards
from bci_wheelchair_control.messages.places import PlacesState
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_screen.floor import Picture
from support.browser import check_accessible, visit, wait_until
from support.screen import FakeChair, Served

pytestmark = pytest.mark.slow

OUTLINE = ((6.0, 3.0), (7.0, 3.0), (7.0, 4.0))


class SeeingChair(FakeChair):
    hazards = Hazards(drop=((1.0, 0.0), (1.0, 0.1)), overhang=((1.5, -1.0),))

    def __init__(self):
        super().__init__()
        floor = OccupancyMap(np.zeros((80, 100), np.int8), 0.1, Pose())
        self.handler.pictures["map"] = Picture.of(floor, "map")
        self.handler.places = PlacesState({"desk": Pose(2, 3, 0)}, docks=("desk",))

    def speak(self, now_s):
        super().speak(now_s)
        self.handler.board.on_hazards(self.hazards, now_s)


def test_hazards_are_drawn_and_a_found_drop_becomes_a_zone_in_two_taps(page):
    with Served(SeeingChair()) as served:
        chair = served.chair
        chair.handler.places = replace(chair.handler.places, drops=(OUTLINE,))
        visit(page, served, "places")
        for kind in ("hazard.drop", "hazard.overhang", "zone.offered"):
            expect(page.locator(f"#places-map .{kind}")).to_be_visible()
        check_accessible(page)
        page.get_by_role("button", name="Keep out: step down 1").tap()
        page.get_by_role("button", name="Save").tap()
        edit = wait_until(page, lambda: chair.sent and chair.sent[-1], "the zone")
        assert (edit.action, edit.name, edit.corners) == ("add_zone", "step down 1", OUTLINE)


def test_a_carer_marks_a_new_place_as_a_dock(page):
    with Served(SeeingChair()) as served:
        visit(page, served, "places")
        expect(page.locator("#place-list")).to_contain_text("desk (pulls up)")
        page.get_by_role("button", name="Add a place here").tap()
        page.get_by_label("Name", exact=True).fill("table")
        page.get_by_label("Pull right up").check()
        check_accessible(page)
        page.get_by_role("button", name="Save").tap()
        assert wait_until(
            page, lambda: served.chair.sent and served.chair.sent[-1], "the place"
        ).dock
